"""Measure a picture: read it, propose hypotheses, try them, and take the one that is ranked first."""

from collections.abc import Callable
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import replace

from ..arrays import Turn
from ..cores import cores
from ..grain import Grain
from ..hypothesis import Hypothesis
from ..networks.restored import is_restored
from ..options import Hints
from ..passes.heap import return_freed_memory
from ..pixels.picture import Picture
from ..psf.base import OWN_SIGMA
from ..psf.gaussian import Gaussian
from .drawn import is_drawn
from .patches import SMALLEST_SIDE, Overview
from .proposers import propose
from .pyramid import Pyramid, read_pyramid
from .ranking import Ranking
from .result import Estimate, Refusal
from .trial import PLACES, Trial, spread_spots
from .verdict import untried, verdict

# Is told the share of a long search that is done, and the best so far. It may raise, to stop the search.
Watch = Callable[[float, Estimate | None], None]


def measure(
    picture: Picture, hints: Hints, watch: Watch | None = None, wants_focus: bool = False
) -> Estimate:
    """With `wants_focus` no blur counts as meant to be there."""
    if min(picture.box[2:]) < SMALLEST_SIDE:
        return Estimate(None, Grain())
    # Measured one way up, a picture and its mirror image give the very same figures.
    turn = Overview(picture).upright()
    hints = hints if hints.angle is None else hints._replace(angle=turn.angle(hints.angle))

    def upright_watch(done: float, found: Estimate | None) -> None:
        assert watch
        watch(done, found and _turned_back(found, turn))

    with ThreadPoolExecutor(min(cores(), PLACES)) as pool:
        found, _ = measure_upright(picture.turned(turn), hints, pool, watch and upright_watch, wants_focus)
    return _turned_back(found, turn)


def measure_upright(
    picture: Picture, hints: Hints, pool: Executor, watch: Watch | None = None, wants_focus: bool = False
) -> tuple[Estimate, Ranking | None]:
    pyramid = read_pyramid(picture, hints.negative, pool)
    if not isinstance(pyramid, Pyramid):
        return Estimate(None, pyramid.grain, pyramid.tone), None
    first, plain = pyramid.levels[0], untried(pyramid)
    if hints.is_given:
        return plain, None
    if hints.shape == "auto" and hints.field != "local":
        if is_drawn(pyramid.values):
            return replace(plain, blur=Gaussian(OWN_SIGMA, OWN_SIGMA), refusal=Refusal.SHARP), None
        if is_restored(first.features.of(slice(first.clear))):
            return replace(plain, refusal=Refusal.RESTORED), None
    trial = Trial(picture, spread_spots(pyramid.likeliest_level), wants_focus or hints.field == "local")
    ranking = Ranking(pyramid, trial, pool)
    for done in propose(ranking, hints):
        return_freed_memory()
        if watch:
            watch(done, verdict(ranking, plain, hints) if ranking.entries else None)
    return verdict(ranking, plain, hints), ranking


def _turned_back(found: Estimate, turn: Turn) -> Estimate:
    def grain(of: Hypothesis) -> Grain:
        return replace(of.grain, screen=turn.back.points(of.grain.screen))

    return replace(
        found,
        blur=found.blur and found.blur.turned(turn.back),
        grain=grain(found),
        field=found.field and found.field.turned(turn.back),
        fringes=found.fringes and (found.fringes[0].turned(turn.back), found.fringes[1].turned(turn.back)),
        turn=turn,
        rivals=tuple(_turned_back(rival, turn) for rival in found.rivals),
        untried=found.untried and replace(found.untried, grain=grain(found.untried)),
    )

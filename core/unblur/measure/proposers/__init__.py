"""The proposers: one file for each kind of blur. The estimator only says which are worth their time."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from ...options import Hints
from ...passes.schedule import softness
from ..proposal import Proposal, likeliest_tone
from ..ranking import Ranking
from . import shake
from .depth import propose_depth
from .disc import propose_disc
from .field import propose_field
from .gaussian import propose_gaussian
from .lamps import propose_trails
from .motion import propose_motion
from .roll import propose_roll

# Below the first chance a shape is not tried, and below the second no free kernel is sought.
_WORTH_A_TRY, _WORTH_A_SEARCH, _LIKELY = 0.13, 0.15, 0.8
# Whatever its chance, one is sought where a blur is wider than this σ, and nothing else gains these dB.
_WIDE, _POOR = 2.5, 1.5
# A blur that varies in size is followed anyway, and one with this σ is not worth a search.
_NARROW = 0.75
# A search cannot win if its first step has not reached this share of the best gain, or of this many dB.
_PROMISE, _SOME = 0.6, 0.5
# A roll is fitted where a kernel gains less than this share of its mean at its worst place.
_EVEN = 0.5
_STEPS = shake.STEPS + 3


def propose(ranking: Ranking, hints: Hints) -> Iterator[float]:
    """Add all that is worth a trial. Between the long steps, this yields the share that is done."""
    pyramid = ranking.pyramid
    ranking.add(_formulas(ranking, hints))
    is_still = hints.shape == "auto" and pyramid.moved < _WORTH_A_TRY
    is_explained = is_still and ranking.best.forecast.gain > _POOR
    if hints.shape in ("auto", "shake") and not (pyramid.screen or is_explained):
        ranking.add(propose_trails(pyramid))
    if hints.shape == "shake" or (hints.shape == "auto" and _is_worth_a_search(ranking)):
        yield 1 / _STEPS
        is_likely = pyramid.moved > _LIKELY or hints.shape == "shake"
        gain = ranking.best.forecast.gain if ranking.entries else 0.0
        promise = -float("inf") if is_likely and gain < _POOR else _PROMISE * max(gain, _SOME)
        for step, _ in enumerate(
            shake.search(ranking, likeliest_tone(pyramid, pyramid.likeliest_level), promise)
        ):
            yield (step + 2) / _STEPS
        best = ranking.best.forecast
        if (
            hints.field != "even"
            and pyramid.moved > 1 / 2
            and (best.gain < _POOR or best.worst_gain < _EVEN * best.gain)
        ):
            ranking.add(
                propose_roll(
                    pyramid, ranking.best.proposal.tone, shake.reach_of(pyramid, is_far=False), ranking.pool
                )
            )
            yield 1 - 1 / _STEPS
    if softness(ranking.best.proposal.blur, ranking.best.proposal.field) or ranking.best.proposal.field:
        ranking.try_other_tones(ranking.best)
        ranking.try_variant(ranking.best, replace(ranking.best.proposal, is_rough=True))


def _formulas(ranking: Ranking, hints: Hints) -> list[Proposal]:
    """The blurs that a few numbers describe."""
    pyramid, shape, found = ranking.pyramid, hints.shape, []
    likeliest, tasks = pyramid.likeliest_level, []
    tone = likeliest_tone(pyramid, likeliest)
    for level in pyramid.distinct_levels:
        if shape == "disc" or (
            shape == "auto" and level.widest > _NARROW and level.reading.optics["disc"] > _WORTH_A_TRY
        ):
            tasks.append(partial(propose_disc, pyramid, level, tone))
        if shape == "motion" or (
            shape == "auto"
            and level.widest > _NARROW
            and min(pyramid.moved, level.reading.moved) > _WORTH_A_TRY
        ):
            tasks.append(partial(propose_motion, pyramid, level, tone, hints.angle, hints.size))
    if shape in ("auto", "gaussian"):
        found += [propose_gaussian(pyramid, level) for level in pyramid.distinct_levels]
        if hints.field != "even":
            found += propose_field(pyramid, pyramid.distinct_levels[0], tone, hints.field == "local")
    if shape in ("auto", "disc") and hints.field == "local":
        found += propose_depth(pyramid, tone, ranking.pool)
    return found + list(ranking.pool.map(lambda task: task(), tasks))


def _is_worth_a_search(ranking: Ranking) -> bool:
    pyramid, best = ranking.pyramid, ranking.best
    widest = max(level.widest for level in pyramid.distinct_levels)
    # A screen's dots read as a shake's ringing, and a free kernel would take on their lattice.
    if best.proposal.blur.is_free:
        return True
    if pyramid.screen or widest < _NARROW:
        return False
    # A shake that loops reads as a wide blur of uncertain size.
    may_loop = (
        widest > _WIDE and best.forecast.gain < _POOR and pyramid.likeliest_level.reading.confidence < _LIKELY
    )
    return pyramid.moved > _WORTH_A_SEARCH or may_loop

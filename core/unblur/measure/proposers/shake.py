"""Propose free kernels. One search may end in a letter's shape or in a part of the path, so several run."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...pixels.tone import EDITED, LIGHT, Tone
from ...psf.kernels import anchored, centred, correlation, drawn, rescaled, softened
from ...psf.shake import Shake
from ..free_kernel import polished, sought_kernel
from ..outlines import Window
from ..path import Poses
from ..path_fit import fitted_path
from ..proposal import STEEPEST, Proposal, likeliest_tone
from ..pyramid import Pyramid
from ..ranking import Entry, Ranking
from ..windows import varied_boxes
from .gaussian import propose_gaussian

# A path reaches this many times the σ that was read, and a few pixels more. A faint tail reaches further.
_REACH_PER_SIGMA, _FURTHER = 2.6, 1.7
_LEAST_REACH, _MOST_REACH = 15, 110
# The picture is reduced until a kernel's reach is no more than this, for the search and for the last fit.
_SOUGHT_REACH, _POLISHED_REACH = 32, 52
# A longer path is traced on reduced windows first, where it moves more freely.
_TRACED_REACH = 14
_SMALLEST_SIDE, _SIDE, _WINDOWS = 384, 512, 3
_ALIKE = 0.93
# A kernel with this share of the best gain may yet win in another tone.
_CONTENDER = 0.4
# A kernel starts up to these dB behind in a picture that does not look shaken.
_UNLIKELY = 1.0
# One that is only this like its own path has taken on the scene's shapes, and starts twice as far behind.
_NO_PATH = (0.7, 0.82)
# In a path this many pixels thick, any fine pattern comes from noise, and is smoothed with up to this σ.
_THICK, _SMOOTHING = (4.5, 7), 0.9


class _Start(NamedTuple):
    paper: float  # see Outlines
    from_gaussian: bool = False
    is_far: bool = False  # it reaches further, on a reduced picture


# Each pair runs side by side, and the next only if no second search has come to the best kernel.
PAIRS = (
    (_Start(0.5, from_gaussian=True), _Start(0, is_far=True)),
    (_Start(1.5), _Start(1.5, is_far=True)),
    (_Start(0.15, from_gaussian=True), _Start(1.5)),
)
STEPS = len(PAIRS) + 1


def search(ranking: Ranking, promise: float) -> Iterator[None]:
    """Adds what it finds, and yields after each step. It gives up if the first gain less than `promise`."""
    pyramid = ranking.pyramid
    paths: list[Proposal] = []

    def both(start: _Start, attempt: int, tone: Tone) -> list[Proposal]:
        found = sought(pyramid, start, tone, attempt)
        return _weighed(pyramid, found, traced(pyramid, found, 1))

    tone = likeliest_tone(pyramid, pyramid.likeliest_level)
    tones = [tone, likeliest_tone(pyramid, pyramid.likeliest_level, is_wary=True)]
    for number, starts in enumerate(PAIRS):
        pairs = list(ranking.pool.map(both, starts, (number, number), tones))
        leaders = [ranking.add(pair)[0] for pair in pairs]
        if _free(ranking)[0].forecast.gain < promise:
            return
        for leader in leaders:
            if leader.forecast.gain > _CONTENDER * _free(ranking)[0].forecast.gain:
                ranking.try_other_tones(leader)
        best, paths = _free(ranking)[0].proposal, [*paths, *(path for _, path in pairs)]
        yield
        if sum(correlation(best.blur.kernel, path.blur.kernel)[0] > _ALIKE for path in paths) > 1:
            break
        tones = [best.tone, best.tone]
        # In a wrong tone a search may fail, and its kernel then says nothing of the right one.
        if number and best.tone.power == LIGHT:
            tones = [replace(tone, power=EDITED), replace(tone, power=LIGHT, contrast=STEEPEST)]
    free, path = ranking.pool.map(lambda refit: refit(pyramid, best), (refined, traced))
    ranking.add(_weighed(pyramid, free, path))
    yield


def _weighed(pyramid: Pyramid, free: Proposal, path: Proposal) -> list[Proposal]:
    lead = float(np.interp(pyramid.moved, (0, 1 / 2), (-_UNLIKELY, 0)))
    doubt = np.interp(correlation(free.blur.kernel, path.blur.kernel)[0], _NO_PATH, (2 * _UNLIKELY, 0))
    return [replace(free, lead=lead - float(doubt)), replace(path, lead=lead)]


def traced(pyramid: Pyramid, proposal: Proposal, windows: int = _WINDOWS) -> Proposal:
    """The camera's path that lies nearest to this kernel."""
    window, kernel, scale = _where_to_refit(pyramid, proposal, windows)
    poses, coarsest = Poses.of_kernel(kernel), min(len(kernel) // 2 / _TRACED_REACH, 2)
    for step in np.geomspace(max(coarsest, 1), 1, 1 + (windows > 1) + (coarsest > 1)).tolist():
        poses = fitted_path(window, poses, step=step)
    blur = Shake(anchored(drawn(poses.shifts * scale, poses.exposure)))
    return replace(proposal, blur=blur, scale=scale)


def refined(pyramid: Pyramid, proposal: Proposal) -> Proposal:
    """Fitted again pixel by pixel, since poor focus may have widened the path."""
    window, kernel, scale = _where_to_refit(pyramid, proposal, _WINDOWS)
    on_paper = pyramid.grain(proposal.level, proposal.tone).is_page
    kernel = polished(window, kernel, on_paper, 6 // len(window.planes) + 1)
    if (thickness := Shake(kernel).thickness) > _THICK[0]:
        kernel = softened(kernel, float(np.interp(thickness, _THICK, (0, _SMOOTHING))))
    return replace(proposal, blur=Shake(anchored(kernel)).scaled(scale), scale=scale)


def _where_to_refit(pyramid: Pyramid, proposal: Proposal, count: int) -> tuple[Window, Array, int]:
    """The windows, the kernel in their pixels, and how far they are reduced."""
    scale = _finest_scale(pyramid, proposal.blur.reach)
    side = _SMALLEST_SIDE if pyramid.shortest_side >= 2 * _SMALLEST_SIDE * scale else _SIDE
    boxes = varied_boxes(proposal.level, pyramid.picture.box, side * scale, count)
    kernel = centred(proposal.blur.scaled(1 / scale).kernel.clip(0))
    return pyramid.windows(boxes, scale, proposal.tone), kernel, scale


def reach_of(pyramid: Pyramid, is_far: bool) -> int:
    moved = [level for level in pyramid.levels if level.reading.moved > 1 / 2] or pyramid.distinct_levels
    reach = max(
        _REACH_PER_SIGMA * max(moved, key=lambda level: level.reading.confidence).widest + 5, _LEAST_REACH
    )
    if is_far:
        reach = max(
            _FURTHER * reach, 2 * _LEAST_REACH, _REACH_PER_SIGMA * max(level.widest for level in moved) + 5
        )
    return min(math.ceil(reach), _MOST_REACH, pyramid.shortest_side // 4)


def _free(ranking: Ranking) -> list[Entry]:
    return [entry for entry in ranking.entries if entry.proposal.blur.is_free and not entry.proposal.field]


def sought(pyramid: Pyramid, start: _Start, tone: Tone, attempt: int) -> Proposal:
    level, reach = pyramid.likeliest_level, reach_of(pyramid, start.is_far)
    binning = max(pyramid.oversampling, 1 + start.is_far, _binning_for(reach, _SOUGHT_REACH))

    def window(side: int, binning: int) -> Window:
        boxes = varied_boxes(level, pyramid.picture.box, side * binning, _WINDOWS)
        return pyramid.windows([boxes[attempt % len(boxes)]], binning, tone)

    first = window(min(max(13 * reach // binning, _SMALLEST_SIDE), _SIDE), binning)
    guess = propose_gaussian(pyramid, level).blur.scaled(1 / binning).kernel if start.from_gaussian else None
    kernel = polished(first, sought_kernel(first, reach // binning, start.paper, guess), bool(start.paper), 2)
    while binning > _finest_scale(pyramid, len(kernel) // 2 * binning):
        binning //= 2
        kernel = polished(window(_SMALLEST_SIDE, binning), _doubled(kernel), bool(start.paper), 2)
    return Proposal(Shake(anchored(kernel)).scaled(binning), level, tone, scale=binning)


def _doubled(kernel: Array) -> Array:
    return centred(rescaled(kernel, 2, len(kernel) + 1))


def _finest_scale(pyramid: Pyramid, reach: int) -> int:
    return max(pyramid.oversampling, _binning_for(reach, _POLISHED_REACH))


def _binning_for(reach: int, most: int) -> int:
    return 1 << ((reach - 1) // most).bit_length() if reach else 1

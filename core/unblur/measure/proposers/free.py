"""One free kernel as a proposal: sought from a start, fitted again, or traced as a path."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...pixels.tone import Tone
from ...psf.kernels import anchored, centred, rescaled, softened, without_specks
from ...psf.shake import Shake
from ..free_kernel import USUAL_PAPER, polished, sought_kernel
from ..outlines import Window
from ..path import Poses
from ..path_fit import fitted_path
from ..proposal import Proposal
from ..pyramid import Pyramid
from ..sweep import even_sweep
from ..windows import varied_boxes
from .gaussian import propose_gaussian

# A path reaches this many times the σ that was read, and a few pixels more. A faint tail reaches further.
_REACH_PER_SIGMA, _FURTHER = 3.2, 1.4
_LEAST_REACH, _MOST_REACH = 19, 110
# A search shrinks a kernel more readily than it grows one, so it starts from a bell this much wider.
_WIDER = 1.5
# The picture is reduced until a kernel's reach is no more than this, for the search and for the last fit.
_SOUGHT_REACH, _POLISHED_REACH = 32, 52
# A longer path is traced on reduced windows first, where it moves more freely.
_TRACED_REACH = 14
_SMALLEST_SIDE, _SIDE, _WINDOWS = 384, 512, 3
# A straight start is reduced to this reach, and fitted on so many windows with this side, in these steps.
_SWEPT_REACH, _SWEPT_WINDOWS, _SWEPT_SIDE, _SWEPT_STEPS = 12, 4, 256, (2, math.sqrt(2), math.sqrt(2), 1)
# The last fit shares its rounds out among the windows.
_ROUNDS, _QUICK_ROUNDS = 15, 4
# In a path this many pixels thick, any fine pattern comes from noise, and is smoothed with up to this σ.
_THICK, _SMOOTHING = (4.5, 7), 0.9


class Start(NamedTuple):
    paper: float  # see Outlines
    from_gaussian: bool = False
    is_far: bool = False  # it reaches further, on a reduced picture


def sought(pyramid: Pyramid, start: Start, tone: Tone, attempt: int) -> Proposal:
    level, reach = pyramid.likeliest_level, reach_of(pyramid, start.is_far)
    binning = max(pyramid.oversampling, 1 + start.is_far, _binning_for(reach, _SOUGHT_REACH))

    def window(side: int, binning: int) -> Window:
        boxes = varied_boxes(level, pyramid.picture.box, side * binning, _WINDOWS)
        return pyramid.windows([boxes[attempt % len(boxes)]], binning, tone)

    first = window(min(max(11 * reach // binning, _SMALLEST_SIDE), _SIDE), binning)
    bell = propose_gaussian(pyramid, level).blur
    guess = bell.scaled(_WIDER / binning).kernel if start.from_gaussian else None
    kernel = polished(first, sought_kernel(first, reach // binning, start.paper, guess), 2)
    while binning > _finest_scale(pyramid, len(kernel) // 2 * binning):
        binning //= 2
        kernel = polished(window(_SMALLEST_SIDE, binning), _doubled(kernel), 2)
    return Proposal(Shake(anchored(kernel, binning)).scaled(binning), level, tone, scale=binning)


def swept(pyramid: Pyramid, tone: Tone) -> Proposal:
    """A path that is bent out of the straight one that the patches suggest. It needs no free kernel."""
    level, box = pyramid.likeliest_level, pyramid.picture.box
    poses = even_sweep(pyramid.levels, box, may_turn=False).poses
    reach, most = np.abs(poses.shifts).max(), min(_MOST_REACH, pyramid.shortest_side // 4)
    poses, reach = poses.scaled(min(most / reach, 1)), math.ceil(min(reach, most))
    binning = max(pyramid.oversampling, _binning_for(reach, _SWEPT_REACH))
    while binning > 1 and _SWEPT_SIDE * binning > 2 * pyramid.shortest_side:
        binning //= 2
    window = pyramid.windows(varied_boxes(level, box, _SWEPT_SIDE * binning, _SWEPT_WINDOWS), binning, tone)
    poses = poses.scaled(1 / binning)
    for step in _SWEPT_STEPS:
        poses = fitted_path(window, poses, step=step)
    blur = poses.scaled(binning).as_shake()
    return Proposal(blur, level, tone, scale=_finest_scale(pyramid, blur.reach))


def traced(pyramid: Pyramid, proposal: Proposal, windows: int = _WINDOWS) -> Proposal:
    """The camera's path that lies nearest to this kernel."""
    window, kernel, scale = _where_to_refit(pyramid, proposal, windows)
    poses, coarsest = Poses.of_kernel(kernel), min(len(kernel) // 2 / _TRACED_REACH, 2)
    for step in (coarsest, math.sqrt(coarsest), 1) if coarsest > 1 else (1, 1):
        poses = fitted_path(window, poses, step=step)
    return replace(proposal, blur=poses.scaled(scale).as_shake(), scale=scale)


def refined(
    pyramid: Pyramid, proposal: Proposal, paper: float = USUAL_PAPER, is_quick: bool = False
) -> Proposal:
    """Fitted again pixel by pixel, since poor focus may have widened the path."""
    window, kernel, scale = _where_to_refit(pyramid, proposal, 1 if is_quick else _WINDOWS)
    kernel = polished(window, kernel, _QUICK_ROUNDS if is_quick else _ROUNDS // len(window.planes), paper)
    # A quick fit is fitted again, and smoothing would add up.
    if not is_quick and (thickness := Shake(kernel).thickness) > _THICK[0]:
        kernel = softened(kernel, float(np.interp(thickness, _THICK, (0, _SMOOTHING))))
    return replace(proposal, blur=Shake(anchored(kernel, scale)).scaled(scale), scale=scale)


def at_half_size(proposal: Proposal) -> Proposal | None:
    """A long kernel, undone at half the size, where noise may have left nothing finer. None for any other."""
    is_long = proposal.blur.is_free and proposal.blur.reach > _TRACED_REACH
    return replace(proposal, scale=2) if is_long and proposal.scale == 1 else None


def _where_to_refit(pyramid: Pyramid, proposal: Proposal, count: int) -> tuple[Window, Array, int]:
    """The windows, the kernel in their pixels, and how far they are reduced."""
    scale = _finest_scale(pyramid, proposal.blur.reach)
    side = _SMALLEST_SIDE if pyramid.shortest_side >= 2 * _SMALLEST_SIDE * scale else _SIDE
    boxes = varied_boxes(proposal.level, pyramid.picture.box, side * scale, count)
    kernel = centred(without_specks(proposal.blur.scaled(1 / scale).kernel.clip(0)))
    return pyramid.windows(boxes, scale, proposal.tone), kernel, scale


def reach_of(pyramid: Pyramid, is_far: bool) -> int:
    moved = [level for level in pyramid.levels if level.reading.moved > 1 / 2] or pyramid.distinct_levels
    reach = max(
        _REACH_PER_SIGMA * max(moved, key=lambda level: level.reading.confidence).widest + 5, _LEAST_REACH
    )
    if is_far:
        reach = max(_FURTHER * reach, _SOUGHT_REACH, _REACH_PER_SIGMA * max(level.widest for level in moved))
    return min(math.ceil(reach), _MOST_REACH, pyramid.shortest_side // 4)


def _doubled(kernel: Array) -> Array:
    return centred(rescaled(kernel, 2, len(kernel) + 1))


def _finest_scale(pyramid: Pyramid, reach: int) -> int:
    return max(pyramid.oversampling, _binning_for(reach, _POLISHED_REACH))


def _binning_for(reach: int, most: int) -> int:
    return 1 << ((reach - 1) // most).bit_length() if reach else 1

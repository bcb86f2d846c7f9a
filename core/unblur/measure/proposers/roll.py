"""Propose a camera that rolled: find kernels in windows all over the picture, and fit one path to them."""

import math
from concurrent.futures import Executor

import numpy as np

from ...arrays import Array
from ...psf.kernels import correlation, drawn
from ...psf.roll import RollField
from ..free_kernel import polished, sought_kernel
from ..outlines import Window
from ..poses import path_through, polished_path
from ..proposal import Proposal
from ..pyramid import Pyramid

_SIDE, _CUTS, _WINDOWS = 256, (0.25, 0.5, 0.75), 12
# The picture is reduced until a kernel's reach is no more than this.
_MOST_REACH = 32
_FEWEST_WINDOWS = 4
# A kernel that covers more pixels than this many times its reach was fitted to noise.
_THICKEST = 7
# Trials flatter a kernel that is nearly right. So a path that comes this much closer to the windows' own
# kernels, and this close, has a lead of up to these dB.
_CLOSER, _CLOSE, _LEAD = (0.01, 0.05), (0.72, 0.82), 1.0


def propose_roll(pyramid: Pyramid, rival: Proposal, reach: int, pool: Executor) -> list[Proposal]:
    """`rival` is the best single blur, and `reach` that of a usual kernel in the picture."""
    (_, _, width, height), tone = pyramid.picture.box, rival.tone
    binning = max(pyramid.oversampling, 1 << (reach // _MOST_REACH).bit_length())
    if pyramid.shortest_side < 5 * _SIDE * binning // 2:
        return []
    boxes = pyramid.overview.spread_boxes(_SIDE * binning, _CUTS)[0][:_WINDOWS]
    if len(boxes) < _FEWEST_WINDOWS:
        return []
    windows, corner = pyramid.windows(boxes, binning, tone), math.hypot(width, height) / 2
    middles = [complex(2 * box.x + box.width - width, 2 * box.y + box.height - height) / 2 for box in boxes]
    levers, paper = 1j * np.array(middles) / corner, pyramid.grain(pyramid.likeliest_level, tone).is_page / 2

    def some(numbers: list[int]) -> Window:
        return Window(windows.planes[numbers], windows.known[numbers], windows.noise)

    def local_kernel(number: int) -> Array:
        window = some([number])
        return polished(window, sought_kernel(window, reach // binning, paper), bool(paper), 2)

    kernels = list(pool.map(local_kernel, range(len(boxes))))
    thin = [n for n, kernel in enumerate(kernels) if np.square(kernel).sum() * _THICKEST * reach > binning]
    if len(thin) < _FEWEST_WINDOWS:
        return []
    first = path_through([kernels[number] for number in thin], levers[thin])
    exposure, shifts, turns = polished_path(some(thin), first, levers[thin], paper)
    field = RollField(exposure, shifts * binning, turns * binning / corner, height, width, binning)
    own = np.mean([correlation(kernels[n], drawn(shifts + turns * levers[n], exposure))[0] for n in thin])
    single = rival.blur.scaled(1 / binning).kernel
    closer = own - np.mean([correlation(kernels[number], single)[0] for number in thin])
    lead = float(np.interp(closer, _CLOSER, (0, _LEAD)) * np.interp(own, _CLOSE, (0, 1)))
    return [Proposal(field.kernel_at(0, 0), pyramid.likeliest_level, tone, field, scale=binning, lead=lead)]

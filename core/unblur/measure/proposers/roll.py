"""Propose a camera that rolled: find kernels in windows all over the picture, and fit one path to them."""

import math
from concurrent.futures import Executor

import numpy as np

from ...arrays import Array
from ...pixels.tone import Tone
from ...psf.roll import RollField
from ..free_kernel import polished, sought_kernel
from ..outlines import Window
from ..poses import path_through, polished_path
from ..proposal import Proposal
from ..pyramid import Pyramid

_SIDE, _CUTS = 256, (0.33, 0.67)
# The picture is reduced until a kernel's reach is no more than this.
_MOST_REACH = 32
_FEWEST_WINDOWS = 4


def propose_roll(pyramid: Pyramid, tone: Tone, reach: int, pool: Executor) -> list[Proposal]:
    """`reach` is that of a usual kernel in the picture."""
    _, _, width, height = pyramid.picture.box
    binning = max(pyramid.oversampling, 1 << (reach // _MOST_REACH).bit_length())
    if pyramid.shortest_side < 5 * _SIDE * binning // 2:
        return []
    boxes = pyramid.overview.spread_boxes(_SIDE * binning, _CUTS)[0]
    if len(boxes) < _FEWEST_WINDOWS:
        return []
    windows, corner = pyramid.windows(boxes, binning, tone), math.hypot(width, height) / 2
    middles = [complex(2 * box.x + box.width - width, 2 * box.y + box.height - height) / 2 for box in boxes]
    levers, paper = 1j * np.array(middles) / corner, pyramid.grain(pyramid.likeliest_level, tone).is_page / 2

    def local_kernel(number: int) -> Array:
        window = Window(windows.planes[number, None], windows.known[number, None], windows.noise)
        return polished(window, sought_kernel(window, reach // binning, paper), bool(paper), 2)

    first = path_through(list(pool.map(local_kernel, range(len(boxes)))), levers)
    fields = [
        RollField(path.exposure, path.shifts * binning, path.turns * binning / corner, height, width, binning)
        for path in (first, polished_path(windows, first, levers, paper))
    ]
    return [
        Proposal(field.kernel_at(0, 0), pyramid.likeliest_level, tone, field, scale=binning)
        for field in fields
    ]

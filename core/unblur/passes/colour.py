"""Colour. Each channel takes its share of the change in grey, and two passes add what that leaves out.

Those run on cells of 2×2, since the eye sees little fine detail in colour.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..arrays import Array, singles
from ..fourier import backward, forward, frequencies, quick_length, tapered
from ..psf.kernels import kernel_response
from .calm import colour_busyness
from .cells import RIM, smoothing_response, smoothly_halved
from .inversion import Inversion
from .unknown import Unknown, completed

# The regularisations of a mild and a bold pass, relative to that for grey.
_CAUTIONS = (8.0, 0.8)
# Between these frequencies, in cycles a pixel, the passes fade out.
_FADING = (0.19, 0.25)
# A channel this dark counts as neutral, since its own value is mostly noise.
_NEARLY_BLACK = 0.01


class Colour(NamedTuple):
    cells: Array  # C × rows × columns, of what the blur mixed
    changes: Array  # 2 × C × rows × columns: what each pass adds to those
    need: Array  # from 0 where the colour just follows the grey, to 1


def tints(planes: Array) -> Array:
    """Each channel's share of a change in grey, 1 on average."""
    tint = np.abs(planes)
    tint += _NEARLY_BLACK
    tint *= len(planes) / tint.sum(0)
    return tint


def colour_of(
    planes: Array,
    part: tuple[slice, slice],
    inversion: Inversion,
    noise: float,
    rim: int,
    outside: Array | None,
) -> Colour | None:
    """Of this `part` of C×H×W planes, whose `rim` may be spoilt. None if their colour holds no detail.

    `noise` is that of one channel, in lightness.
    """
    if len(planes) == 1:
        return None
    top, left = ((ends.start - 1) % 2 for ends in part)
    cells = smoothly_halved(planes[:, top:, left:])
    rows, columns = (slice((ends.start - 1) // 2, (ends.stop - 1) // 2) for ends in part)
    shares, grey = tints(cells), cells.sum(0) / len(cells)
    need = colour_busyness(shares, grey, noise, inversion.blur.sigma)[rows, columns]
    if not need[RIM:-RIM, RIM:-RIM].any():
        return None
    if outside is not None:
        outside = outside[top + 1 :: 2, left + 1 :: 2][: cells.shape[1], : cells.shape[2]]
    changes = _changes(cells, grey, inversion, rim // 2, outside)
    changes = np.ascontiguousarray(changes[..., rows, columns])
    followed = (shares[:, rows, columns] - 1) * changes[:, -1:]
    changes[:, -1] = -changes[:, :-1].sum(1)
    changes -= followed
    return Colour(np.ascontiguousarray(cells[:, rows, columns]), changes, need)


def _changes(cells: Array, grey: Array, inversion: Inversion, rim: int, outside: Array | None) -> Array:
    """Of each channel's departure from grey, but in the last one's place of grey itself. They are padded."""
    (height, width), planes = grey.shape, cells - grey
    planes[-1], shape = grey, (quick_length(height), quick_length(width))
    filters, padding = _filters(inversion, shape), [(0, shape[0] - height), (0, shape[1] - width)]
    planes = np.pad(tapered(planes, rim), [(0, 0), *padding], "edge")
    if outside is not None and outside.any():
        beyond = np.pad(outside, padding, "edge")
        for plane in planes:
            plane[...] = completed(plane, Unknown(beyond, beyond), filters.misfit, inversion.rounds)
    return backward(forward(planes) * filters.masks[:, None], shape)


class _Filters(NamedTuple):
    masks: Array
    misfit: Array  # only for a blur that echoes


@lru_cache(maxsize=2)
def _filters(inversion: Inversion, shape: tuple[int, int]) -> _Filters:
    down, across = (part / 2 for part in frequencies(shape))
    rows, columns = (
        np.interp(np.abs(part), _FADING, (1, 0)) / smoothing_response(part) for part in (down, across)
    )
    blur = kernel_response(inversion.blur.kernel, down, across)
    blur, misfit = blur.astype(np.complex64 if np.iscomplexobj(blur) else np.float32), np.zeros(1)
    down, across, fading = singles(down), singles(across), singles(np.outer(rows, columns))
    masks = [inversion.mask(blur, down, across, caution) * fading for caution in _CAUTIONS]
    if inversion.blur.has_zeros:
        misfit = inversion.misfit(np.abs(blur) ** 2, down, across)
    return _Filters(inversion.shortened(np.array(masks, np.complex64), shape, 2), misfit.astype(np.complex64))

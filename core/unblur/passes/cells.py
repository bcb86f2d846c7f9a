"""Cells of 2×2 pixels, in which the fusion network works. Folded, a plane is 4 × rows × columns."""

import numpy as np

from ..arrays import Array

# The evidence is spoilt this many cells from its rim.
RIM = 6


def folded(planes: Array, out: Array | None = None) -> Array:
    *others, rows, columns = planes.shape
    cells = np.empty((*others, 4, rows // 2, columns // 2), np.float32) if out is None else out
    for corner in range(4):
        cells[..., corner, :, :] = planes[..., corner // 2 :: 2, corner % 2 :: 2]
    return cells


def unfolded(cells: Array, out: Array | None = None) -> Array:
    *others, _, rows, columns = cells.shape
    planes = np.empty((*others, 2 * rows, 2 * columns), np.float32) if out is None else out
    for corner in range(4):
        planes[..., corner // 2 :: 2, corner % 2 :: 2] = cells[..., corner, :, :]
    return planes


def smoothly_halved(planes: Array) -> Array:
    """Weighted 1, 3, 3, 1 each way, so that little folds over. The outermost pixels give no cells."""
    rows = planes[:, 1:-2:2] + planes[:, 2:-1:2]
    rows *= 3
    rows += planes[:, :-3:2]
    rows += planes[:, 3::2]
    cells = rows[..., 1:-2:2] + rows[..., 2:-1:2]
    cells *= 3
    cells += rows[..., :-3:2]
    cells += rows[..., 3::2]
    cells *= 1 / 64
    return cells


def smoothly_doubled(cells: Array) -> Array:
    """The folded pixels of a plane of cells, interpolated with those weights. The outermost are spoilt."""
    found = (cells * np.float32(1 / 16)).reshape(1, -1)
    for step in (1, cells.shape[1]):
        middle, pair = 3 * found, np.empty((2, *found.shape), np.float32)
        pair[0, :, :step] = pair[1, :, -step:] = 0
        np.add(middle[:, step:], found[:, :-step], out=pair[0, :, step:])
        np.add(middle[:, :-step], found[:, step:], out=pair[1, :, :-step])
        found = pair.reshape(-1, cells.size)
    return found.reshape(4, *cells.shape)


def smoothing_response(frequency: Array) -> Array:
    """Along one axis, of halving and then doubling."""
    return np.cos(np.pi * frequency) ** 6

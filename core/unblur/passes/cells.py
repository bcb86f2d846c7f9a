"""Cells of 2×2 pixels, in which the fusion network works. Folded, a plane is 4 × rows × columns."""

import numpy as np

from ..arrays import Array

# The evidence is spoilt this many cells from its rim.
RIM = 6


def folded(plane: Array, out: Array | None = None) -> Array:
    cells = np.empty((4, len(plane) // 2, plane.shape[1] // 2), np.float32) if out is None else out
    for corner in range(4):
        cells[corner] = plane[corner // 2 :: 2, corner % 2 :: 2]
    return cells


def unfolded(cells: Array) -> Array:
    plane = np.empty((2 * cells.shape[1], 2 * cells.shape[2]), np.float32)
    for corner in range(4):
        plane[corner // 2 :: 2, corner % 2 :: 2] = cells[corner]
    return plane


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
    """The pixels of all but the outermost cells of a plane, interpolated with those same weights."""
    cells = cells * np.float32(1 / 16)
    rows, middle = np.empty((len(cells), 2 * cells.shape[1] - 4), np.float32), 3 * cells[:, 1:-1]
    np.add(middle, cells[:, :-2], out=rows[:, ::2])
    np.add(middle, cells[:, 2:], out=rows[:, 1::2])
    plane, middle = np.empty((2 * len(rows) - 4, rows.shape[1]), np.float32), 3 * rows[1:-1]
    np.add(middle, rows[:-2], out=plane[::2])
    np.add(middle, rows[2:], out=plane[1::2])
    return plane


def smoothing_response(frequency: Array) -> Array:
    """Along one axis, of halving and then doubling."""
    return np.cos(np.pi * frequency) ** 6

"""Stand-ins for light that is not known: beyond the border or the tile, and above white round a lamp.

A mirrored border or a clipped lamp does not look as the blur would have left it, and a blur that echoes
would spread that misfit far. So those pixels get the values that the blur explains best.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..fourier import whole_plane

ROUNDS, _STEP = 14, 1.25


class Unknown(NamedTuple):
    outside: Array
    blown: Array


def completed(plane: Array, unknown: Unknown, misfit: Array, rounds: int = ROUNDS) -> Array:
    """`misfit` is the filter, from 0 to 1, that leaves what the blur cannot explain."""
    free = unknown.outside | unknown.blown
    if free.any(0).sum() < free.any(1).sum():
        turned = np.ascontiguousarray(whole_plane(misfit, plane.shape[1])[: len(plane) // 2 + 1].T)
        return np.ascontiguousarray(
            completed(plane.T, Unknown(unknown.outside.T, unknown.blown.T), turned, rounds).T
        )
    # Only these rows change, so the others are transformed just once.
    rows, along = np.flatnonzero(free.any(1)), np.fft.rfft(np.ascontiguousarray(plane), norm="ortho")
    step = free[rows] * np.float32(_STEP)
    least = np.where(unknown.outside[rows], np.float32(-np.inf), plane[rows])
    found = ahead = plane[rows]
    for done in range(rounds):
        along[rows] = np.fft.rfft(ahead, norm="ortho")
        spectrum = np.fft.fft(along, axis=0, norm="ortho")
        spectrum *= misfit
        excess = np.fft.irfft(np.fft.ifft(spectrum, axis=0, norm="ortho")[rows], plane.shape[1], norm="ortho")
        last, found = found, np.maximum(ahead - step * excess, least)
        ahead = found + np.float32((done + 1) / (done + 3)) * (found - last)
    result = plane.copy()
    result[rows] = found
    return result

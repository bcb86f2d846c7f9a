"""Stand-ins for light that is not known: beyond the border or the tile, and above white round a lamp.

A mirrored border or a clipped lamp does not look as the blur would have left it, and a blur that echoes
would spread that misfit far. So those pixels get the values that the blur explains best.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..fourier import backward, forward

_ROUNDS = 14


class Unknown(NamedTuple):
    outside: Array
    blown: Array


def completed(plane: Array, unknown: Unknown, misfit: Array) -> Array:
    """`misfit` is the filter, from 0 to 1, that leaves what the blur cannot explain."""
    free = (unknown.outside | unknown.blown).astype(np.float32)
    least = np.where(unknown.outside, np.float32(-np.inf), plane)
    found = ahead = plane
    for done in range(_ROUNDS):
        spectrum = forward(ahead)
        spectrum *= misfit
        last, found = found, np.maximum(ahead - 1.25 * free * backward(spectrum, plane.shape), least)
        ahead = found + np.float32((done + 1) / (done + 3)) * (found - last)
    return found

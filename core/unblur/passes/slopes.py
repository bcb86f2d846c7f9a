"""The threshold between two passes, which tells the slopes of edges from those of noise.

Planes are handled flattened, so that every step is one contiguous sweep. Rows then meet at their
ends, which lie in the tile's margin.
"""

import numpy as np

from ..arrays import Array


class SlopeThreshold:
    """Shortens each slope by a threshold, down to nothing. Being gradual, that leaves no visible step.

    What it cuts off in one pass it carries into the next (Peaceman-Rachford splitting), so real edges
    get their height back.
    """

    def __init__(self, threshold: Array) -> None:
        self._width, flat = threshold.shape[1], threshold.ravel()
        # Row 0 is the step from each pixel to the one below, row 1 to the one on its right.
        self._slopes, self._length, self._carried = np.zeros((3, 2, flat.size), np.float32)
        self._threshold = 2 * flat + self._differences(flat)
        self._least = 0.5 * self._threshold
        self._first = True

    def pull(self, plane: Array) -> Array:
        """The plane whose spectrum draws the next pass towards the slopes that `plane` should have."""
        slopes = self._differences(plane.ravel())
        if not self._first:
            slopes *= 2
            slopes -= self._carried
        self._first = False
        share = np.maximum(self._lengths(slopes), self._least, out=self._length)
        np.divide(self._threshold, share, out=share)
        np.subtract(1, share, out=share)
        down, across = np.multiply(slopes, share, out=self._carried)

        pull = -down
        pull -= across
        pull[self._width :] += down[: -self._width]
        pull[1:] += across[:-1]
        return pull.reshape(plane.shape)

    def _differences(self, flat: Array) -> Array:
        width = self._width
        np.subtract(flat[width:], flat[:-width], out=self._slopes[0, :-width])
        np.subtract(flat[1:], flat[:-1], out=self._slopes[1, :-1])
        self._slopes[0, -width:] = self._slopes[1, -1] = 0
        return self._slopes

    def _lengths(self, slopes: Array) -> Array:
        """Each step is paired with the mean of the four that cross it, so that flips commute."""
        width, length = self._width, self._length
        length[:, :width] = length[:, -width:] = 0
        for crossing, target in ((slopes[1], length[0, 1:-width]), (slopes[0], length[1, width:-1])):
            pairs = crossing[:-1] + crossing[1:]
            np.add(pairs[:-width], pairs[width:], out=target)
        length *= 0.25
        length *= length
        length += np.square(slopes, out=self._carried)
        return np.sqrt(length, out=length)

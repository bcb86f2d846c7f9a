"""The least and the most that a pixel may have been before the blur, so that no halo or fringe can form.

Beside an edge those are the levels on its two sides. Only where the picture already dips or peaks, as at
a thin line, may it go further. And a pixel that the blur has left at one side's level cannot swing far
towards the other's, so no second line can form.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Array
from .neighbourhood import extreme

# A dip or a peak may grow this many times, and a pixel move this many times as far as it has.
_GROWTH, _SWING = 6.0, 4.7
# This share of the way across an edge is only the tail of its blur.
_TAIL = 0.025


class Near(NamedTuple):
    """The levels of cells, and their darkest and their lightest within `radius`."""

    level: Array
    darkest: Array
    lightest: Array
    radius: int

    @classmethod
    def of(cls, level: Array, radius: int) -> "Near":
        return cls(level, extreme(level, radius, np.minimum), extreme(level, radius, np.maximum), radius)

    def room(self, before: Array, noise: Array | float, spilt: float) -> tuple[Array, Array]:
        """The least and the most that may be added to `before`, which is the cells or their folded pixels.

        `spilt` is the share of a point's light that the blur throws past the radius, to one side.
        """
        return self._downwards(before, noise, spilt), -self._inverse()._downwards(-before, noise, spilt)

    def limits(self, noise: Array | float, spilt: float) -> tuple[Array, Array]:
        """The darkest and the lightest that any pixel of each cell may become."""
        return self._floor(noise, spilt), -self._inverse()._floor(noise, spilt)

    def _inverse(self) -> "Near":
        return Near(-self.level, -self.lightest, -self.darkest, self.radius)

    def _floor(self, noise: Array | float, spilt: float) -> Array:
        dip = extreme(self.lightest, self.radius, np.minimum) - self.level
        return self.darkest - self._grown(dip, noise, spilt)

    def _downwards(self, before: Array, noise: Array | float, spilt: float) -> Array:
        least = np.minimum(before, self.level)
        moved = self.lightest - np.float32(_TAIL) * (self.lightest - self.darkest) - least
        least -= self._grown(np.float32(_SWING / _GROWTH) * moved, noise, spilt)
        np.maximum(least, self._floor(noise, spilt), out=least)
        np.minimum(least, before, out=least)
        least -= before
        return least

    def _grown(self, depth: Array, noise: Array | float, spilt: float) -> Array:
        slack = np.float32(4 * spilt) * (self.lightest - self.darkest)
        depth -= noise
        depth *= _GROWTH
        depth += slack
        return np.maximum(depth, slack, out=depth)


def hold(change: Array, least: Array, most: Array) -> None:
    """Cut `change` back in place."""
    np.minimum(np.maximum(change, least, out=change), most, out=change)

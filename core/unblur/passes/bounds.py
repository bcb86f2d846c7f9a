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


class Near(NamedTuple):
    """A smoothed plane, and its darkest and its lightest within `radius`."""

    smooth: Array
    darkest: Array
    lightest: Array
    radius: int

    @classmethod
    def of(cls, smooth: Array, radius: int) -> "Near":
        return cls(smooth, extreme(smooth, radius, np.minimum), extreme(smooth, radius, np.maximum), radius)

    def bounds(self, noise: Array | float, spilt: float) -> tuple[Array, Array]:
        """`spilt` is the share of a point's light that the blur throws past the radius, to one side."""
        slack = np.float32(4 * spilt) * (self.lightest - self.darkest)
        dip = extreme(self.lightest, self.radius, np.minimum) - self.smooth
        peak = self.smooth - extreme(self.darkest, self.radius, np.maximum)
        below, above = (
            _SWING / _GROWTH * (one - other)
            for one, other in ((self.lightest, self.smooth), (self.smooth, self.darkest))
        )
        for depth in (dip, peak, below, above):
            depth -= noise
            np.maximum(depth, 0, out=depth)
            depth *= _GROWTH
            depth += slack
        return np.maximum(self.darkest - dip, self.smooth - below), np.minimum(
            self.lightest + peak, self.smooth + above
        )


def hold(change: Array, before: Array, floor: Array, ceiling: Array) -> None:
    """Cut `change` back, in place, as far as it would take a pixel out of bounds."""
    np.maximum(change, np.minimum(floor - before, 0), out=change)
    np.minimum(change, np.maximum(ceiling - before, 0), out=change)

"""The least and the most that a pixel may have been before the blur, so that no halo or fringe can form.

Beside an edge those are the levels on its two sides. Only where the picture already dips or peaks, as at
a thin line, may it go further.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Array
from .neighbourhood import extreme

# A dip or a peak may grow this many times.
_GROWTH = 6.0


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
        for depth in (dip, peak):
            depth -= noise
            np.maximum(depth, 0, out=depth)
            depth *= _GROWTH
            depth += slack
        return self.darkest - dip, self.lightest + peak


def hold(change: Array, before: Array, floor: Array, ceiling: Array) -> None:
    """Cut `change` back, in place, as far as it would take a pixel out of bounds."""
    np.maximum(change, np.minimum(floor - before, 0), out=change)
    np.minimum(change, np.maximum(ceiling - before, 0), out=change)

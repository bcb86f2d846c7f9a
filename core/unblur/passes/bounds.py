"""The least and the most that a pixel may have been before the blur, so that no halo or fringe can form.

Beside an edge those are the levels on its two sides. Only where the picture already dips or peaks, as at
a thin line, may it go further. And a pixel that the blur has left at one side's level cannot swing far
towards the other's, so no second line can form.
"""

from types import EllipsisType
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from .neighbourhood import extreme

# A dip or a peak may grow this many times, and a pixel move this many times as far as it has.
_GROWTH, _SWING = 6.0, 4.7
# This share of the way across an edge is only the tail of its blur.
_TAIL = 0.025

Part = EllipsisType | tuple[EllipsisType, slice, slice]


class Near(NamedTuple):
    """The levels of cells, and their darkest and their lightest within `radius`."""

    level: Array
    darkest: Array
    lightest: Array
    radius: int

    @classmethod
    def of(cls, level: Array, radius: int) -> "Near":
        return cls(level, extreme(level, radius, np.minimum), extreme(level, radius, np.maximum), radius)

    def limits(self, noise: Array | float, spilt: float, part: Part) -> "Limits":
        """Of this `part`. `spilt` is the share of a point's light that goes past the radius, to one side."""
        level, darkest, lightest = (np.ascontiguousarray(plane[part]) for plane in self[:3])
        span = lightest - darkest
        slack = np.float32(4 * spilt) * span
        dip = extreme(self.lightest, self.radius, np.minimum)[part] - level
        peak = level - extreme(self.darkest, self.radius, np.maximum)[part]
        floor, ceiling = darkest - _grown(dip, noise, slack), lightest + _grown(peak, noise, slack)
        span *= _TAIL
        return Limits(floor, ceiling, level, (darkest + span, lightest - span), noise, slack)


class Limits(NamedTuple):
    """The darkest and the lightest that any pixel of each cell may become."""

    floor: Array
    ceiling: Array
    level: Array
    sides: tuple[Array, Array]  # the levels on an edge's two sides, without the tails of its blur
    noise: Array | float
    slack: Array

    def room(self, before: Array) -> tuple[Array, Array]:
        """The least and the most that may be added to `before`, which is the cells or their folded pixels."""
        least, most = np.minimum(before, self.level), np.maximum(before, self.level)
        least -= _grown(np.float32(_SWING / _GROWTH) * (self.sides[1] - least), self.noise, self.slack)
        most += _grown(np.float32(_SWING / _GROWTH) * (most - self.sides[0]), self.noise, self.slack)
        np.minimum(np.maximum(least, self.floor, out=least), before, out=least)
        np.maximum(np.minimum(most, self.ceiling, out=most), before, out=most)
        least -= before
        most -= before
        return least, most


def _grown(depth: Array, noise: Array | float, slack: Array) -> Array:
    """In place."""
    depth -= noise
    depth *= _GROWTH
    depth += slack
    return np.maximum(depth, slack, out=depth)


def hold(change: Array, least: Array, most: Array) -> None:
    """Cut `change` back in place."""
    np.minimum(np.maximum(change, least, out=change), most, out=change)

"""Lay red and blue on green and even out their blurs, so that one blur then serves all three."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Array, clipped, singles
from ..psf.field import Fringe
from .neighbourhood import local_mean
from .place import Place
from .tiles import Passes, Tiling

# The variance of `local_mean` at radius 2, and how far that, radius 1 and the interpolation reach.
_VARIANCE, _REACH = 2.5, 7


@dataclass(frozen=True)
class FringedPasses:
    """Runs `passes` once the `fringes` of red and of blue are gone."""

    passes: Passes
    fringes: tuple[Fringe, Fringe]

    @property
    def count(self) -> int:
        return self.passes.count

    @property
    def reach(self) -> int:
        return self.passes.reach + self._rim

    @property
    def tiling(self) -> Tiling:
        return self.passes.tiling

    def apply(self, light: Array, place: Place) -> Array:
        corner, result = math.hypot(place.height, place.width) / 2, light.copy()
        down, across = (
            singles(part.clip(-1, 1) * length / 2 / corner)
            for part, length in zip(place.positions(light.shape), (place.height, place.width), strict=True)
        )
        red, blue = self.fringes
        # Grey keeps its blur, since that is the one that was measured.
        of_grey, squares = (red.spread + blue.spread) / 3, (down[:, None] ** 2 + across**2) / _VARIANCE
        for plane, (shift, spread, offset) in zip(result, (red, Fringe(), blue), strict=True):
            if shift or any(offset):
                plane[...] = _sampled(
                    _sampled(plane.T, shift * across + offset[1]).T, shift * down + offset[0]
                )
            if spread != of_grey:
                smooth = local_mean(plane, 1)
                plane += (spread - of_grey) * squares * (smooth - local_mean(smooth, 2))
        np.copyto(result, light, where=clipped(light))
        return self.passes.apply(result, place)

    def response(self, down: Array, across: Array) -> Array:
        return self.passes.response(down, across)

    @property
    def _rim(self) -> int:
        furthest = max(abs(fringe.shift) + math.hypot(*fringe.offset) for fringe in self.fringes)
        return math.ceil((furthest + _REACH) / 4) * 4


def _sampled(plane: Array, offsets: Array) -> Array:
    """Each row as it is this far below, by Catmull-Rom's interpolation."""
    whole = np.floor(offsets)
    rows, t = np.arange(len(plane)) + whole.astype(int), (offsets - whole)[:, None]
    before, first, second, after = (plane.take(rows + step, 0, mode="clip") for step in range(-1, 3))
    bend = (before - 2 * first + second) * (1 - t) + (first - 2 * second + after) * t
    return first + t * (second - first) - 0.5 * t * (1 - t) * bend

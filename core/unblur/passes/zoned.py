"""Follow a field: each zone runs its own passes, on just its part of the tile."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array
from ..fourier import quick_length
from ..psf.field import Field, Zone
from .place import Place
from .reduced import ReducedPasses
from .tiles import Passes, Tiling

# Zones keep a filter each, and the wider ones need more room, so their tiles are small.
_SIDE = 384


@dataclass(frozen=True, eq=False)
class ZonedPasses:
    """`zones` holds the passes and their strength, for each zone that has any."""

    field: Field
    zones: dict[Zone, tuple[Passes, float]]

    @property
    def widest(self) -> Passes:
        return self.zones[max(self.zones, key=lambda zone: zone[0])][0]

    @property
    def count(self) -> int:
        return self.widest.count

    @cached_property
    def reach(self) -> int:
        return max(passes.reach for passes, _ in self.zones.values())

    @cached_property
    def tiling(self) -> Tiling:
        """The sharpest zone is most of a page, and does not use all of the margin."""
        sharpest = min((passes for passes, _ in self.zones.values()), key=lambda passes: passes.reach)
        return Tiling(min(sharpest.tiling.side, _SIDE), self.reach - sharpest.reach)

    def apply(self, light: Array, place: Place) -> Array:
        reach = self.reach
        added = np.zeros_like(light[:, reach:-reach, reach:-reach])
        for zone, share in self.field.shares(*(part[reach:-reach] for part in place.positions(light.shape))):
            if zone not in self.zones:
                continue
            passes, strength = self.zones[zone]
            used = [np.flatnonzero(share.any(axis))[[0, -1]] + (reach, reach + 1) for axis in (1, 0)]
            rows, columns = (
                _around(ends, passes.reach, n) for ends, n in zip(used, light.shape[1:], strict=True)
            )
            part = light[:, rows, columns]
            change = passes.apply(part, place.moved(rows.start, columns.start))
            change -= part
            (top, bottom), (left, right) = used
            change = change[
                :, top - rows.start : bottom - rows.start, left - columns.start : right - columns.start
            ]
            within = slice(top - reach, bottom - reach), slice(left - reach, right - reach)
            added[(..., *within)] += np.float32(strength) * share[within] * change
            del change
        result = light.copy()
        result[:, reach:-reach, reach:-reach] += added
        return result

    def response(self, down: Array, across: Array) -> Array:
        """Where the blur is widest."""
        return self.widest.response(down, across)


def zoned_passes(field: Field, zones: dict[Zone, tuple[Passes, float]]) -> Passes:
    """Where all zones reduce the picture alike, that is done once."""
    reduced = {zone: (one, share) for zone, (one, share) in zones.items() if isinstance(one, ReducedPasses)}
    factors = {passes.factor for passes, _ in reduced.values()}
    if len(reduced) < len(zones) or len(factors) > 1:
        return ZonedPasses(field, zones)
    inner = {zone: (passes.passes, share) for zone, (passes, share) in reduced.items()}
    return ReducedPasses(ZonedPasses(field, inner), factors.pop())


def _around(ends: Array, margin: int, length: int) -> slice:
    """These and their margins, and as many more as make the FFT quick."""
    wanted = min(quick_length(int(ends[1] - ends[0]) + 2 * margin), length)
    first = min(int(ends[0]) - margin, length - wanted)
    return slice(first, first + wanted)

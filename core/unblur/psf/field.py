"""A blur that varies across the picture. Positions run from -1 at one side to 1 at the other."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..arrays import Array, Turn
from .gaussian import Gaussian

# Zones differ by this ratio of σ, or by this many degrees, and fade into one another.
_STEP, _SECTOR = 1.17, 22.5
# The fade takes this share of the way from one zone to the next.
_FADE = 0.5


class Fringe(NamedTuple):
    """How one channel departs from green in the corners. Towards the centre that dwindles to nothing."""

    shift: float = 0.0  # outwards, in pixels
    spread: float = 0.0  # how much greater its σ² is


class Zone(NamedTuple):
    level: int
    sector: int | None


@dataclass(frozen=True, eq=False)
class Field:
    """`ratios` is a square grid over the picture: the local σ over that of the sharpest part.

    form: "slope", "band", "corners" or "free".
    spoke: the logarithm of σ along a line from the centre over σ across it, where the blur is widest.
    aspect: the picture's width over its height.
    """

    ratios: Array
    form: str
    spoke: float = 0.0
    aspect: float = 1.0

    @property
    def most(self) -> float:
        return float(self.ratios.max())

    @property
    def is_defocus(self) -> bool:
        """A slope passes through the plane of focus. Its blurs are discs, which Gaussians only come near."""
        return self.form == "slope"

    def turned(self, turn: Turn) -> "Field":
        return replace(
            self, ratios=turn.apply(self.ratios), aspect=self.aspect ** (-1 if turn.transposed else 1)
        )

    def zones(self) -> list[Zone]:
        sectors = range(round(180 / _SECTOR))
        return [
            Zone(level, sector)
            for level in range(self._levels + 1)
            for sector in (sectors if self._stretch(level) else [None])
        ]

    def blur_in(self, zone: Zone, sharpest: Gaussian) -> Gaussian:
        blur = sharpest.scaled(self.most ** (zone.level / self._levels))
        if zone.sector is None:
            return blur
        factor = math.exp(self._stretch(zone.level) / 2)
        angle = (zone.sector * _SECTOR + (0 if factor > 1 else 90)) % 180
        factor = max(factor, 1 / factor)
        return Gaussian(blur.sigma * factor, blur.sigma / factor, angle, blur.skirt)

    def shares(self, down: Array, across: Array) -> Iterator[tuple[Zone, Array]]:
        """The share of each zone that has any, on the grid of these positions. They sum to 1."""
        knots = np.linspace(-1, 1, len(self.ratios))
        rows, columns = (
            (1 - np.abs(part.clip(-1, 1)[:, None] - knots) / (knots[1] + 1)).clip(0).astype(np.float32)
            for part in (down, across)
        )
        levels = rows @ np.float32(np.log(self.ratios) * self._levels / math.log(self.most)) @ columns.T
        for level in range(max(math.floor(levels.min()), 0), min(math.ceil(levels.max()), self._levels) + 1):
            share = _fade(levels - level)
            if not share.any():
                continue
            if not self._stretch(level):
                yield Zone(level, None), share
                continue
            degrees = np.degrees(np.arctan2(-down[:, None], across * self.aspect), dtype=np.float32)
            for sector in range(round(180 / _SECTOR)):
                part = share * _fade(((degrees - sector * _SECTOR + 90) % 180 - 90) / _SECTOR)
                if part.any():
                    yield Zone(level, sector), part

    def widest_at(self) -> complex:
        """The mean position, as across + i·down, of the softest parts."""
        knots = np.linspace(-1, 1, len(self.ratios))
        softest = self.ratios >= 1 + 0.8 * (self.most - 1)
        return complex((knots + 1j * knots[:, None])[softest].mean())

    @property
    def _levels(self) -> int:
        return max(math.ceil(math.log(self.most) / math.log(_STEP)), 1)

    def _stretch(self, level: int) -> float:
        stretch = self.spoke * level / self._levels
        return stretch if abs(stretch) > 0.15 else 0.0


def _fade(away: Array) -> Array:
    return ((0.5 - np.abs(away)) / _FADE + 0.5).clip(0, 1)

"""A field in which a round blur varies in size: on a page, towards a lens's corners, or with depth."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array, Turn
from .base import Blur
from .disc import Disc
from .field import Field, Zone, fade
from .gaussian import Gaussian

# Zones differ by this ratio of σ, or by this many degrees, and fade into one another.
_STEP, DEPTH_STEP, _SECTOR = 1.17, 1.3, 22.5
# The fade takes this share of the way from one zone to the next.
_FADE = 0.5
_SIDES = {(-1, 0): "left side", (1, 0): "right side", (0, -1): "top", (0, 1): "bottom"}


@dataclass(frozen=True, eq=False)
class SizeField(Field):
    """`ratios` is a square grid over the picture: the local σ over that of the sharpest part.

    form: "slope", "band", "corners", "free", or "depth", whose blurs are discs.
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

    def turned(self, turn: Turn) -> "SizeField":
        return replace(
            self, ratios=turn.apply(self.ratios), aspect=self.aspect ** (-1 if turn.transposed else 1)
        )

    def zones(self) -> list[Zone]:
        sectors = range(round(180 / _SECTOR))
        return [
            (level, sector)
            for level in range(self._levels + 1)
            for sector in (sectors if self._stretch(level) else [None])
        ]

    def blur_in(self, zone: Zone, blur: Blur) -> Blur:
        level, sector = zone
        blur = blur.scaled(self.most ** (level / self._levels))
        if isinstance(blur, Disc):
            return Disc.of_size(blur.size)
        if sector is None or not isinstance(blur, Gaussian):
            return blur
        factor = math.exp(self._stretch(level) / 2)
        angle = (sector * _SECTOR + (0 if factor > 1 else 90)) % 180
        factor = max(factor, 1 / factor)
        return Gaussian(blur.sigma * factor, blur.sigma / factor, angle, blur.skirt)

    def shares(self, down: Array, across: Array) -> Iterator[tuple[Zone, Array]]:
        knots = np.linspace(-1, 1, len(self.ratios))
        rows, columns = (
            (1 - np.abs(part.clip(-1, 1)[:, None] - knots) / (knots[1] + 1)).clip(0).astype(np.float32)
            for part in (down, across)
        )
        levels = rows @ np.float32(np.log(self.ratios) * self._levels / math.log(self.most)) @ columns.T
        for level in range(max(math.floor(levels.min()), 0), min(math.ceil(levels.max()), self._levels) + 1):
            share = fade(levels - level, _FADE)
            if not share.any():
                continue
            if not self._stretch(level):
                yield (level, None), share
                continue
            degrees = np.degrees(np.arctan2(-down[:, None], across * self.aspect), dtype=np.float32)
            for sector in range(round(180 / _SECTOR)):
                part = share * fade(((degrees - sector * _SECTOR + 90) % 180 - 90) / _SECTOR, _FADE)
                if part.any():
                    yield (level, sector), part

    def described(self, blur: Blur) -> str:
        return f"Blur size {blur.size:.0f} to {blur.size * self.most:.0f} px, widest {self._where()}"

    def _where(self) -> str:
        if self.form == "corners":
            return "in the corners"
        at = self._widest_at()
        across, down = (0 if abs(part) < 0.45 else 1 if part > 0 else -1 for part in (at.real, at.imag))
        if across and down:
            return f"at the {_SIDES[0, down]} {_SIDES[across, 0].split()[0]}"
        if across or down:
            return f"along the {_SIDES[across, down]}"
        if self.form == "band":
            return (
                "down the middle" if self.ratios[0].std() > self.ratios[:, 0].std() else "across the middle"
            )
        middle = len(self.ratios) // 2
        return "in the middle" if self.ratios[middle, middle] ** 2 > self.most else "towards the sides"

    def _widest_at(self) -> complex:
        """The mean position, as across + i·down, of the softest parts."""
        knots = np.linspace(-1, 1, len(self.ratios))
        softest = self.ratios >= 1 + 0.8 * (self.most - 1)
        return complex((knots + 1j * knots[:, None])[softest].mean())

    @property
    def _levels(self) -> int:
        return max(
            math.ceil(math.log(self.most) / math.log(DEPTH_STEP if self.form == "depth" else _STEP)), 1
        )

    def _stretch(self, level: int) -> float:
        stretch = self.spoke * level / self._levels
        return stretch if abs(stretch) > 0.15 else 0.0

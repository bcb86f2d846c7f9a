"""A free kernel, such as an unsteady hand draws."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Array, Turn
from .base import OWN_SIGMA, SIZE_PER_SIGMA, Blur
from .kernels import less, rescaled, softened

# Poor focus fills this share of its outline. A hand's path does not, unless it is this small.
_FILLED, _SMALL = 0.45, 12


@dataclass(frozen=True, eq=False)
class Shake(Blur):
    """`trail` is square, with an odd side, and lacks a sharp picture's own blur."""

    trail: Array

    shape = "shake"
    is_round = False
    is_free = True

    def weights(self, without: float) -> Array:
        return softened(self.trail, less(OWN_SIGMA, without))

    def size_along(self, angle: float) -> float:
        """As for a Gaussian with the same spread."""
        along = (self._points * np.exp(-1j * math.radians(angle))).real
        return SIZE_PER_SIGMA * math.sqrt(max(float((self.trail * along**2).sum()), 0) + OWN_SIGMA**2)

    def scaled(self, factor: float) -> "Shake":
        if factor == 1:
            return self
        return replace(self, trail=rescaled(self.trail, factor, math.ceil(self.reach * factor) + 1))

    def turned(self, turn: Turn) -> "Shake":
        return replace(self, trail=turn.apply(self.trail))

    def described(self) -> str:
        is_filled = self.thickness > _FILLED * self.length > _FILLED * _SMALL
        return f"{'Out of focus' if is_filled else 'Camera shake'}, {self.length:.0f} px across"

    @property
    def direction(self) -> float:
        return math.degrees(np.angle((self.trail * self._points**2).sum())) / 2 % 180

    @cached_property
    def length(self) -> float:
        """The widest extent of the trail, in any direction."""
        lit = self._points[self.trail >= 0.08 * self.trail.max()]
        return float(np.ptp((lit[:, None] * np.exp(-1j * np.linspace(0, np.pi, 36))).real, axis=0).max()) + 1

    @property
    def thickness(self) -> float:
        """The area that the trail covers, over its length."""
        return float(1 / np.square(self.trail).sum() / self.length)

    @property
    def finest(self) -> float:
        return OWN_SIGMA

    @property
    def _points(self) -> Array:
        """From the centre of light, which need not be the trail's middle."""
        offsets = np.arange(len(self.trail))
        points = offsets - 1j * offsets[:, None]
        return np.asarray(points - (self.trail * points).sum() / self.trail.sum())

"""The commonest blur: the bell of a scanner's optics, or of a lens that is nearly in focus."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Array, Turn
from .base import SIZE_PER_SIGMA, Blur
from .kernels import bell_kernel, less

# A skirt's variance, in units of its core's.
SKIRT_SPREAD = 8.0


@dataclass(frozen=True)
class Gaussian(Blur):
    """A bell with σ = `long` along `angle`, and `short` across it.

    `skirt` is the share of the light that falls in a wider bell, as in real lenses; a camera that
    sharpens makes it negative. The core is then such that the two σ still give R.
    """

    long: float
    short: float
    angle: float = 0.0
    skirt: float = 0.0

    shape = "gaussian"
    has_zeros = False

    @classmethod
    def of_size(cls, size: float) -> "Gaussian":
        return cls(size / SIZE_PER_SIGMA, size / SIZE_PER_SIGMA)

    def weights(self, without: float) -> Array:
        def bell(spread: float) -> Array:
            long, short = (less(sigma * math.sqrt(spread), without) for sigma in (self.long, self.short))
            return bell_kernel(long, short, self.angle)

        if not self.skirt:
            return bell(1)
        core, skirt = bell(self._core), bell(self._core * SKIRT_SPREAD)
        return (1 - self.skirt) * np.pad(core, (len(skirt) - len(core)) // 2) + self.skirt * skirt

    def size_along(self, angle: float) -> float:
        off = math.radians(angle - self.angle)
        return SIZE_PER_SIGMA * math.hypot(self.long * math.cos(off), self.short * math.sin(off))

    def scaled(self, factor: float) -> "Gaussian":
        return replace(self, long=self.long * factor, short=self.short * factor)

    def turned(self, turn: Turn) -> "Gaussian":
        return self if self.direction is None else replace(self, angle=turn.angle(self.angle))

    def described(self) -> str:
        return f"Soft, blur {self.size_in_words}"

    @property
    def direction(self) -> float | None:
        return None if self.long == self.short else self.angle

    @property
    def finest(self) -> float:
        return self.short * math.sqrt(self._core)

    @cached_property
    def _core(self) -> float:
        return float(core_variance(np.array(self.skirt))) if self.skirt else 1.0


def core_variance(skirt: Array) -> Array:
    """The variance of a core that, with this skirt, halves the same frequency as a bell of variance 1."""
    low, high = np.zeros_like(skirt, float), np.full_like(skirt, 3, float)
    for _ in range(30):
        middle = (low + high) / 2
        above = (1 - skirt) * 0.5**middle + skirt * 0.5 ** (SKIRT_SPREAD * middle) > 0.5
        low, high = np.where(above, middle, low), np.where(above, high, middle)
    return low

"""A straight streak, as an even movement draws."""

import cmath
import math
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array, Turn
from .base import OWN_SIGMA, SIZE_PER_SIGMA, Blur
from .kernels import less, softened

SIZE_PER_LENGTH = 1.657


@dataclass(frozen=True)
class Motion(Blur):
    """A streak `travel` pixels long. `softness` is the σ of a Gaussian on top."""

    travel: float
    angle: float
    softness: float = OWN_SIGMA

    shape = "motion"
    is_round = False

    def weights(self, without: float) -> Array:
        return softened(
            streak_kernel(cmath.rect(self.travel, math.radians(self.angle))), less(self.softness, without)
        )

    def size_along(self, angle: float) -> float:
        along = self.size * math.cos(math.radians(angle - self.angle))
        return max(abs(along), SIZE_PER_SIGMA * self.softness)

    def scaled(self, factor: float) -> "Motion":
        return Motion(self.travel * factor, self.angle, self.softness * factor)

    def turned(self, turn: Turn) -> "Motion":
        return replace(self, angle=turn.angle(self.angle))

    def described(self) -> str:
        return f"Motion, {self.travel:.0f} px at {round(self.angle) % 180}°"

    @property
    def size(self) -> float:
        """R along the streak."""
        return SIZE_PER_LENGTH * self.travel

    @property
    def direction(self) -> float:
        return self.angle

    @property
    def length(self) -> float:
        return self.travel


def streak_kernel(end: complex) -> Array:
    """`end` leads from one end of the streak to the other, with its imaginary part upwards."""
    count, reach = 8 * math.ceil(abs(end)) + 8, math.ceil(max(abs(end.real), abs(end.imag)) / 2) + 1
    path = ((np.arange(count) + 0.5) / count - 0.5) * end
    # Each pixel takes the light that falls on it, or just beside it.
    rows, columns = (
        ((0.5 - np.abs(np.arange(-reach, reach + 1)[:, None] - part)) / 0.8 + 0.5).clip(0, 1)
        for part in (-path.imag, path.real)
    )
    return rows @ columns.T / count

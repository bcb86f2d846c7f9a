"""A lens out of focus spreads each point into a disc."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Array, Turn
from .base import OWN_SIGMA, SIZE_PER_SIGMA, Blur
from .kernels import less, softened

SIZE_PER_RADIUS = 2.836


@dataclass(frozen=True)
class Disc(Blur):
    """`softness` is the σ of a Gaussian on top."""

    radius: float
    softness: float = OWN_SIGMA

    shape = "disc"

    @classmethod
    def of_size(cls, size: float) -> "Disc":
        own = min(OWN_SIGMA, size / SIZE_PER_SIGMA)
        return cls(less(size, SIZE_PER_SIGMA * own) / SIZE_PER_RADIUS, own)

    def weights(self, without: float) -> Array:
        return softened(disc_kernel(self.radius), less(self.softness, without))

    def size_along(self, angle: float) -> float:
        return math.hypot(SIZE_PER_RADIUS * self.radius, SIZE_PER_SIGMA * self.softness)

    def scaled(self, factor: float) -> "Disc":
        return Disc(self.radius * factor, self.softness * factor)

    def turned(self, turn: Turn) -> "Disc":
        return self

    def described(self) -> str:
        return f"Out of focus, blur {self.size_in_words}"

    @property
    def finest(self) -> float:
        return math.hypot(0.3 * self.radius, self.softness)


def disc_kernel(radius: float) -> Array:
    reach, fine = math.ceil(radius - 0.5), 7 if radius < 8 else 3
    offsets = (np.arange((2 * reach + 1) * fine) + 0.5) / fine - reach - 0.5
    inside = ((radius - np.hypot(offsets[:, None], offsets)) * fine + 0.5).clip(0, 1)
    weights = inside.reshape(2 * reach + 1, fine, -1, fine).sum((1, 3))
    return weights / weights.sum()

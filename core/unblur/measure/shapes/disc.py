"""A lens out of focus spreads each point into a disc, which leaves dark rings in the spectrum."""

import math
from dataclasses import dataclass

import numpy as np

from ...arrays import Array, Turn
from ...blur import OWN_SIGMA, SIZE_PER_SIGMA, Blur, less, softened
from ..gaps import Fit, Gaps

SIZE_PER_RADIUS = 2.836
_LEAST_RADIUS = 1.4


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
        return softened(_disc_kernel(self.radius), less(self.softness, without))

    def size_along(self, angle: float) -> float:
        return math.hypot(SIZE_PER_RADIUS * self.radius, SIZE_PER_SIGMA * self.softness)

    def scaled(self, factor: float) -> "Disc":
        return Disc(self.radius * factor, self.softness * factor)

    def turned(self, turn: Turn) -> "Disc":
        return self

    @property
    def finest(self) -> float:
        return math.hypot(0.3 * self.radius, self.softness)


def propose_disc(gaps: Gaps, sigma: float) -> tuple[Disc, Fit]:
    """The best disc that is about as large as a Gaussian of this σ."""
    offsets = np.arange(gaps.side) - gaps.side // 2
    rings = np.rint(2 * np.hypot(offsets[:, None], offsets)).astype(int).ravel()
    dips = np.bincount(rings, gaps.cepstrum.ravel()) / np.sqrt(np.bincount(rings) + 1)
    # The dip lies a little within the diameter.
    radii, expected = (
        np.arange(len(dips)) / 4 + 0.15,
        max(sigma * SIZE_PER_SIGMA / SIZE_PER_RADIUS, _LEAST_RADIUS),
    )
    likely = (radii > max(0.5 * expected, _LEAST_RADIUS)) & (radii < min(1.7 * expected, gaps.side / 6))
    starts = [*radii[likely][np.argsort(dips[likely])[:3]], expected]
    found, fit = gaps.best(lambda at: _disc_kernel(math.exp(at[0])), [np.log([r]) for r in starts], 0.03)
    return Disc(math.exp(found[0]), trusted_softness(fit)), fit


def trusted_softness(fit: Fit) -> float:
    """A subject's own spectrum falls too, so only a part of what the fit finds is blur."""
    return math.hypot(OWN_SIGMA, 0.8 * less(fit.softness, 0.8))


def _disc_kernel(radius: float) -> Array:
    reach, fine = math.ceil(radius - 0.5), 7 if radius < 8 else 3
    offsets = (np.arange((2 * reach + 1) * fine) + 0.5) / fine - reach - 0.5
    inside = ((radius - np.hypot(offsets[:, None], offsets)) * fine + 0.5).clip(0, 1)
    weights = inside.reshape(2 * reach + 1, fine, -1, fine).sum((1, 3))
    return weights / weights.sum()

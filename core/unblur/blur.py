"""What every blur offers, and the commonest one. Frequencies are in cycles per pixel.

Angles are in degrees, rising to the right. The other shapes are in `measure/shapes`.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from .arrays import Array, Turn

# R, the period of the grating whose amplitude a Gaussian halves, in units of its σ.
SIZE_PER_SIGMA = 2 * math.pi / math.sqrt(2 * math.log(2))
# A perfectly sharp picture still has this much blur, from the area of its pixels.
OWN_SIGMA = 0.4
# A skirt's variance, in units of its core's.
SKIRT_SPREAD = 8.0


class Blur(ABC):
    """A blur of any shape. The passes and the plots see only this."""

    shape: ClassVar[str]
    # Whether it wipes out some frequencies between others that it keeps, so that undoing it can echo far.
    echoes: ClassVar[bool] = True
    # Whether it is round enough for Sharpen and Unsharp Mask to help.
    is_round: ClassVar[bool] = True

    @abstractmethod
    def weights(self, without: float) -> Array:
        """A square kernel with an odd side, less a Gaussian whose σ is `without`."""

    @abstractmethod
    def size_along(self, angle: float) -> float:
        """R in one direction."""

    @abstractmethod
    def scaled(self, factor: float) -> "Blur": ...

    @abstractmethod
    def turned(self, turn: Turn) -> "Blur": ...

    @property
    def direction(self) -> float | None:
        """The angle along which it is stretched, if it is."""
        return None

    @property
    def length(self) -> float | None:
        """How far the camera moved, in pixels, if it did."""
        return None

    @property
    def size(self) -> float:
        return SIZE_PER_SIGMA * math.sqrt(self.widest * self.narrowest)

    @property
    def sigma(self) -> float:
        """The σ of the round Gaussian of the same size."""
        return self.size / SIZE_PER_SIGMA

    @property
    def widest(self) -> float:
        """That σ in the direction that is blurred most."""
        return self.size_along(self.direction or 0) / SIZE_PER_SIGMA

    @property
    def narrowest(self) -> float:
        return self.size_along((self.direction or 0) + 90) / SIZE_PER_SIGMA

    @property
    def finest(self) -> float:
        """The σ of a Gaussian that leaves as little fine detail."""
        return self.narrowest

    @cached_property
    def kernel(self) -> Array:
        """What there is to undo: all but a sharp picture's own blur."""
        return self.weights(OWN_SIGMA)

    @property
    def reach(self) -> int:
        return len(self.kernel) // 2

    def response(self, down: Array, across: Array) -> Array:
        """The filter function of the whole blur on the grid of these vertical and horizontal frequencies."""
        return kernel_response(self.weights(0), down, across)


def kernel_response(kernel: Array, down: Array, across: Array) -> Array:
    """Real where the kernel is the same after half a turn, and otherwise complex."""
    offsets = np.arange(len(kernel)) - len(kernel) // 2
    rows, columns = (np.exp(-2j * np.pi * np.outer(frequency, offsets)) for frequency in (down, across))
    response = rows @ kernel @ columns.T
    return response.real if np.allclose(kernel, kernel[::-1, ::-1], atol=1e-9) else response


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
    echoes = False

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

    @property
    def direction(self) -> float | None:
        return None if self.long == self.short else self.angle

    @property
    def finest(self) -> float:
        return self.short * math.sqrt(self._core)

    @property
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


def less(sigma: float, without: float) -> float:
    """The σ that, added to `without`, gives `sigma`."""
    return math.sqrt(max(sigma**2 - without**2, 0))


def bell_kernel(long: float, short: float, angle: float = 0) -> Array:
    if angle % 90:
        # A thinner line would fall between the pixels.
        long, short = max(long, 0.35), max(short, 0.35)
    offsets = np.arange(-math.ceil(4.5 * max(long, short)), math.ceil(4.5 * max(long, short)) + 1)
    points = (offsets - 1j * offsets[:, None]) * np.exp(-1j * math.radians(angle))
    weights = np.exp(
        -((points.real / _sampled_width(long)) ** 2 + (points.imag / _sampled_width(short)) ** 2) / 2
    )
    return weights / weights.sum()


def softened(kernel: Array, sigma: float) -> Array:
    """A kernel, followed by a round Gaussian."""
    bell = bell_kernel(sigma, sigma).sum(0)
    spread = np.array([np.convolve(row, bell) for row in np.eye(len(kernel))])
    return spread.T @ kernel @ spread


def gaussian_response(sigma: float, frequency: Array) -> Array:
    """Along one axis, of a Gaussian that is sampled at whole pixels, as in GIMP's Unsharp Mask."""
    offsets = np.arange(-math.ceil(5 * sigma), math.ceil(5 * sigma) + 1)
    weights = np.exp(-0.5 * (offsets / max(sigma, 1e-3)) ** 2)
    return np.cos(2 * np.pi * np.asarray(frequency)[..., None] * offsets) @ weights / weights.sum()


def _sampled_width(sigma: float) -> float:
    """The width to sample at for a variance of σ²: sampling makes a narrow Gaussian narrower still."""
    if sigma >= 0.8:
        return sigma
    widths = np.linspace(0.1, 0.8, 71)
    offsets = np.arange(-4, 5)
    weights = np.exp(-0.5 * (offsets / widths[:, None]) ** 2)
    return float(np.interp(sigma**2, (weights * offsets**2).sum(1) / weights.sum(1), widths))

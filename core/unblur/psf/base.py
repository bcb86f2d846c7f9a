"""What every blur offers. Frequencies are in cycles per pixel, and angles in degrees, rising to the right."""

import math
from abc import ABC, abstractmethod
from functools import cached_property
from typing import ClassVar

from ..arrays import Array, Turn
from .kernels import kernel_response

# R, the period of the grating whose amplitude a Gaussian halves, in units of its σ.
SIZE_PER_SIGMA = 2 * math.pi / math.sqrt(2 * math.log(2))
# A perfectly sharp picture still has this much blur, from the area of its pixels.
OWN_SIGMA = 0.4


class Blur(ABC):
    """A blur of any shape. The passes and the plots see only this."""

    shape: ClassVar[str]
    # Whether it wipes out some frequencies between others that it keeps, so that undoing it can echo far.
    has_zeros: ClassVar[bool] = True
    # Whether it is round enough for Sharpen and Unsharp Mask to help.
    is_round: ClassVar[bool] = True
    # Whether its kernel was found pixel by pixel, and follows no formula.
    is_free: ClassVar[bool] = False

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

    @abstractmethod
    def described(self) -> str: ...

    @property
    def size_in_words(self) -> str:
        return f"size {self.size:.{0 if round(self.size, 1) >= 10 else 1}f} px"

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

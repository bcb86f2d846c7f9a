"""What a measurement finds."""

import dataclasses
from dataclasses import dataclass
from enum import Enum, auto

from ..arrays import Array, Box
from ..grain import NOISE_TOE
from ..hypothesis import Hypothesis
from ..psf.field import Fringe

# No estimate is narrower, or surer.
LEAST_SIGMA, SUREST = 0.25, 0.99
# A smaller change, in levels, is hard to see.
VISIBLE_CHANGE = 3.0


class Refusal(Enum):
    SHARP = auto()
    RESTORED = auto()
    SHAKEN = auto()  # but no kernel helps
    UNEVEN = auto()  # what helps one part harms another
    NOISY = auto()
    UNKNOWN = auto()


@dataclass(frozen=True)
class Estimate(Hypothesis):
    """How blurred and how noisy a picture is: the hypothesis that was ranked first.

    Where the picture holds no evidence, the sizes are None and the confidence is 0.
    Where the blur varies, they are those of the sharpest part.
    """

    confidence: float = 0.0
    feature: str | None = None  # "hatching", "line" or "edge", where a region held one
    change: float | None = None  # in levels, that its trial foretold
    hedge: float = 1.0  # the share of the correction to use, where the blur may be wrong
    is_narrow_win: bool = False
    refusal: Refusal | None = None  # why it is best left alone
    # The runners-up, unless the winner is clear.
    rivals: tuple["Estimate", ...] = dataclasses.field(default=(), repr=False, compare=False)
    confined: Box | None = None  # to a thing that moved in a sharp picture
    # Which pixels of `confined` it covers, unless all.
    cover: Array | None = dataclasses.field(default=None, repr=False, compare=False)
    fringes: tuple[Fringe, Fringe] | None = None  # of red and of blue
    # What a blur that the user gives goes by: no trial bears on these.
    untried: Hypothesis | None = dataclasses.field(default=None, repr=False, compare=False)
    sharpest: float = 0.0  # the σ that was read in the sharpest quarter of the picture
    # The amplitudes of the detail, in levels.
    spectrum: Array | None = dataclasses.field(default=None, repr=False, compare=False)

    @property
    def restored(self) -> bool:
        """Already, so that the blur which is left cannot be undone."""
        return self.refusal is Refusal.RESTORED

    @property
    def size(self) -> float | None:
        """The blur size R: the period, in pixels, of the grating whose amplitude the blur halves."""
        return self.blur.size if self.blur else None

    @property
    def sigma(self) -> float | None:
        """The σ, in pixels, of the Gaussian of that size."""
        return self.blur.sigma if self.blur else None

    @property
    def size_x(self) -> float | None:
        """R along the rows."""
        return self.blur.size_along(0) if self.blur else None

    @property
    def size_y(self) -> float | None:
        """R down the columns."""
        return self.blur.size_along(90) if self.blur else None

    @property
    def shape(self) -> str | None:
        """One of "gaussian", "disc", "motion" and "shake"."""
        return self.blur.shape if self.blur else None

    @property
    def angle(self) -> float | None:
        """In degrees, rising to the right, along which the blur is stretched. None if it is round."""
        return self.blur.direction if self.blur else None

    @property
    def kernel(self) -> Array | None:
        """How the blur spreads one pixel of a sharp picture: a square array whose sum is 1."""
        return self.blur.kernel.copy() if self.blur else None

    @property
    def noise(self) -> float:
        """The standard deviation of the noise in one channel, in 8-bit levels at any depth."""
        return self.grain.levels

    def noise_at(self, value: float) -> float:
        """The noise where the picture has this stored value, from 0 for black to 1 for white."""
        return (
            self.noise * ((max(value, 0) + NOISE_TOE) / (self.grain.value + NOISE_TOE)) ** self.grain.growth
        )

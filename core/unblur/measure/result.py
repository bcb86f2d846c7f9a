"""What a measurement finds."""

from dataclasses import dataclass

from ..arrays import Array, Box, Turn
from ..grain import Grain
from ..pixels.tone import Tone
from ..psf.base import Blur
from ..psf.field import Field, Fringe

# The relative error to expect in the response of a blur that the user gives or a feature shows,
# and in that of a field.
GIVEN_ERROR, FIELD_ERROR = 0.06, 0.1
_PLAIN_TONE, _NO_TURN = Tone(), Turn()


@dataclass(frozen=True)
class Estimate:
    """How blurred and how noisy a picture is.

    Where the picture holds no evidence, the sizes are None and the confidence is 0.
    Where the blur varies, they are those of the sharpest part.
    """

    blur: Blur | None
    confidence: float
    grain: Grain
    feature: str | None = None  # "hatching", "line" or "edge", where a region held one
    field: Field | None = None
    tone: Tone = _PLAIN_TONE
    model_error: float = GIVEN_ERROR
    turn: Turn = _NO_TURN  # that lays the picture and its mirror images down alike
    unexplained: bool = False  # it looks shaken, but no one kernel fits
    confined: Box | None = None  # to a thing that moved in a sharp picture
    fringes: tuple[Fringe, Fringe] | None = None  # of red and of blue
    restored: bool = False  # already, so that the blur which is left cannot be undone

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
        return self.noise * ((max(value, 0) + 0.1) / (self.grain.value + 0.1)) ** self.grain.growth

"""A whole account of how a picture came to be blurred. `measure` weighs many, and the passes undo one."""

import math
from dataclasses import dataclass, replace
from typing import TypeVar

from .arrays import Turn
from .grain import Grain
from .pixels.tone import Tone
from .psf.base import Blur
from .psf.field import Field

# The relative error to expect in the response of a blur that the user gives or a feature shows,
# in that of a field, and in that of a kernel which fits only roughly, as where it varies over the picture.
GIVEN_ERROR, FIELD_ERROR, ROUGH_ERROR = 0.06, 0.1, 0.17
# A disc that explains this share of the zeros is no guess.
SURE_DISC = 0.12
_PLAIN_TONE, _NO_TURN = Tone(), Turn()
_Kind = TypeVar("_Kind", bound="Hypothesis")


@dataclass(frozen=True)
class Hypothesis:
    blur: Blur | None  # None leaves the picture alone
    grain: Grain
    tone: Tone = _PLAIN_TONE
    field: Field | None = None
    model_error: float = GIVEN_ERROR  # the relative error to expect in the blur's response
    undone: float = 1.0  # the share of the blur's size that the passes undo
    scale: int = 1  # they work on a picture that is reduced at least this many times
    turn: Turn = _NO_TURN  # that lays the picture and its mirror images down alike
    # What speaks for it, as the score network takes it. What the user vouches for has none, and no guard.
    support: tuple[float, ...] = ()
    leniency: float = 1.0  # multiplies the guard's shares. If infinite, only too steep an edge is spared
    is_measured: bool = False  # on this very picture, or else it was given
    is_local: bool = False  # a round blur in one zone of a field
    explained: float = 0.0  # how well its zeros fit the spectrum. See `zeros.Fit`
    noise_to_slopes: float = math.inf  # as that fit reads it, for a disc

    def without_zeros(self: _Kind) -> _Kind:
        """For a blur other than the one that was held against the spectrum."""
        return replace(self, explained=0.0, noise_to_slopes=math.inf)

    @property
    def fits_its_zeros(self) -> bool:
        """A disc in a deep scene explains some too, but holds only roughly."""
        return self.explained > SURE_DISC and self.model_error < FIELD_ERROR

    @property
    def is_guarded(self) -> bool:
        return bool(self.support) and self.leniency < math.inf

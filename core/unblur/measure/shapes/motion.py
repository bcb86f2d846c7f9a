"""A straight streak, which leaves dark stripes in the spectrum."""

import cmath
import math
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Array, Turn
from ...blur import OWN_SIGMA, SIZE_PER_SIGMA, Blur, less, softened
from ..gaps import Fit, Gaps
from .disc import trusted_softness

SIZE_PER_LENGTH = 1.657
_SHORTEST = 3.5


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
            _streak_kernel(cmath.rect(self.travel, math.radians(self.angle))), less(self.softness, without)
        )

    def size_along(self, angle: float) -> float:
        along = self.size * math.cos(math.radians(angle - self.angle))
        return max(abs(along), SIZE_PER_SIGMA * self.softness)

    def scaled(self, factor: float) -> "Motion":
        return Motion(self.travel * factor, self.angle, self.softness * factor)

    def turned(self, turn: Turn) -> "Motion":
        return replace(self, angle=turn.angle(self.angle))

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


def propose_motion(gaps: Gaps, angle: float | None = None, size: float | None = None) -> tuple[Motion, Fit]:
    """The best streak, with whatever of the two is given."""
    length = size and size / SIZE_PER_LENGTH
    offsets = np.arange(gaps.side) - gaps.side // 2
    ends = offsets - 1j * offsets[:, None]
    likely = (np.abs(ends) >= _SHORTEST) & (np.abs(ends) < gaps.side / 3) & (ends.imag >= 0)
    if angle is not None:
        likely &= np.abs((ends * cmath.rect(1, -math.radians(angle))).imag) < 0.75
    if length and (near := likely & (np.abs(np.abs(ends) / length - 1) < 0.15)).any():
        likely = near
    dips = ends[likely][np.argsort((gaps.cepstrum * np.abs(ends) ** 0.3)[likely])]
    starts = [end for number, end in enumerate(dips[:12]) if np.all(np.abs(dips[:number] - end) > 2)][:4]
    starts = starts or [complex(_SHORTEST)]

    def allowed(at: Array) -> complex:
        travel, radians = cmath.polar(complex(*at))
        return cmath.rect(length or travel, radians if angle is None else math.radians(angle))

    found, fit = gaps.best(
        lambda at: _streak_kernel(allowed(at)), [np.r_[z.real, z.imag] for z in starts], 0.5
    )
    travel, radians = cmath.polar(allowed(found))
    return Motion(travel, math.degrees(radians) % 180, trusted_softness(fit)), fit


def _streak_kernel(end: complex) -> Array:
    """`end` leads from one end of the streak to the other, with its imaginary part upwards."""
    count, reach = 8 * math.ceil(abs(end)) + 8, math.ceil(max(abs(end.real), abs(end.imag)) / 2) + 1
    path = ((np.arange(count) + 0.5) / count - 0.5) * end
    # Each pixel takes the light that falls on it, or just beside it.
    rows, columns = (
        ((0.5 - np.abs(np.arange(-reach, reach + 1)[:, None] - part)) / 0.8 + 0.5).clip(0, 1)
        for part in (-path.imag, path.real)
    )
    return rows @ columns.T / count

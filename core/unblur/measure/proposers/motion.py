"""Propose a straight streak, from the dark stripes that it leaves in the spectrum."""

import cmath
import math

import numpy as np

from ...arrays import Array
from ...pixels.tone import Tone
from ...psf.motion import SIZE_PER_LENGTH, Motion, streak_kernel
from ..proposal import Proposal
from ..pyramid import Pyramid
from ..survey import Survey
from .disc import trusted_softness

_SHORTEST = 3.5
# A dip fits a given angle within these pixels, and a given length within this share.
_ASIDE, _NEAR = 0.75, 0.15
# A long streak leaves a shallower dip, by this power of its length.
_SHALLOWER = 0.3


def propose_motion(
    pyramid: Pyramid, level: Survey, tone: Tone, angle: float | None = None, size: float | None = None
) -> Proposal:
    """The best streak, with whatever of the two is given."""
    zeros, binning = pyramid.zeros(level, tone)
    length = size and size / SIZE_PER_LENGTH / binning
    offsets = np.arange(zeros.side) - zeros.side // 2
    ends = offsets - 1j * offsets[:, None]
    likely = (np.abs(ends) >= _SHORTEST) & (np.abs(ends) < zeros.side / 3) & (ends.imag >= 0)
    if angle is not None:
        likely &= np.abs((ends * cmath.rect(1, -math.radians(angle))).imag) < _ASIDE
    if length and (near := likely & (np.abs(np.abs(ends) / length - 1) < _NEAR)).any():
        likely = near
    dips = ends[likely][np.argsort((zeros.cepstrum * np.abs(ends) ** _SHALLOWER)[likely])]
    starts = [end for number, end in enumerate(dips[:12]) if np.all(np.abs(dips[:number] - end) > 2)][:4]
    starts = starts or [complex(_SHORTEST)]

    def allowed(at: Array) -> complex:
        travel, radians = cmath.polar(complex(*at))
        return cmath.rect(length or travel, radians if angle is None else math.radians(angle))

    found, fit = zeros.best(
        lambda at: streak_kernel(allowed(at)), [np.r_[z.real, z.imag] for z in starts], 0.5
    )
    travel, radians = cmath.polar(allowed(found))
    return Proposal(
        Motion(travel, math.degrees(radians) % 180, trusted_softness(fit)).scaled(binning), level, tone
    )

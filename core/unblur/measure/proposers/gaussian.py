"""Propose the bell that the estimator read."""

import cmath
import math

import numpy as np

from ...psf.gaussian import Gaussian
from ...psf.kernels import centred, correlation
from ...psf.shake import Shake
from ..proposal import Proposal, likeliest_tone
from ..pyramid import Pyramid
from ..result import LEAST_SIGMA
from ..survey import Survey

# Axes whose σ differ by less than the first ratio count as equal; by more than the second, as read.
_STRETCH_EVIDENCE = np.log([1.07, 1.25]) / 2
_SKIRT_EVIDENCE = (0.02, 0.06)
# A σ of more than this many of its periods would have wiped a screen out.
_SCREEN_SURVIVES = 0.42
# A free kernel that is this like a bell may be no shake.
BELL_LIKE = 0.9
# Its core lies above this share of its peak, and stands for it if it holds this share of the light.
_FAINT, _NEARLY_ALL = 0.2, 0.8


def propose_gaussian(pyramid: Pyramid, level: Survey) -> Proposal:
    reading = level.reading
    skirt = reading.skirt * float(np.interp(abs(reading.skirt), _SKIRT_EVIDENCE, (0, 1)))
    blur = stretched(level.sigma, reading.stretch, skirt)
    if pyramid.screen and blur.sigma > (most := _SCREEN_SURVIVES / math.hypot(*pyramid.screen[0])):
        blur = Gaussian(most, most)
    return Proposal(blur, level, likeliest_tone(pyramid))


def bell_like(free: Proposal) -> list[Proposal]:
    """The bell with a free kernel's spread, if they are alike. The search has then found a soft lens."""
    blur = free.blur
    if not blur.is_free or free.field:
        return []
    # A faint tail would count for much of the spread.
    core = blur.kernel * (blur.kernel > _FAINT * blur.kernel.max())
    shape = Shake(centred(core)) if core.sum() > _NEARLY_ALL else blur
    bell = Gaussian(shape.widest, shape.narrowest, shape.direction or 0.0)
    if correlation(blur.kernel, bell.kernel)[0] < BELL_LIKE:
        return []
    return [Proposal(bell, free.level, free.tone)]


def stretched(sigma: float, stretch: complex, skirt: float = 0) -> Gaussian:
    """`stretch` is as in `Reading`."""
    factor = math.exp(abs(stretch) * np.interp(abs(stretch), _STRETCH_EVIDENCE, (0, 1)))
    long, short = (max(axis, LEAST_SIGMA) for axis in (sigma * factor, sigma / factor))
    return Gaussian(long, short, math.degrees(cmath.phase(stretch)) / 2 % 180 if long > short else 0.0, skirt)

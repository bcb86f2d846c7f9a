"""The bell that the network read. The class itself is in `blur.py`, since everything uses it."""

import cmath
import math

import numpy as np

from ...networks.estimator import Reading
from ...psf.gaussian import Gaussian

_LEAST_SIGMA = 0.25
# Axes whose σ differ by less than the first ratio count as equal; by more than the second, as read.
_STRETCH_EVIDENCE = np.log([1.07, 1.25]) / 2
_SKIRT_EVIDENCE = (0.02, 0.06)


def propose_gaussian(reading: Reading) -> Gaussian:
    skirt = reading.skirt * float(np.interp(abs(reading.skirt), _SKIRT_EVIDENCE, (0, 1)))
    return stretched(reading.sigma, reading.stretch, skirt)


def stretched(sigma: float, stretch: complex, skirt: float = 0) -> Gaussian:
    """`stretch` is as in `Reading`."""
    factor = math.exp(abs(stretch) * np.interp(abs(stretch), _STRETCH_EVIDENCE, (0, 1)))
    long, short = (max(axis, _LEAST_SIGMA) for axis in (sigma * factor, sigma / factor))
    return Gaussian(long, short, math.degrees(cmath.phase(stretch)) / 2 % 180 if long > short else 0.0, skirt)

"""Propose a disc, from the dark rings that it leaves in the spectrum."""

import math

import numpy as np

from ...psf.base import OWN_SIGMA, SIZE_PER_SIGMA
from ...psf.disc import SIZE_PER_RADIUS, Disc, disc_kernel
from ...psf.kernels import less
from ..zeros import Fit, Zeros

_LEAST_RADIUS = 1.4


def propose_disc(zeros: Zeros, sigma: float) -> tuple[Disc, Fit]:
    """The best disc that is about as large as a Gaussian of this σ."""
    offsets = np.arange(zeros.side) - zeros.side // 2
    rings = np.rint(2 * np.hypot(offsets[:, None], offsets)).astype(int).ravel()
    dips = np.bincount(rings, zeros.cepstrum.ravel()) / np.sqrt(np.bincount(rings) + 1)
    # The dip lies a little within the diameter.
    radii, expected = (
        np.arange(len(dips)) / 4 + 0.15,
        max(sigma * SIZE_PER_SIGMA / SIZE_PER_RADIUS, _LEAST_RADIUS),
    )
    likely = (radii > max(0.5 * expected, _LEAST_RADIUS)) & (radii < min(1.7 * expected, zeros.side / 6))
    starts = [*radii[likely][np.argsort(dips[likely])[:3]], expected]
    found, fit = zeros.best(lambda at: disc_kernel(math.exp(at[0])), [np.log([r]) for r in starts], 0.03)
    return Disc(math.exp(found[0]), trusted_softness(fit)), fit


def trusted_softness(fit: Fit) -> float:
    """A subject's own spectrum falls too, so only a part of what the fit finds is blur."""
    return math.hypot(OWN_SIGMA, 0.8 * less(fit.softness, 0.8))

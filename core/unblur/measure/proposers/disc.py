"""Propose a disc, from the dark rings that it leaves in the spectrum."""

import math
from dataclasses import replace

import numpy as np

from ...hypothesis import SURE_DISC
from ...pixels.tone import Tone
from ...psf.base import OWN_SIGMA, SIZE_PER_SIGMA
from ...psf.disc import SIZE_PER_RADIUS, Disc, disc_kernel
from ...psf.kernels import less
from ..proposal import Proposal
from ..pyramid import Pyramid
from ..survey import Survey
from ..zeros import Fit

_LEAST_RADIUS = 1.4
# The radius is sought up to this many times the one that was read, in steps of this logarithm.
_WIDEST, _STEP = 1.7, 0.03
# The cepstrum's dip lies this far within the radius.
_WITHIN = 0.15
# A subject's own spectrum falls too: by this σ, and by all but this share of the rest.
_SUBJECT_SIGMA, _TRUSTED = 0.8, 0.8
# A radius is wide above the first. At the second, a picture holds only two of its rings.
_WIDE, _REDUCED = 9, 2.6
# A trial holds few widths of a wide disc. So where the estimator is this sure of one, it leads by these dB,
# by whether its rings show too.
_SURE, _LEADS = 0.7, {False: 0.6, True: 1.0}


def propose_disc(pyramid: Pyramid, level: Survey, tone: Tone) -> Proposal:
    """The best disc that is about as large as this level's reading."""
    zeros, binning = pyramid.zeros(level, tone)
    sigma = level.sigma / binning
    offsets = np.arange(zeros.side) - zeros.side // 2
    rings = np.rint(2 * np.hypot(offsets[:, None], offsets)).astype(int).ravel()
    dips = np.bincount(rings, zeros.cepstrum.ravel()) / np.sqrt(np.bincount(rings) + 1)
    radii = np.arange(len(dips)) / 4 + _WITHIN
    expected = max(sigma * SIZE_PER_SIGMA / SIZE_PER_RADIUS, _LEAST_RADIUS)
    likely = (radii > max(0.5 * expected, _LEAST_RADIUS)) & (radii < min(_WIDEST * expected, zeros.side / 6))
    starts = [*radii[likely][np.argsort(dips[likely])[:3]], expected]
    found, fit = zeros.best(lambda at: disc_kernel(math.exp(at[0])), [np.log([r]) for r in starts], _STEP)
    blur = Disc(math.exp(found[0]), trusted_softness(fit)).scaled(binning)
    is_sure = blur.radius > _WIDE and level.reading.optics["disc"] * level.reading.confidence > _SURE
    if not is_sure or pyramid.is_partly_sharp:
        return Proposal(blur, level, tone)
    return Proposal(blur, level, tone, lead=_LEADS[fit.gain > SURE_DISC])


def cautious(proposal: Proposal) -> Proposal | None:
    """A wide disc, undone only as far as its second ring. None for any other blur.

    In a deep scene its radius varies, so the further rings are wrong, and undoing those draws beads.
    """
    blur = proposal.blur
    if not isinstance(blur, Disc) or blur.radius < _WIDE or proposal.field:
        return None
    return replace(proposal, scale=round(blur.radius / _REDUCED), is_rough=True)


def trusted_softness(fit: Fit) -> float:
    return math.hypot(OWN_SIGMA, _TRUSTED * less(fit.softness, _SUBJECT_SIGMA))

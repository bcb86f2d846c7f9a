"""Tell a pan from a shake: the subject that the camera followed keeps detail that the streak wipes out."""

import math

import numpy as np

from ..arrays import Array, box_mean, singles
from ..fourier import filtered, frequencies
from ..pixels.tone import to_lightness
from ..psf.base import Blur
from ..psf.kernels import kernel_response
from .survey import Survey
from .windows import ONE_WAY, coherence, variety

# A streak is at most this share as wide as it is long.
_STRAIGHT = 0.3
# On a subject the blur is less than this share of the usual one.
_SHARP = 0.15
# The noise in a blank patch reads as sharp too. A subject has at least this share of the usual detail.
_MARKED = 0.5
# Detail is read at this σ, in blocks with this side. A usual scene's spectrum falls with this power.
_DETAIL, _BLOCK, _FALL = 1.6, 16, 2.4
# Percentiles of the blocks: one that holds only noise along the streak, a detailed one, one on a subject.
_CALM, _DETAILED, _ON_A_SUBJECT = 40, 75, 97
# A subject has this many times the power along the streak that the streak would leave.
# One straight shake in fifty of the generator's has as much, and half of its pans.
_SPARED = 10
# A clipped trail ends sharply, so blocks within this many pixels of such light do not count.
_NEAR, _NEARLY_WHITE = 6, 0.9


def is_a_pan(blur: Blur, level: Survey) -> bool:
    if blur.is_round or blur.narrowest > _STRAIGHT * blur.widest:
        return False
    return _has_sharp_patches(level) or _spares_detail(blur, level)


def _has_sharp_patches(level: Survey) -> bool:
    """This finds a subject that fills two patches, however small a part of the frame that is."""
    widths = np.exp(level.patches.log_sigma + np.abs(level.patches.stretch))[: level.clear]
    detail = variety(level.light[: level.clear])
    sharp = np.flatnonzero((widths < _SHARP * np.median(widths)) & (detail > _MARKED * np.median(detail)))
    # Wires and poles that run along a streak stay sharp without being followed.
    return sum(coherence(level.light[number, None]) < ONE_WAY[0] for number in sharp) > 1


def _spares_detail(blur: Blur, level: Survey) -> bool:
    """This finds one that shares its patches with the ground."""
    light = level.light[: level.clear]
    if min(light.shape[2:]) < 2 * _BLOCK:
        return False
    grey = to_lightness(light.mean(1).clip(0, 1))
    down, across = frequencies(grey.shape)
    waves = (across - 1j * down[:, None]) * np.exp(-1j * math.radians(blur.direction or 0))
    bell = np.exp(-2 * (np.pi * _DETAIL * np.abs(waves)) ** 2)
    bands = [singles(bell * part**2) for part in (waves.real, waves.imag)]
    response = kernel_response(blur.kernel, down / level.binning, across / level.binning)
    usual = np.abs(response) ** 2 / np.maximum(np.abs(waves), 1 / len(down)) ** _FALL
    left = np.sum(usual * bands[0] ** 2) / np.sum(usual * bands[1] ** 2)

    is_white = singles(light.max(1) > _NEARLY_WHITE)
    known = _in_blocks(np.stack([box_mean(plane, _NEAR) for plane in is_white])) < 1 / _BLOCK**3
    # White that fills most of the picture is paper.
    known |= known.mean() < 1 / 2
    along, aside = (_in_blocks(np.square(filtered(grey, band)))[known] for band in bands)
    expected = left * np.maximum(aside, np.percentile(aside, _DETAILED)) + np.percentile(along, _CALM)
    # A subject has detail both ways. A seam or a wrong direction shows in only one.
    spared = np.minimum(along, 2 * aside) / (expected + np.finfo(np.float32).tiny)
    return bool(np.percentile(spared, _ON_A_SUBJECT) > _SPARED)


def _in_blocks(patches: Array) -> Array:
    """The means, without the rim that filtering spoils."""
    inner = patches[:, _BLOCK // 2 : -_BLOCK // 2, _BLOCK // 2 : -_BLOCK // 2]
    rows, columns = (length // _BLOCK for length in inner.shape[1:])
    blocks = inner[:, : rows * _BLOCK, : columns * _BLOCK].reshape(-1, rows, _BLOCK, columns, _BLOCK)
    return np.asarray(blocks.mean((2, 4)).ravel())

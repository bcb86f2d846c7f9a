"""What the fusion network sees of the passes, and what it may blend. Arrays are values × rows × columns."""

from typing import NamedTuple

import numpy as np

from ..arrays import Array, singles
from ..networks.fusion import STEPS
from ..pixels.tone import Tone
from .bounds import Near
from .cells import folded
from .colour import Colour
from .inversion import Deconvolved
from .neighbourhood import local_mean

# There are five signs for each pixel, and more for each cell.
FOR_PIXELS, _FOR_CELLS = 20, 11
SIGNS = FOR_PIXELS + _FOR_CELLS
# A pass counts down to this light below black.
_BELOW_BLACK = 0.004
# A spread has at least this share of the noise, and a contrast this share of the squared span.
_OF_NOISE, _OF_SPAN = 0.3, 0.06
_WHITE, _NEARLY_BLACK, _LEAST_POWER = 0.999, 0.01, 0.1
# These bring the signs for cells to about 0 ± 1. The networks were fitted with them.
_LOG_SCALE, _OFFSETS, _COLOUR_OFFSET = 0.7, (-1.5, -1, 0.3, 0.7, 1.4), 0.8


class Evidence(NamedTuple):
    signs: Array  # mostly relative to the local contrast
    grey: Array  # what the blur mixed
    lightness: Array  # of grey, folded
    steps: Array  # STEPS × 4 × rows × columns, in lightness
    near: Near  # of the cells' lightness
    contrast: Array  # round each cell, in lightness


def gather_evidence(grey: Array, passes: Deconvolved, noise: float, radius: int, tone: Tone) -> Evidence:
    """`noise` is in lightness, and `radius` is how many cells the blur visibly spreads an edge."""
    pixels = folded(grey)
    # Lightness is steep at black, so a pass that goes below black would drown the rest.
    lightness, lowest = tone.seen(pixels), 0.5 * (pixels - np.abs(pixels)) - np.float32(_BELOW_BLACK)
    level = lightness.sum(0) / 4
    near, steps = Near.of(level, radius), np.empty((STEPS, *lightness.shape), np.float32)
    for step, plane in zip(steps, (*passes[:3], grey - passes.residual), strict=False):
        np.subtract(tone.seen(np.maximum(folded(plane, step), lowest, out=step)), lightness, out=step)
    np.subtract(near.darkest, lightness, out=steps[4])
    np.subtract(near.lightest, lightness, out=steps[5])

    def spread(cells: Array) -> Array:
        power = np.einsum("krc,krc->rc", cells, cells)
        return local_mean(power, 2) / 4 + np.float32((_OF_NOISE * noise) ** 2)

    span = near.lightest - near.darkest
    contrast = np.sqrt(_OF_SPAN * span * span + spread(steps[2]) + np.float32(noise * noise))
    unexplained, inverse = np.sqrt(spread(steps[3])), 1 / contrast
    signs = np.zeros((SIGNS, *level.shape), np.float32)
    fine, coarse = signs[:FOR_PIXELS].reshape(5, *lightness.shape), signs[FOR_PIXELS:]
    np.multiply(steps[:3], inverse, out=fine[:3])
    np.divide(steps[3], contrast / 4 + unexplained, out=fine[3])
    np.subtract(lightness, local_mean(level, 1), out=fine[4])
    fine[4] *= 2 * inverse
    coarse[0] = 3 * level.clip(-1, 2)
    coarse[1] = _LOG_SCALE * np.log(contrast / noise)
    coarse[2] = np.log(unexplained / noise)
    coarse[3] = 0.5 * np.log(local_mean(spread(steps[0]), 2) * inverse * inverse)
    coarse[4] = _LOG_SCALE * np.log(local_mean(unexplained, 2) * inverse)
    coarse[:5] += singles(_OFFSETS)[:, None, None]
    coarse[5], coarse[6] = ((extreme - level) * (0.5 * inverse) for extreme in (near.darkest, near.lightest))
    return Evidence(signs, grey, lightness, steps, near, contrast)


def add_channels(signs: Array, planes: Array, colour: Colour | None, noise: float, tone: Tone) -> None:
    """Fill in the signs of where the C×H×W `planes` are white, and of their colour."""
    signs[-4] = 2 * local_mean((planes[:, ::2, ::2].max(0) > _WHITE).astype(np.float32), 2)
    if colour:
        unit = np.float32(noise) * tone.per_lightness(np.abs(tone.light(colour.cells)) + _NEARLY_BLACK)
        change = colour.changes / unit
        powers = np.einsum("pkrc,pkrc->prc", change, change) / len(planes)
        mild, bold = (0.5 * np.log(local_mean(power, 1) + _LEAST_POWER) for power in powers)
        signs[-3], signs[-2] = _LOG_SCALE * mild + _COLOUR_OFFSET, bold - mild
        signs[-1] = 0.5 * mild - _LOG_SCALE * signs[FOR_PIXELS + 1]
        signs[-3:] *= colour.need

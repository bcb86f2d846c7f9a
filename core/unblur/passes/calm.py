"""Find where a picture holds nothing but noise. Such places stay exactly as they are, and cost nothing."""

from functools import cache

import numpy as np

from ..arrays import Array, singles
from ..pixels.tone import to_lightness
from .neighbourhood import local_mean

# The power of the detail, in units of the noise's, at which the correction sets in and is whole.
_CALM, _BUSY = 3.6, 5.2
# The steps that 8 bits leave in noiseless shading are no detail either.
_ROUNDING = 0.0025
_AROUND = 7  # cells
# Below the first σ the detail lies in the finest band, and above the second in a coarser one.
FINE, _COARSE = 1.2, 1.8


def busyness(cells: Array, noise: float, sigma: float, inwards: tuple[Array, Array]) -> Array:
    """For the C×H×W light of cells of 2×2: 0 where it is calm, and 1 where it holds detail.

    `inwards` is how many cells each row and each column lies within the picture's border.
    """
    cells = to_lightness(cells)
    radius = 1 if sigma < _COARSE else 3
    bands = cells - local_mean(cells, radius) if sigma < FINE else _band(cells, radius)
    power = singles((bands.sum(0) / len(bands)) ** 2)
    if len(bands) > 1:
        # Detail in colour counts too. Weighted so, noise in the channels gives what it does in grey.
        power = singles(3 / 4 * power + np.square(bands).sum(0) / (12 * len(bands)))
    # Mirrored at the border, plain shading has a crease, which is no detail.
    power[np.abs(inwards[0]) < radius + 1] = power[:, np.abs(inwards[1]) < radius + 1] = 0
    expected = (max(noise, _ROUNDING) / 2) ** 2 * _noise_gain(radius, sigma < FINE)
    return ((local_mean(power, _AROUND) / np.float32(expected) - _CALM) / (_BUSY - _CALM)).clip(0, 1)


def colour_busyness(tints: Array, grey: Array, noise: float, sigma: float) -> Array:
    """The same for changes of tint alone, which ink on paper hardly has. `noise` is one channel's."""
    radius = 1 if sigma < _COARSE else 3
    # The last channel follows from the others.
    bands = _band(tints[:-1], radius)
    power = singles(np.square(bands).sum(0) + np.square(bands.sum(0)))
    power *= np.abs(grey) / (4 * len(tints))
    expected = (noise / 2) ** 2 * _noise_gain(radius, False) + (_ROUNDING / 6) ** 2
    return (local_mean(power, 2) / np.float32(expected) - _CALM / 3).clip(0, 1)


def _band(plane: Array, radius: int) -> Array:
    smooth = local_mean(plane, 1)
    return smooth - local_mean(smooth, radius)


@cache
def _noise_gain(radius: int, finest: bool) -> float:
    point = np.pad(np.ones((1, 1), np.float32), 16)
    return float(np.square(point - local_mean(point, radius) if finest else _band(point, radius)).sum())

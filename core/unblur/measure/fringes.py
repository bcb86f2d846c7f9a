"""Measure how red and blue depart from green towards a lens's corners."""

import math
from collections.abc import Sequence

import numpy as np

from ..arrays import Array, Box
from ..fourier import frequencies
from ..psf.field import Fringe
from ..spectrum import transform

_FEWEST_OUTER, _FEWEST_INNER = 12, 3
# In patches. In a smaller picture they overlap, and share one subject's colours.
_SMALLEST_SIDE = 4.5
# A patch counts only where a channel shows the same detail as green.
_ALIKE = 0.85
# Of the way to a corner. Nearer the centre there is too little to measure.
_OUTER = 0.4
# Less than this cannot be seen, and more is no lens's doing. In pixels, and pixels squared.
_SHIFTS, _SPREADS = (0.25, 8.0), (0.4, 3.0)
# The highest frequency to go by: times σ, and at most.
_HIGHEST = (0.2, 0.12)
# This share of the patches, and each quarter of the picture, must show these shares of the median.
_MOST_PATCHES, _IN_A_PATCH, _IN_A_QUARTER = 0.7, 0.25, 0.3


def read_fringes(
    light: Array, boxes: Sequence[Box], picture: Box, sigma: float, has_soft_corners: bool
) -> tuple[Fringe, Fringe] | None:
    """Those of red and blue in N×3×H×W patches, or None if the patches agree on none."""
    if light.shape[1] != 3 or min(picture[2:]) < _SMALLEST_SIDE * boxes[0].width:
        return None
    places = np.array([complex(box.x + box.width / 2, box.y + box.height / 2) for box in boxes])
    centre = complex(picture.width, picture.height) / 2
    places = (places - centre) / abs(centre)
    down, across = frequencies(light.shape)
    frequency = across + 1j * down[:, None]
    # These stand well out of the noise, and JPEG keeps their colour.
    highest = min(_HIGHEST[0] / sigma, _HIGHEST[1])
    band = (np.abs(frequency) < highest) & (np.abs(frequency) > highest / 3)
    red, green, blue = (transform(light[:, channel].clip(0, 4))[:, band] for channel in range(3))
    binning = boxes[0].width / light.shape[3]
    found = [_fringe(channel, green, frequency[band] / binning, places) for channel in (red, blue)]
    # A coloured picture in the middle of a page spreads its channels too, so there must be more of a lens.
    is_of_a_lens = any(shift or (spread and has_soft_corners) for shift, spread in found)
    return (found[0], found[1]) if is_of_a_lens else None


def _fringe(channel: Array, green: Array, frequency: Array, places: Array) -> Fringe:
    """The spectra are patches × frequencies. Frequencies and places are across + i·down."""
    squares, crossed = np.abs(frequency) ** 2, channel * green.conj()
    powers = (np.abs(channel) ** 2 @ squares) * (np.abs(green) ** 2 @ squares)
    alike = (np.abs(crossed) @ squares > _ALIKE * np.sqrt(powers)) & (crossed.real @ squares > 0)
    crossed, places = crossed[alike], places[alike]
    outer = (radii := np.abs(places)) > _OUTER
    if outer.sum() < _FEWEST_OUTER:
        return Fringe()
    weights = np.abs(crossed) * squares
    weights /= weights.sum(1, keepdims=True)

    def slopes(cause: Array, effect: Array) -> Array:
        return (weights * cause * effect).sum(1) / ((weights * cause**2).sum(1) + 1e-30)

    # A shift turns each frequency, and more blur weakens it.
    shifts = slopes(-2 * math.pi * (frequency * places[:, None].conj()).real, np.angle(crossed))
    log_ratio = np.log((np.abs(channel[alike]) + 1e-12) / (np.abs(green[alike]) + 1e-12))
    spreads = slopes(-2 * math.pi**2 * (squares - (weights @ squares)[:, None]), log_ratio)
    shift = _agreed(shifts[outer], places[outer], *_SHIFTS)
    if (~outer).sum() < _FEWEST_INNER:
        return Fringe(shift)
    # JPEG and coloured paper make the channels differ too, but as much in the middle.
    rises = spreads[outer] - np.median(spreads[~outer])
    rises /= radii[outer] ** 2 - np.median(radii[~outer]) ** 2
    return Fringe(shift, _agreed(rises, places[outer], *_SPREADS))


def _agreed(values: Array, places: Array, least: float, most: float) -> float:
    """The median, if it holds in most patches, and all round the picture."""
    median, quarters = float(np.median(values)), 2 * (places.real > 0) + (places.imag > 0)
    if abs(median) < least or np.mean(values / median > _IN_A_PATCH) < _MOST_PATCHES:
        return 0.0
    parts = [np.median(values[quarters == quarter]) / median for quarter in set(quarters.tolist())]
    return min(max(median, -most), most) if len(parts) > 2 and min(parts) > _IN_A_QUARTER else 0.0

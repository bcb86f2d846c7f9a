"""Measure how red and blue depart from green: towards a lens's corners, or all over a scan."""

import math
from collections.abc import Sequence

import numpy as np

from ..arrays import Array, Box
from ..fourier import frequencies
from ..psf.field import Fringe
from ..spectrum import transform

_FEWEST_OUTER, _FEWEST_INNER = 5, 3
# A patch counts only where a channel shows the same detail as green. In a picture with so few patches to
# its side they overlap, and share one subject's colours, so there it must be the very same.
_SIDES, _ALIKE = (2.5, 4.5), (0.985, 0.85)
# Warm light and cool shade shift the colours a little too, but leave more than this share of their phases.
_UNEXPLAINED = 0.7
# Keeps the shift along a patch's edges near 0, where they all run one way.
_STEADYING = 0.01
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
    if light.shape[1] != 3 or (side := min(picture[2:]) / boxes[0].width) < _SIDES[0]:
        return None
    least_alike = _ALIKE[side >= _SIDES[1]]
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
    found = [
        _fringe(channel, green, frequency[band] / binning, places, least_alike) for channel in (red, blue)
    ]
    # A coloured picture in the middle of a page spreads its channels too, so there must be more of a lens.
    is_of_a_lens = any(is_clear or (fringe.spread and has_soft_corners) for fringe, is_clear in found)
    return (found[0][0], found[1][0]) if is_of_a_lens else None


def _fringe(
    channel: Array, green: Array, frequency: Array, places: Array, least_alike: float
) -> tuple[Fringe, bool]:
    """And whether its shift is beyond doubt.

    The spectra are patches × frequencies. Frequencies and places are across + i·down.
    """
    squares, crossed = np.abs(frequency) ** 2, channel * green.conj()
    powers = (np.abs(channel) ** 2 @ squares) * (np.abs(green) ** 2 @ squares)
    alike = (np.abs(crossed) @ squares > least_alike * np.sqrt(powers)) & (crossed.real @ squares > 0)
    crossed, places = crossed[alike], places[alike]
    outer = (radii := np.abs(places)) > _OUTER
    if outer.sum() < _FEWEST_OUTER:
        return Fringe(), False
    weights = np.abs(crossed) * squares
    weights /= weights.sum(1, keepdims=True)

    def slopes(cause: Array, effect: Array) -> Array:
        return (weights * cause * effect).sum(1) / ((weights * cause**2).sum(1) + 1e-30)

    # A shift turns each frequency, and more blur weakens it.
    offset = _offset(weights, frequency, np.angle(crossed), places)
    turns = np.angle(crossed) + 2 * math.pi * (frequency * offset.conjugate()).real
    shifts = slopes(-2 * math.pi * (frequency * places[:, None].conj()).real, turns)
    log_ratio = np.log((np.abs(channel[alike]) + 1e-12) / (np.abs(green[alike]) + 1e-12))
    spreads = slopes(-2 * math.pi**2 * (squares - (weights @ squares)[:, None]), log_ratio)
    shift = _agreed(shifts[outer], places[outer], *_SHIFTS)
    left = turns + 2 * math.pi * shift * (frequency * places[:, None].conj()).real
    before, after = ((weights * part**2).sum(1)[outer] for part in (np.angle(crossed), left))
    is_clear = bool(np.mean(after < _UNEXPLAINED * before) > 1 / 2)
    if (~outer).sum() < _FEWEST_INNER:
        return Fringe(shift, 0.0, (offset.imag, offset.real)), is_clear
    # JPEG and coloured paper make the channels differ too, but as much in the middle.
    rises = spreads[outer] - np.median(spreads[~outer])
    rises /= radii[outer] ** 2 - np.median(radii[~outer]) ** 2
    return Fringe(shift, _agreed(rises, places[outer], *_SPREADS), (offset.imag, offset.real)), is_clear


def _offset(weights: Array, frequency: Array, turns: Array, places: Array) -> complex:
    """The part of the patches' shifts that does not grow from the centre."""
    causes = -2 * math.pi * np.stack([frequency.real, frequency.imag])
    normal = np.einsum("pf,af,bf->pab", weights, causes, causes)
    normal += _STEADYING * np.trace(normal, axis1=1, axis2=2)[:, None, None] * np.eye(2)
    shifts = np.linalg.solve(normal, ((weights * turns) @ causes.T)[..., None])[..., 0] @ np.array([1, 1j])
    away = places - places.mean()
    rest = shifts - places * np.vdot(away, shifts).real / (np.vdot(away, away).real + 1e-9)
    direction = np.exp(1j * np.angle(rest.mean()))
    return complex(direction * _usual((rest / direction).real, *_SHIFTS))


def _usual(values: Array, least: float, most: float) -> float:
    """The median, if it holds in most patches."""
    median = float(np.median(values))
    if abs(median) < least or np.mean(values / median > _IN_A_PATCH) < _MOST_PATCHES:
        return 0.0
    return min(max(median, -most), most)


def _agreed(values: Array, places: Array, least: float, most: float) -> float:
    """The same, if it also holds all round the picture."""
    usual, quarters = _usual(values, least, most), 2 * (places.real > 0) + (places.imag > 0)
    parts = [np.median(values[quarters == quarter]) * usual for quarter in set(quarters.tolist())]
    return usual if len(parts) > 2 and min(parts) > _IN_A_QUARTER * usual**2 else 0.0

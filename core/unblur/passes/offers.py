"""The sharpening passes of `auto`. Each offers a sharper picture, among which the threshold then chooses.

Two are single passes, a mild and a bold one. The third repeats: it inverts the blur as far as the noise
allows, keeps the slopes that stand out of the noise, and draws the next pass towards those. (This is
ADMM on total variation.)
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..blur import Blur, kernel_response
from ..fourier import backward, filtered, forward, frequencies, kernel_spectrum, roughness
from ..grain import Peaks
from .slopes import SlopeThreshold
from .unknown import completed

# Dampings, relative to that of the repeated passes.
_MILD, _BOLD, _COLOUR = 2.5, 0.2, (8.0, 0.8)
# How strongly a pass is drawn away from negative light, relative to the slopes.
_BLACK_PULL = 0.7
_NOTCH_WIDTH = 0.03  # cycles a pixel


class Offers(NamedTuple):
    """Planes of grey, and for colour what a mild and a bold pass add to each channel less its mean."""

    mild: Array
    bold: Array
    repeated: Array
    residual: Array  # what `repeated`, blurred again, leaves unexplained
    colour: Array | None
    grey_change: Array | None  # what those two passes add to grey


@dataclass(frozen=True)
class Inversion:
    """`damping` holds back the frequencies that noise has drowned. Slopes below `slope` are noise."""

    blur: Blur
    damping: float
    slope: float
    count: int
    screen: Peaks

    def offers(self, planes: Array, noise: Array, outside: Array | None, blown: Array | None) -> Offers:
        """`planes` is C×H×W, and wraps round smoothly. `noise` scales `slope` for each pixel."""
        shape, filters = planes.shape[1:], _filters(self, planes.shape[1:])
        recorded = grey = planes[0] if len(planes) == 1 else planes.sum(0) / len(planes)
        if outside is not None and blown is not None:
            grey = completed(grey, outside, blown, filters.misfit)
        spectrum = forward(grey)
        if self.screen:
            spectrum *= filters.notches
        mild, bold = (backward(spectrum * part, shape) for part in (filters.mild, filters.bold))
        sharp = self._repeated(spectrum, bold, noise, filters)
        residual = backward(spectrum - sharp * filters.blur, shape)
        repeated = backward(sharp, shape)
        if self.screen:
            spared = grey - backward(spectrum, shape)
            mild, bold, repeated = mild + spared, bold + spared, repeated + spared
        hues = planes[:-1] - recorded
        if not hues.size or np.abs(hues).max() < 1e-6:
            return Offers(mild, bold, repeated, residual, None, None)
        colour = np.empty((2, *planes.shape), np.float32)
        for channel, hue in enumerate(hues):
            if outside is not None and outside.any():
                hue = completed(hue, outside, outside, filters.misfit)
            hue_spectrum = forward(hue)
            for change, part in zip(colour, filters.colour, strict=True):
                change[channel] = backward(hue_spectrum * part, shape)
        colour[:, -1] = -colour[:, :-1].sum(1)
        grey_change = np.stack([backward(spectrum * part, shape) for part in filters.colour])
        return Offers(mild, bold, repeated, residual, colour, grey_change)

    def without_screen(self, planes: Array) -> Array:
        return filtered(planes, _filters(self, planes.shape[1:]).notches)

    def response(self, down: Array, across: Array) -> Array:
        """Of one pass, before any threshold."""
        blur = kernel_response(self.blur.kernel, down, across)
        mask = (1 - blur) * blur.conj() / (np.abs(blur) ** 2 + self.damping * roughness(down, across))
        return 1 + mask * _notches(self.screen, down, across)

    def _repeated(self, spectrum: Array, sharp: Array, noise: Array, filters: "_Filters") -> Array:
        """The spectrum after the last pass. `sharp` is the first."""
        threshold, anchored = SlopeThreshold(self.slope * noise), spectrum * filters.data
        spectrum, overshoot = spectrum * filters.bold, np.zeros_like(sharp)
        for done in range(self.count - 1):
            sharp = backward(spectrum, sharp.shape) if done else sharp
            pull = threshold.pull(sharp)
            overshoot += sharp
            held = np.abs(overshoot)
            np.minimum(overshoot, 0, out=overshoot)
            held *= _BLACK_PULL
            pull += held
            spectrum = forward(pull)
            spectrum *= filters.pull
            spectrum += anchored
        return spectrum


class _Filters(NamedTuple):
    notches: Array
    blur: Array
    misfit: Array
    mild: Array
    bold: Array
    data: Array
    pull: Array
    colour: Array


@lru_cache(maxsize=4)
def _filters(inversion: Inversion, shape: tuple[int, int]) -> _Filters:
    down, across = frequencies(shape)
    blur, notches = kernel_spectrum(inversion.blur.kernel, shape), _notches(inversion.screen, down, across)
    power, damped = np.abs(blur) ** 2, np.float32(inversion.damping * roughness(down, across))
    total = power + damped + inversion.damping * _BLACK_PULL
    responses = (
        notches if inversion.screen else np.ones(1),
        blur,
        damped / (power + damped),
        blur.conj() / (power + _MILD * damped),
        blur.conj() / (power + _BOLD * damped),
        blur.conj() / total,
        inversion.damping / total,
        np.stack([notches * (1 - blur) * blur.conj() / (power + share * damped) for share in _COLOUR]),
    )
    return _Filters(*(response.astype(np.complex64) for response in responses))


def _notches(screen: Peaks, down: Array, across: Array) -> Array:
    """Hides a halftone screen from the passes, which would boost it into moiré."""

    def bell(offset: Array) -> Array:
        return np.exp(-0.5 * (np.sin(np.pi * offset) / np.pi / _NOTCH_WIDTH) ** 2)

    response = np.ones((len(down), len(across)), np.float32)
    for peak_down, peak_across in screen:
        response *= 1 - np.outer(bell(down - peak_down), bell(across - peak_across))
    return response

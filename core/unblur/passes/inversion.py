"""The sharpening passes of `auto`. Each gives a sharper picture, and the fusion network blends them.

Two are Wiener estimates, a mild and a bold one. The third repeats: it inverts the blur as far as the noise
allows, keeps the slopes that stand out of the noise, and draws the next pass towards those. This is total
variation (Rudin, Osher and Fatemi 1992), solved by ADMM (Wang, Yang, Yin and Zhang 2008).
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..arrays import Array, singles
from ..fourier import backward, filtered, forward, frequencies, kernel_spectrum, roughness
from ..grain import Peaks
from ..psf.base import Blur
from .slopes import SlopeThreshold
from .unknown import ROUNDS, Unknown, completed

# Regularisations, relative to that of the repeated passes.
_MILD, _BOLD = 2.5, 0.12
# How strongly a pass is drawn away from negative light, relative to the slopes.
_BLACK_PULL = 0.7
_NOTCH_WIDTH = 0.03  # cycles a pixel
_SMALL_DISC, _SHORT_KERNEL = 4.0, 5.0  # σ
# How far echoes carry: in σ, and at most in pixels, by whether this is one zone of a roll.
_ECHO, _FURTHEST_ECHO = 40, {False: 72, True: 32}


class Deconvolved(NamedTuple):
    mild: Array
    bold: Array
    repeated: Array
    residual: Array  # what `repeated`, blurred again, leaves unexplained


@dataclass(frozen=True)
class Inversion:
    """`regularisation` holds back the frequencies that noise has drowned. Slopes below `slope` are noise."""

    blur: Blur
    regularisation: float
    slope: float
    count: int
    screen: Peaks
    is_rolled: bool = False

    @property
    def rounds(self) -> int:
        """For what is unknown. A small disc needs fewer."""
        return ROUNDS // 2 if self.blur.is_round and self.blur.widest < _SMALL_DISC else ROUNDS

    @property
    def echo(self) -> float:
        """How far a blur with zeros makes the passes reach, in pixels."""
        return max(min(_ECHO * self.blur.widest, _FURTHEST_ECHO[self.is_rolled]), 2 * self.blur.reach)

    def shortened(self, responses: Array, shape: tuple[int, int], step: int = 1) -> Array:
        """A disc's zeros are whole rings, whose faint echoes would carry far. `step` is a pixel's size."""
        if not (self.blur.has_zeros and self.blur.is_round):
            return responses
        down, across = (singles(np.fft.fftfreq(length, 1 / length) * step / self.echo) for length in shape)
        fading = np.cos(np.pi / 2 * (np.hypot(down[:, None], across) - 1 / 3).clip(0, 1)) ** 2
        found = forward(backward(responses.astype(np.complex64), shape) * fading)
        # Even light must stay as it is.
        return np.asarray(found + (responses - found)[..., :1, :1])

    def deconvolve(self, grey: Array, noise: Array, unknown: Unknown | None) -> Deconvolved:
        """`grey` wraps round smoothly. `noise` scales `slope` for each pixel."""
        shape, filters = grey.shape, _filters(self, grey.shape)
        grey = completed(grey, unknown, filters.misfit, self.rounds) if unknown else grey
        spectrum = forward(grey)
        if self.screen:
            spectrum *= filters.notches
        bold = backward(spectrum * filters.bold, shape)
        sharp = self._repeated(spectrum, bold, noise, filters)
        residual = backward(spectrum - sharp * filters.blur, shape)
        mild, repeated = backward(spectrum * filters.mild, shape), backward(sharp, shape)
        if self.screen:
            spared = grey - backward(spectrum, shape)
            mild, bold, repeated = mild + spared, bold + spared, repeated + spared
        return Deconvolved(mild, bold, repeated, residual)

    def without_screen(self, planes: Array) -> Array:
        return filtered(planes, _filters(self, planes.shape[1:]).notches)

    def mask(self, blur: Array, down: Array, across: Array, caution: float = 1.0) -> Array:
        """What one pass adds to each frequency, before the fusion, where the blur has this response.

        `caution` scales the regularisation.
        """
        damped = caution * self.regularisation * roughness(down, across)
        mask = (1 - blur) * blur.conj() * (1 / (np.abs(blur) ** 2 + damped))
        return mask * _notches(self.screen, down, across)

    def misfit(self, power: Array, down: Array, across: Array) -> Array:
        """The share of each frequency that one pass leaves unexplained. `power` is the blur's."""
        # A long kernel has zeros at low frequencies, which the regularisation alone would hardly show.
        damped = self.regularisation * max(self.blur.widest / _SHORT_KERNEL, 1) ** 2 * roughness(down, across)
        return damped / (power + damped)

    def _repeated(self, spectrum: Array, sharp: Array, noise: Array, filters: "_Filters") -> Array:
        """The spectrum after the last pass. `sharp` is the first."""
        if self.count == 1:
            return spectrum * filters.bold
        threshold, anchored = SlopeThreshold(self.slope * noise), spectrum * filters.data
        overshoot = np.zeros_like(sharp)
        for done in range(self.count - 1):
            sharp = backward(spectrum, sharp.shape) if done else sharp
            pull = threshold.pull(sharp)
            overshoot += sharp
            held = np.abs(overshoot)
            overshoot -= held
            overshoot *= 0.5  # which leaves the part below black
            held *= _BLACK_PULL
            pull += held
            spectrum = forward(pull)
            spectrum *= filters.pull
            spectrum += anchored
        return spectrum


class _Filters(NamedTuple):
    notches: Array
    blur: Array
    misfit: Array  # only for a blur that echoes
    mild: Array
    bold: Array
    data: Array
    pull: Array


@lru_cache(maxsize=2)
def _filters(inversion: Inversion, shape: tuple[int, int]) -> _Filters:
    down, across = frequencies(shape)
    blur = kernel_spectrum(inversion.blur.kernel, shape)
    down, across, regularisation = singles(down), singles(across), np.float32(inversion.regularisation)
    power, damped = blur.real**2 + blur.imag**2, regularisation * roughness(down, across)
    # A field needs new filters for each zone of each tile, and complex division is slow.
    inverse, mirrored = 1 / (power + damped + regularisation * _BLACK_PULL), blur.conj()
    responses = (
        _notches(inversion.screen, down, across) if inversion.screen else np.ones(1),
        blur,
        inversion.misfit(power, down, across) if inversion.blur.has_zeros else np.zeros(1),
        mirrored * (1 / (power + _MILD * damped)),
        inversion.shortened(mirrored * (1 / (power + _BOLD * damped)), shape),
        mirrored * inverse,
        regularisation * inverse,
    )
    return _Filters(*(response.astype(np.complex64, copy=False) for response in responses))


def _notches(screen: Peaks, down: Array, across: Array) -> Array:
    """Hides a halftone screen from the passes, which would boost it into moiré."""

    def bell(offset: Array) -> Array:
        return np.exp(-0.5 * (np.sin(np.pi * offset) / np.pi / _NOTCH_WIDTH) ** 2)

    response = np.ones((len(down), len(across)), np.float32)
    for peak_down, peak_across in screen:
        response *= 1 - np.outer(bell(down - peak_down), bell(across - peak_across))
    return response

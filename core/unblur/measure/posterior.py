"""What blurred windows say of their kernels, whichever sharp picture lies behind them.

This is expectation propagation between the blur and a sparse prior on slopes, as in Sarkar and others (2019).
What the prior adds is a guess of the picture with a known spread, so a kernel's likelihood follows in closed
form. It draws on both the edges and the zeros of the spectrum, and has no pull towards no blur at all.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Array, singles
from ..fourier import backward, forward, frequencies, roughness
from .outlines import Window, divergence, slopes_of

# Slopes come from a mixture of Gaussians with these variances, in planes whose own is 1.
_VARIANCES = np.geomspace(1e-4, 3, 8, dtype=np.float32)[:, None]
_SHARES = _VARIANCES**-0.35
_FIRST_SPREAD, _DAMPING = 0.05, 0.7
# The prior is tabled at these lengths of a slope, in units of its error.
_LENGTHS = 40 * np.linspace(0, 1, 256, dtype=np.float32) ** 2
# A frequency that misses by more than this many times its variance belongs to a pattern.
_OUTLIER = 6


class Quadratic(NamedTuple):
    """Minus the log likelihood round the present responses, for each window and frequency."""

    curvature: Array
    gradient: Array


class Posterior:
    def __init__(self, window: Window, margin: int) -> None:
        """`margin` is at least a kernel's reach."""
        self._given, self._known = window.padded(margin)
        self.shape, count = self._given.shape[1:], len(self._given)
        self._noise = np.square(singles(window.noise)).reshape(-1, 1, 1)
        self._roughness = singles(roughness(*frequencies(self.shape))) + np.float32(1e-9)
        self._blurred = forward(self._given)
        self._slopes = np.zeros((2, *self._given.shape), np.float32)
        self._guess = np.zeros_like(self._blurred)
        self._spread = np.full((count, 1, 1), _FIRST_SPREAD, np.float32)
        self._damping = np.float32(1)

    def update(self, responses: Array, misfit: float) -> None:
        """One round. `misfit` is the error that the kernels still cause, as a share of the contrast."""
        noise, pull = self._noise + np.float32(misfit**2), self._roughness / self._spread
        variances = 1 / (_power(responses) / noise + pull)
        sharp = responses.conj() * self._blurred * (variances / noise) + self._guess * (pull * variances)
        self._blurred = forward(np.where(self._known, self._given, backward(sharp * responses, self.shape)))
        # Each side hands on only what it has added.
        spread = (self._roughness * variances).mean((1, 2), keepdims=True) / 2
        slopes, spread = _without(slopes_of(backward(sharp, self.shape)), spread, self._slopes, self._spread)
        slopes, spread = _without(*_shrunk(slopes, spread), slopes, spread)
        self._slopes += self._damping * (slopes - self._slopes)
        self._spread = np.square((1 - self._damping) * self._spread**0.5 + self._damping * spread**0.5)
        self._guess, self._damping = forward(divergence(self._slopes)), np.float32(_DAMPING)
        self._guess *= 1 / self._roughness

    def quadratic(self, responses: Array, misfit: float) -> Quadratic:
        unknown, error = self._spread / self._roughness, self._blurred - responses * self._guess
        weights = 1 / (_power(responses) * unknown + self._noise + np.float32(misfit**2))
        weights[:, 0, 0] = 0
        unknown *= weights
        spare = 1 - np.minimum(weights * _power(error), _OUTLIER)
        return Quadratic(
            weights * _power(self._guess) + unknown,
            responses * (unknown * spare) - error * self._guess.conj() * weights,
        )


def _shrunk(slopes: Array, spread: Array) -> tuple[Array, Array]:
    """The means of slopes that were read with this variance, and their own mean variance."""
    total, squares = _VARIANCES + spread, _LENGTHS**2 * spread
    odds = np.log(_SHARES / total) - squares / (2 * total)
    chances = np.exp(odds - odds.max(1, keepdims=True))
    chances /= chances.sum(1, keepdims=True)
    kept, kept_squared = ((chances * (_VARIANCES / total) ** power).sum(1) for power in (1, 2))
    variances = kept * spread[:, 0] + (kept_squared - kept**2) * squares[:, 0] / 2
    roots = np.sqrt(np.sqrt((slopes[0] ** 2 + slopes[1] ** 2) * (1 / (spread * _LENGTHS[-1] ** 2))))
    entries = np.rint(roots.clip(0, 1) * (len(_LENGTHS) - 1)).astype(np.intp)
    entries += len(_LENGTHS) * np.arange(len(entries))[:, None, None]
    left = variances.take(entries[:, ::2, ::2]).mean((1, 2), keepdims=True)
    return slopes * kept.take(entries), np.minimum(left, 0.95 * spread)


def _without(mean: Array, variance: Array, known: Array, known_variance: Array) -> tuple[Array, Array]:
    """One Gaussian divided by another."""
    left = 1 / (1 / variance - 1 / known_variance)
    return mean * (left / variance) - known * (left / known_variance), left


def _power(spectra: Array) -> Array:
    return np.asarray(spectra.real**2 + spectra.imag**2)

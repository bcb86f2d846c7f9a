"""A free kernel, such as an unsteady hand draws. It is found coarse to fine, in turns with the picture."""

import math
from typing import NamedTuple

import numpy as np

from ...arrays import Array, box_mean, resampling, singles
from ...fourier import backward, forward, quick_length
from ...psf.kernels import centred, rescaled, softened
from ..outlines import Outlines, Window, below_paper, slopes_of

_ROUNDS, _GUESSED_LEVELS = 6, 2
# The price of a slope falls from the first to the second. From a lower start the kernel shrinks to a point.
_PRICES = (2e-2, 1e-3)
_POLISHING_PRICE = 4e-4


class _Style(NamedTuple):
    paper: float  # see Outlines
    smoothing: float  # keeps the kernel from breaking up into specks
    haze: float  # the share of its peak below which it is cut off


_SEARCH = _Style(0, 0.006, 0.05)
_POLISH = {False: _Style(0, 0.002, 0.04), True: _Style(0.8, 0.003, 0.05)}


def unbroken_share(kernel: Array) -> float:
    """How much of the light hangs together with the brightest point, as all does on a hand's path."""
    lit, joined = box_mean(singles(kernel > 0.03 * kernel.max()), 1) > 0.05, kernel == kernel.max()
    while not np.array_equal(joined, grown := lit & (box_mean(singles(joined), 1) > 0.05)):
        joined = grown
    return float(kernel[joined].sum() / kernel[lit].sum())


def propose_shake(window: Window, reach: int, paper: float, guess: Array | None = None) -> Array:
    """A kernel of about this reach at most. Dense type needs a `paper` weight."""
    planes, known = window
    planes, style = (below_paper(planes), _Style(paper, 0.05, 0.1)) if paper else (planes, _SEARCH)
    levels = max(math.ceil(2 * math.log2(reach / 4)), 0)
    kernel = np.outer([1, 2, 1], [1, 2, 1]) / 16
    if guess is not None:
        # Reduced further, rows of type would merge and be taken for the kernel.
        levels = min(levels, _GUESSED_LEVELS)
        kernel = rescaled(guess, 2 ** (-levels / 2), math.ceil(reach * 2 ** (-levels / 2)))
    for level in range(levels, -1, -1):
        step = 2 ** (level / 2)
        down, across = (resampling(length, int(length / step), step) for length in planes.shape[1:])
        if level < levels:
            kernel = rescaled(kernel, math.sqrt(2), math.ceil(len(kernel) // 2 * math.sqrt(2)) + 1)
        wanted = math.ceil(reach / step)
        outlines = Outlines(
            down @ planes @ across.T, down @ known.astype(np.float32) @ across.T > 0.9, wanted, style.paper
        )
        for price in np.geomspace(*_PRICES, _ROUNDS):
            kernel = _refitted(outlines, kernel, float(price), wanted, style)
    return kernel


def polished(window: Window, kernel: Array, on_paper: bool, rounds: int) -> Array:
    """The same kernel, fitted again to fainter edges."""
    reach, style = len(kernel) // 2 + 2, _POLISH[on_paper]
    outlines = Outlines(
        below_paper(window.planes) if on_paper else window.planes, window.known, reach, style.paper
    )
    for _ in range(rounds):
        kernel = _refitted(outlines, kernel, _POLISHING_PRICE, reach, style)
    return kernel


def _refitted(outlines: Outlines, kernel: Array, price: float, reach: int, style: _Style) -> Array:
    """The kernel, nowhere negative, that best turns the outlines' slopes into the blurred ones."""
    sharp = forward(outlines.sharpen(kernel, price))
    shape, side = outlines.blurred.shape, 2 * reach + 1
    own = backward((sharp.real**2 + sharp.imag**2).sum((0, 1)), shape)
    crossed = backward((sharp.conj() * forward(slopes_of(outlines.blurred))).sum((0, 1)), shape)
    if own[0, 0] <= 0:
        return kernel
    # The normal equations need only a small part of those two.
    small = quick_length(2 * side)
    near, far = np.arange(-reach, reach + 1), np.fft.fftfreq(small, 1 / small).astype(int)
    wanted = crossed[np.ix_(near % shape[1], near % shape[2])] / own[0, 0]
    power = np.fft.rfft2(own[np.ix_(far % shape[1], far % shape[2])] / own[0, 0]).real + style.smoothing
    padded = np.pad(kernel, reach)
    start = (len(padded) - side) // 2
    found, ahead = (
        singles(padded[start : start + side, start : start + side]),
        np.zeros((small, small), np.float32),
    )
    ahead[:side, :side] = found
    rate = float(1 / power.max())
    for done in range(30):
        slope = backward(forward(ahead) * power, ahead.shape)[:side, :side] - wanted
        last, found = found, np.maximum(ahead[:side, :side] - rate * slope, 0)
        ahead[:side, :side] = found + done / (done + 3) * (found - last)
    return centred(_cleaned(found, style.haze)) if found.any() else kernel


def _cleaned(kernel: Array, haze: float) -> Array:
    """Without the faint haze and the specks that noise leaves."""
    around = softened(kernel, 1.0)
    grown = (len(around) - len(kernel)) // 2
    around = around[grown:-grown, grown:-grown]
    return kernel * (around > haze * around.max())

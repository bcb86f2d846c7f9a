"""Fit a free kernel, coarse to fine, in turns with a picture of few edges (Cho and Lee 2009)."""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Array, singles
from ..fourier import backward, forward
from ..psf.kernels import centred, rescaled, softened
from .outlines import Outlines, Window, non_negative, normal_equations

_GUESSED_LEVELS, _STEPS = 2, 30
# The price of a slope falls from round to round. From a lower start the kernel shrinks to a point.
_PRICES = np.geomspace(2e-2, 1e-3, 4).tolist()
_POLISHING_PRICE = 4e-4
# The weights on marks (see Outlines) that suit most pictures, photographs too, and dense type.
USUAL_PAPER, DENSE_PAPER = 0.45, 1.2
# The outlines lean towards the present kernel, so each step goes this much further.
_OVERSHOOT = 1.8
# The peak of a usual path, times its kernel's side. A hand that rests has a far higher one, and a faint tail.
_USUAL_PEAK = 1.2


class _Style(NamedTuple):
    smoothing: float  # keeps the kernel from breaking up into specks
    haze: float  # the share of its peak below which it is cut off


_SEARCH, _POLISH = _Style(0.05, 0.1), _Style(0.003, 0.04)


def sought_kernel(window: Window, reach: int, paper: float, guess: Array | None = None) -> Array:
    """A kernel of about this reach at most."""
    levels = max(math.ceil(2 * math.log2(reach / 4)), 0)
    kernel = np.outer([1, 2, 1], [1, 2, 1]) / 16
    if guess is not None:
        # Reduced further, rows of type would merge and be taken for the kernel.
        levels = min(levels, _GUESSED_LEVELS)
        kernel = rescaled(guess, 2 ** (-levels / 2), math.ceil(reach * 2 ** (-levels / 2)))
    for level in range(levels, -1, -1):
        step = 2 ** (level / 2)
        if level < levels:
            kernel = rescaled(kernel, math.sqrt(2), math.ceil(len(kernel) // 2 * math.sqrt(2)) + 1)
        wanted = math.ceil(reach / step)
        outlines = Outlines(window.reduced(step), wanted, paper)
        for price in _PRICES:
            kernel = _refitted(outlines, kernel, price, wanted, _SEARCH)
    return kernel


def polished(window: Window, kernel: Array, rounds: int, paper: float = USUAL_PAPER) -> Array:
    """The same kernel, fitted again to fainter edges."""
    reach = len(kernel) // 2 + 2
    outlines = Outlines(window, reach, paper)
    for _ in range(rounds):
        kernel = _refitted(outlines, kernel, _POLISHING_PRICE, reach, _POLISH)
    return kernel


def _refitted(outlines: Outlines, kernel: Array, price: float, reach: int, style: _Style) -> Array:
    """The kernel, nowhere negative, that best turns the outlines' slopes into the blurred ones."""
    own, crossed = outlines.correlations(kernel, price)
    if own[0, 0] <= 0:
        return kernel
    power, wanted = normal_equations(own / own[0, 0], crossed / own[0, 0], reach)
    power += style.smoothing
    side, small = 2 * reach + 1, len(power)
    padded = np.pad(kernel, reach)
    start = (len(padded) - side) // 2
    grid = np.zeros((small, small), np.float32)

    def curved(values: Array) -> Array:
        grid[:side, :side] = values
        return backward(forward(grid) * power, grid.shape)[:side, :side]

    first = singles(padded[start : start + side, start : start + side])
    present = curved(first)
    present *= max(float((wanted * first).sum() / ((present * first).sum() + 1e-12)), 0)
    wanted = present + _OVERSHOOT * (wanted - present)
    found = non_negative(curved, wanted, first, float(1 / power.max()), _STEPS)
    return centred(_cleaned(found, style.haze)) if found.any() else kernel


def _cleaned(kernel: Array, haze: float) -> Array:
    """Without the faint haze and the specks that noise leaves."""
    around = softened(kernel, 1.0)
    grown = (len(around) - len(kernel)) // 2
    around = around[grown:-grown, grown:-grown]
    return kernel * (around > haze * min(around.max(), _USUAL_PEAK / len(kernel)))

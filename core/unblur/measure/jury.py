"""Judge a candidate by what it restores: the right blur leaves few and steep edges, and no misfit."""

import numpy as np

from ..arrays import Array
from ..fourier import backward, forward, frequencies, kernel_spectrum, roughness
from ..psf.kernels import rescaled
from .outlines import Outlines, Window, below_paper, slopes_of

# The weights of the terms. The last two offset how cheaply a kernel that is too small explains anything.
_ON_PAPER, _STEEPNESS, _BREADTH = 0.45, 0.4, 0.2


def merit(whole: Window, halved: Window, kernel: Array) -> float:
    """A logarithm, to compare between kernels. `halved` shows more of the picture, at half the size."""
    cost, outlines = _cost(whole, kernel, paper=0, price=1e-3)
    on_paper = _cost(halved, rescaled(kernel, 0.5, len(kernel) // 4 + 1), paper=0.5, price=4e-3)[0]
    shape = outlines.blurred.shape
    blur, rough = kernel_spectrum(kernel, shape), roughness(*frequencies(shape)).astype(np.float32)
    power = np.abs(blur) ** 2
    one_pass = backward(forward(outlines.blurred) * blur.conj() / (power + 0.03 * rough), shape)
    steepness = np.log((np.square(outlines.inside(slopes_of(one_pass))) * whole.known).mean() + 1e-18) / 2
    breadth = -np.log(power + 0.004 * rough).mean()
    return float(_STEEPNESS * steepness + _BREADTH * breadth - cost - _ON_PAPER * on_paper)


def _cost(window: Window, kernel: Array, paper: float, price: float) -> tuple[float, Outlines]:
    """The logarithm of the misfit and the price of the edges."""
    planes = below_paper(window.planes)
    outlines = Outlines(planes, window.known, len(kernel) // 2 + 2, paper)
    outlines.sharpen(kernel, 4 * price)
    edges = outlines.inside(outlines.sharpen(kernel, price) != 0).max(0)
    misfit = np.square((outlines.reblurred - planes) * outlines.scale)
    return float(np.log(((misfit + price * edges) * window.known).mean() + 1e-9)), outlines

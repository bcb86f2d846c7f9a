"""Judge a candidate by what it restores: the right blur leaves few edges, no echoes and no misfit."""

import numpy as np

from ..arrays import Array
from ..fourier import backward, forward, frequencies, kernel_spectrum, roughness
from .outlines import Outlines

_PRICE = 1e-3
_DAMPING = 0.004


def demerits(mixed: Array, known: Array, kernel: Array) -> Array:
    """A logarithm for each of N×H×W planes, to compare between kernels. Less is better."""
    outlines = Outlines(mixed, known, len(kernel) // 2 + 2)
    outlines.sharpen(kernel, 4 * _PRICE)
    edges = outlines.inside(outlines.sharpen(kernel, _PRICE) != 0).max(0)
    misfit = np.square((outlines.reblurred - mixed) * outlines.scale)
    energy = ((misfit + _PRICE * edges) * known).mean((1, 2))
    slopes = _slopes(_one_pass(outlines, kernel)) * known[:, 1:, 1:]
    return np.log(
        (energy + 1e-9) * (slopes.mean((1, 2)) + 1e-9) / np.sqrt(np.square(slopes).mean((1, 2)) + 1e-18)
    )


def _one_pass(outlines: Outlines, kernel: Array) -> Array:
    shape = outlines.blurred.shape
    blur = kernel_spectrum(kernel, shape)
    inverse = blur.conj() / (np.abs(blur) ** 2 + np.float32(_DAMPING * roughness(*frequencies(shape))))
    return outlines.inside(backward(forward(outlines.blurred) * inverse, shape)) / outlines.scale


def _slopes(planes: Array) -> Array:
    return np.sqrt(np.diff(planes, axis=1)[:, :, 1:] ** 2 + np.diff(planes, axis=2)[:, 1:] ** 2)

"""What the score network sees of the passes: in each block of 4×4 pixels, signs that they are right or wrong.

A right blur leaves steeper and sparser edges, and explains the picture. A wrong one overshoots, rings where
the picture was flat, or goes below black. Like those of Liu and others (2013), the measures need no
reference. None changes when the picture is turned or mirrored.
"""

import numpy as np

from ..arrays import Array, halved
from .evidence import FOR_PIXELS, Evidence

SYMPTOMS = 36
_OF_CELLS = 8  # of the signs
# Keeps the roots and ratios of what is nearly 0 tame.
_FAINT = np.float32(1e-4)


def symptoms_of(found: Evidence) -> Array:
    """Rows × columns × SYMPTOMS. The evidence must have even sides, and these are spoilt where it is."""
    mild, bold, repeated, residual, detail = found.signs[:FOR_PIXELS].reshape(5, *found.lightness.shape)
    of_cells, inverse = found.signs[FOR_PIXELS:][:_OF_CELLS], 1 / found.contrast
    lightness, steps = found.lightness, found.steps
    before, after, eased = (
        _slopes(part) * inverse for part in (lightness, lightness + steps[2], lightness + steps[0])
    )
    squares = [_dot(part, part) for part in (before, after, eased)]
    powers = [_dot(part, part) for part in (mild, bold, repeated, residual, detail, repeated - mild)]
    powers += [*squares, _dot(after - before, after - before)]
    for step in (steps[0], steps[2]):
        for beyond in (step - steps[5], steps[4] - step):
            np.maximum(beyond, 0, out=beyond)
            powers.append(_dot(beyond, beyond) * inverse * inverse)
    sizes = np.sqrt(halved(np.stack(powers)) + _FAINT)
    mean = repeated.sum(0)
    products = [
        _dot(mild, repeated),
        _dot(bold, repeated),
        _dot(detail, repeated),
        _dot(before, after),
        mean * (of_cells[5] + of_cells[6]),
        mean,
        mean * powers[2],
        _dot(residual, repeated),
        *(np.sqrt(part) for part in squares),
        *((lightness + step < 0).sum(0, dtype=np.float32) for step in steps[:2]),
    ]
    shared = halved(np.stack(products))
    for number, (one, other) in enumerate(((0, 2), (1, 2), (4, 2), (6, 7))):
        shared[number] /= sizes[one] * sizes[other]
    growth = np.log(sizes[7:8] / sizes[6:7])
    return np.moveaxis(np.concatenate([np.sqrt(sizes), np.arcsinh(shared), growth, halved(of_cells)]), 0, 2)


def _slopes(folded: Array) -> Array:
    """Down and across, within each cell and from it to its neighbours."""
    slopes, sums = np.zeros_like(folded), folded.sum(0)
    np.subtract(folded[2] + folded[3], folded[0] + folded[1], out=slopes[0])
    np.subtract(folded[1] + folded[3], folded[0] + folded[2], out=slopes[1])
    np.subtract(sums[2:], sums[:-2], out=slopes[2, 1:-1])
    np.subtract(sums[:, 2:], sums[:, :-2], out=slopes[3, :, 1:-1])
    slopes[2:] *= 1 / 8
    return slopes


def _dot(one: Array, other: Array) -> Array:
    return np.asarray(np.einsum("krc,krc->rc", one, other))

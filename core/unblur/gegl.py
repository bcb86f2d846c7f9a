"""A plan as GIMP's own filters, which are GEGL operations on linear light."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .arrays import Array
from .passes.sharpen import SharpenPasses
from .passes.unsharp import UnsharpPasses
from .planning.plan import Plan
from .psf.kernels import gaussian_response

Filter = dict[str, Any]

_MOST_AMOUNT = 300  # GEGL's limit
_RECURSIVE_FROM = 1.0  # the radius from which GEGL's blur is only roughly a Gaussian
# The four taps of that blur, each as a cubic in its parameter q.
_RECURSION = np.array(
    [
        [1.57825, 2.44413, 1.4281, 0.422205],
        [0, -2.44413, -2.85619, -1.26661],
        [0, 0, 1.4281, 1.26661],
        [0, 0, 0, -0.422205],
    ]
)


def filters_for(plan: Plan) -> list[Filter]:
    """Each filter's operation, name and properties, in the order in which they run."""
    if isinstance(plan.passes, SharpenPasses):
        return [_matrix_filter(matrix) for matrix in _sharpen_matrices(plan.passes, plan.strength)]
    if isinstance(plan.passes, UnsharpPasses):
        return [_mask_filter(*mask) for mask in _refitted_masks(plan.passes, plan.strength).T.tolist()]
    assert not plan.passes
    return []


def _mask_filter(radius: float, amount: float) -> Filter:
    properties = {"std-dev": radius, "scale": amount}
    return {"operation": "gegl:unsharp-mask", "name": "Unblur: Unsharp Mask", "properties": properties}


def _matrix_filter(matrix: Array) -> Filter:
    cells = {f"{'abcde'[x]}{y + 1}": float(matrix[y, x]) for y, x in np.ndindex(5, 5)}
    properties = cells | {"normalize": False, "alpha": False}
    return {"operation": "gegl:convolution-matrix", "name": "Unblur: Sharpen", "properties": properties}


def _sharpen_matrices(passes: SharpenPasses, strength: float) -> list[Array]:
    """With z for one pass, 1 + strength·(zⁿ − 1) has real factors of degree 1 or 2: 5×5 matrices."""
    weight, count = passes.sharpness / (100 - passes.sharpness), passes.count
    once = np.pad(np.full((3, 3), -weight / 8), 1)
    once[2, 2] = 1 + weight
    twice = sum(once[2 + y, 2 + x] * np.roll(once, (y, x), (0, 1)) for y in (-1, 0, 1) for x in (-1, 0, 1))
    powers = np.array([np.pad([[1]], 2), once, twice])
    roots = np.roots([strength, *[0] * (count - 1), 1 - strength])
    # A real root is a 3×3 matrix, for which GEGL's borders act as ours do.
    groups = [[root, root.conjugate()] if root.imag else [root] for root in roots[roots.imag >= 0]]
    factors = [np.poly(group).real[::-1] for group in groups]
    return [np.tensordot(factor / factor.sum(), powers[: len(factor)], 1) for factor in factors]


def _refitted_masks(passes: UnsharpPasses, strength: float) -> Array:
    """The radii and amounts with which GEGL's masks do what `passes` do at this strength."""
    radii, amounts = np.array(passes.masks).T
    frequency = np.append(0, np.geomspace(0.03 / radii.max(), 0.5, 24))
    wanted = 1 + strength * (passes.response(frequency, frequency) - 1)
    # What a blurred picture holds at each frequency, with its noise.
    content = np.exp(-2 * (np.pi * radii.mean() * frequency) ** 2)
    weight = np.outer(content, content) + 0.01

    def misfit(logs: Array) -> Array:
        response = np.ones_like(wanted)
        for radius, amount in np.exp(logs.reshape(2, -1)).T:
            blurred = _blur_response(radius, frequency)
            response *= 1 + amount * (1 - np.outer(blurred, blurred))
        return (weight * (response - wanted)).ravel()

    gains = (1 + strength * (np.prod(1 + amounts) - 1)) ** (1 / len(amounts))
    # Equal masks would move as one, and no step crosses the change in GEGL's blur: so try several starts.
    spreads = [np.geomspace(low, high, len(radii)) for low, high in ((0.6, 1.3), (0.9, 1.2), (0.8, 0.9))]
    starts = [np.log([radii * spread, np.full(len(radii), gains - 1 + 1e-6)]).ravel() for spread in spreads]
    fits = [_least_squares(misfit, start) for start in starts]
    return np.exp(min(fits, key=lambda logs: float(np.linalg.norm(misfit(logs))))).reshape(2, -1)


def _least_squares(misfit: Callable[[Array], Array], logs: Array) -> Array:
    """Levenberg and Marquardt's method."""
    damping, residual, unit = 1.0, misfit(logs), np.eye(len(logs))
    for _ in range(30):
        slopes = np.array([misfit(logs + 1e-5 * step) - residual for step in unit]) / 1e-5
        step = np.linalg.solve(slopes @ slopes.T + damping * unit, slopes @ residual)
        tried = np.minimum(logs - step.clip(-0.5, 0.5), np.log(_MOST_AMOUNT))
        if np.linalg.norm(left := misfit(tried)) < np.linalg.norm(residual):
            logs, residual, damping = tried, left, damping / 3
        else:
            damping *= 5
    return logs


def _blur_response(radius: float, frequency: Array) -> Array:
    """GEGL's blur along one axis: sampled if narrow, else Young and van Vliet's recursive filter (1995)."""
    if radius < _RECURSIVE_FROM:
        return gaussian_response(radius, frequency)
    q = 0.98711 * radius - 0.9633 if radius >= 2.5 else 3.97156 - 4.14554 * np.sqrt(1 - 0.26891 * radius)
    taps = _RECURSION @ q ** np.arange(4)
    return taps.sum() ** 2 / np.abs(np.exp(-2j * np.pi * np.outer(frequency, range(4))) @ taps) ** 2

"""Means and extremes round each pixel, in a number of sweeps that grows only as the radius's logarithm.

Planes are handled flattened. What wraps round to the next row or plane stays within the tile's margin.
"""

import numpy as np

from ..arrays import Array


def extreme(plane: Array, radius: int, choose: np.ufunc) -> Array:
    """The `np.minimum` or `np.maximum` over a square."""
    return _sweep(plane, _doubling(2 * radius), choose)


def local_mean(plane: Array, radius: int) -> Array:
    """A bell-shaped mean, which reaches between one and two times `radius`."""
    steps = [1 << power for power in range(radius.bit_length())] * 2
    return _sweep(plane * np.float32(0.25 ** len(steps)), steps, np.add)


def _doubling(total: int) -> list[int]:
    steps: list[int] = []
    while (covered := sum(steps)) < total:
        steps.append(min(covered + 1, total - covered))
    return steps


def _sweep(plane: Array, steps: list[int], combine: np.ufunc) -> Array:
    *earlier, last = steps + [step * plane.shape[-1] for step in steps]
    lost, flat = (sum(earlier) + last) // 2, plane.ravel()
    result = np.empty_like(flat)
    result[:lost], result[-lost:] = flat[:lost], flat[-lost:]
    for step in earlier:
        flat = combine(flat[:-step], flat[step:])
    combine(flat[:-last], flat[last:], out=result[lost:-lost])
    return result.reshape(plane.shape)

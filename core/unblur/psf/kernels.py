"""Tools for kernels: square arrays with an odd side. Frequencies are in cycles per pixel."""

import math

import numpy as np

from ..arrays import Array, resampling


def kernel_response(kernel: Array, down: Array, across: Array) -> Array:
    """Real where the kernel is the same after half a turn, and otherwise complex."""
    offsets = np.arange(len(kernel)) - len(kernel) // 2
    rows, columns = (np.exp(-2j * np.pi * np.outer(frequency, offsets)) for frequency in (down, across))
    response = rows @ kernel @ columns.T
    return response.real if np.allclose(kernel, kernel[::-1, ::-1], atol=1e-9) else response


def less(sigma: float, without: float) -> float:
    """The σ that, added to `without`, gives `sigma`."""
    return math.sqrt(max(sigma**2 - without**2, 0))


def bell_kernel(long: float, short: float, angle: float = 0) -> Array:
    if angle % 90:
        # A thinner line would fall between the pixels.
        long, short = max(long, 0.35), max(short, 0.35)
    offsets = np.arange(-math.ceil(4.5 * max(long, short)), math.ceil(4.5 * max(long, short)) + 1)
    points = (offsets - 1j * offsets[:, None]) * np.exp(-1j * math.radians(angle))
    weights = np.exp(
        -((points.real / _sampled_width(long)) ** 2 + (points.imag / _sampled_width(short)) ** 2) / 2
    )
    return weights / weights.sum()


def softened(kernel: Array, sigma: float) -> Array:
    """A kernel, followed by a round Gaussian."""
    bell = bell_kernel(sigma, sigma).sum(0)
    spread = np.array([np.convolve(row, bell) for row in np.eye(len(kernel))])
    return spread.T @ kernel @ spread


def gaussian_response(sigma: float, frequency: Array) -> Array:
    """Along one axis, of a Gaussian that is sampled at whole pixels, as in GIMP's Unsharp Mask."""
    offsets = np.arange(-math.ceil(5 * sigma), math.ceil(5 * sigma) + 1)
    weights = np.exp(-0.5 * (offsets / max(sigma, 1e-3)) ** 2)
    return np.cos(2 * np.pi * np.asarray(frequency)[..., None] * offsets) @ weights / weights.sum()


def centred(kernel: Array) -> Array:
    """Square, of sum 1, no larger than need be, and with its centre of light on the middle pixel."""
    rows, columns = np.nonzero(kernel)
    weights = kernel[rows, columns] / kernel.sum()
    rows, columns = (part - round(float(part @ weights)) for part in (rows, columns))
    reach = int(np.abs(np.r_[rows, columns]).max())
    result = np.zeros((2 * reach + 1,) * 2)
    result[rows + reach, columns + reach] = weights
    return result


def rescaled(kernel: Array, factor: float, reach: int) -> Array:
    matrix = resampling(len(kernel), 2 * reach + 1, 1 / factor, beyond=False)
    kernel = matrix @ kernel @ matrix.T
    return kernel / kernel.sum()


def _sampled_width(sigma: float) -> float:
    """The width to sample at for a variance of σ²: sampling makes a narrow Gaussian narrower still."""
    if sigma >= 0.8:
        return sigma
    widths = np.linspace(0.1, 0.8, 71)
    offsets = np.arange(-4, 5)
    weights = np.exp(-0.5 * (offsets / widths[:, None]) ** 2)
    return float(np.interp(sigma**2, (weights * offsets**2).sum(1) / weights.sum(1), widths))

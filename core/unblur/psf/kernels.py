"""Tools for kernels: square arrays with an odd side. Frequencies are in cycles per pixel."""

import math

import numpy as np

from ..arrays import Array, box_mean, resampling

# A hand has rested where this share of the light lies within this radius, and no other place has this share
# of that.
_RESTING_SHARE, _RESTING_RADIUS, _FAINT_TAIL = 0.3, 2, 0.42
# Under a kernel with this reach, the picture may lie visibly far from the centre of light.
_LONG_REACH = 30
# The mean squared difference between two pixels of a photograph grows with this power of their distance.
_GROWTH = 0.5
_PIXEL_SIGMA = 0.7
# Less than this share of the peak does not count as lit.
_DARK = 0.03
# A piece with less than this share of the light is a speck.
_SPECK = 0.1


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
    spread, rows = np.zeros((len(kernel), len(kernel) + len(bell) - 1)), np.arange(len(kernel))[:, None]
    spread[rows, rows + np.arange(len(bell))] = bell
    return spread.T @ kernel @ spread


def gaussian_response(sigma: float, frequency: Array) -> Array:
    """Along one axis, of a Gaussian that is sampled at whole pixels, as in GIMP's Unsharp Mask."""
    offsets = np.arange(-math.ceil(5 * sigma), math.ceil(5 * sigma) + 1)
    weights = np.exp(-0.5 * (offsets / max(sigma, 1e-3)) ** 2)
    return np.cos(2 * np.pi * np.asarray(frequency)[..., None] * offsets) @ weights / weights.sum()


def anchored(kernel: Array, scale: int = 1) -> Array:
    """Centred where the picture is seen to lie, so that it does not shift. `scale` is a pixel's size."""
    kernel = centred(kernel)
    is_long = len(kernel) // 2 * scale >= _LONG_REACH
    return centred(kernel, _resting_place(kernel) or (_least_moved_place(kernel) if is_long else None))


def _resting_place(kernel: Array) -> tuple[int, int] | None:
    side = 2 * _RESTING_RADIUS + 1
    near = box_mean(np.pad(kernel, side), _RESTING_RADIUS)[side:-side, side:-side] * side**2
    away = np.hypot(*(np.indices(near.shape) - np.reshape(divmod(near.argmax(), len(near)), (2, 1, 1))))
    if near.max() < _RESTING_SHARE or not 0 < near[away > side].max(initial=0) < _FAINT_TAIL * near.max():
        return None
    row, column = np.unravel_index((near * softened(kernel, 1)[5:-5, 5:-5]).argmax(), near.shape)
    return int(row), int(column)


def _least_moved_place(kernel: Array) -> tuple[int, int]:
    """That from which the light's moves make the least difference to a usual picture."""
    shape = (2 * len(kernel),) * 2
    moves = np.fft.fftfreq(shape[0], 1 / shape[0])
    differences = (moves[:, None] ** 2 + moves**2 + _PIXEL_SIGMA**2) ** (_GROWTH / 2)
    errors = np.fft.irfft2(np.fft.rfft2(kernel, shape) * np.fft.rfft2(differences), shape)
    return divmod(int(errors[: len(kernel), : len(kernel)].argmin()), len(kernel))


def centred(kernel: Array, middle: tuple[int, int] | None = None) -> Array:
    """Square, of sum 1, no larger than need be, and with its centre of light, or `middle`, in the middle."""
    rows, columns = np.nonzero(kernel)
    weights = kernel[rows, columns] / kernel.sum()
    row, column = middle or (round(float(part @ weights)) for part in (rows, columns))
    rows, columns = rows - row, columns - column
    reach = int(np.abs(np.r_[rows, columns]).max())
    result = np.zeros((2 * reach + 1,) * 2)
    result[rows + reach, columns + reach] = weights
    return result


def drawn(points: Array, weights: Array) -> Array:
    """The kernel of these weights at these points, which are across + i·down from its middle."""
    reach = int(np.abs(np.r_[points.real, points.imag]).max()) + 1
    rows, columns = (
        (1 - np.abs(np.arange(-reach, reach + 1)[:, None] - part)).clip(0)
        for part in (points.imag, points.real)
    )
    return np.asarray((rows * weights) @ columns.T / weights.sum())


def correlation(one: Array, other: Array) -> tuple[float, Array]:
    """How alike two kernels are at the best shift, less their finest detail, and that shift of `other`."""
    one, other = softened(one, _PIXEL_SIGMA), softened(other, _PIXEL_SIGMA)
    side = len(one) + len(other)
    crossed = np.fft.irfft2(np.fft.rfft2(one, (side, side)) * np.fft.rfft2(other, (side, side)).conj())
    shift = np.array(np.unravel_index(crossed.argmax(), crossed.shape)) - (len(one) - len(other)) // 2
    return float(crossed.max() / (np.linalg.norm(one) * np.linalg.norm(other))), (
        shift + side // 2
    ) % side - side // 2


def connected(lit: Array, seed: Array) -> Array:
    """The part of the `lit` pixels that hangs together with those of `seed`."""
    while not np.array_equal(seed, grown := lit & _grown(seed)):
        seed = grown
    return seed


def _grown(mask: Array) -> Array:
    for _ in range(2):
        mask, before = mask.copy(), mask
        mask[1:] |= before[:-1]
        mask[:-1] |= before[1:]
        mask = mask.T
    return mask


def unbroken_share(kernel: Array) -> float:
    """How much of the light hangs together with the brightest point, as all does on a hand's path."""
    lit = _grown(kernel > _DARK * kernel.max())
    joined = connected(lit, kernel == kernel.max())
    return float(kernel[joined].sum() / kernel[lit].sum())


def without_specks(kernel: Array) -> Array:
    """Without the pieces that lie apart and hold little light. Those are the scene's own edges and echoes."""
    left, kept = _grown(kernel > 0), np.zeros_like(kernel)
    while (rest := kernel * left).sum() > _SPECK * kernel.sum():
        piece = connected(left, np.arange(rest.size).reshape(rest.shape) == rest.argmax())
        kept += rest * piece * (not kept.any() or rest[piece].sum() > _SPECK * kernel.sum())
        left &= ~piece
    return kept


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

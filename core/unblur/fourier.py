"""Filtering in frequency space, in float32."""

from typing import Any

import numpy as np

from .arrays import Array


def frequencies(shape: tuple[int, ...]) -> tuple[Array, Array]:
    """The vertical and horizontal frequencies of `forward`'s result for planes of this shape."""
    return np.fft.fftfreq(shape[-2]), np.fft.rfftfreq(shape[-1])


def forward(planes: Array) -> Array:
    # With the default norm numpy computes in float64, at half the speed.
    spectrum = np.fft.rfft(planes, norm="ortho")
    return np.fft.fft(spectrum, axis=-2, norm="ortho", out=spectrum)


def backward(spectrum: Array, shape: tuple[int, ...]) -> Array:
    return np.fft.irfft(np.fft.ifft(spectrum, axis=-2, norm="ortho"), shape[-1], norm="ortho")


def whole_plane(half: Array, width: int) -> Array:
    """A power at all frequencies, from the half that `forward` gives for planes of this width."""
    mirrored = np.roll(half[::-1], 1, 0)[:, (width - 1) // 2 : 0 : -1]
    return np.hstack([half, mirrored])


def filtered(planes: Array, response: Array) -> Array:
    """Each plane times `response` in frequency space. The planes wrap round at their edges."""
    result = np.empty_like(planes)
    for source, target in zip(planes, result, strict=True):
        spectrum = forward(source)
        spectrum *= response
        target[...] = backward(spectrum, source.shape)
    return result


def tapered(planes: Array, width: int) -> Array:
    """A copy whose rim fades to the mean, since a jump where the FFT wraps round would ring inwards."""
    result, mean = planes.copy(), planes[..., ::4, ::4].mean((-2, -1), keepdims=True)
    ramp = (np.arange(width, dtype=np.float32) + 0.5) / width
    ramp -= np.sin(2 * np.pi * ramp) / (2 * np.pi)
    for rim, shares in (
        (result[..., :width, :], ramp[:, None]),
        (result[..., -width:, :], ramp[::-1, None]),
        (result[..., :width], ramp),
        (result[..., -width:], ramp[::-1]),
    ):
        rim[...] = mean + (rim - mean) * shares
    return result


def quick_length(least: int) -> int:
    """The next length that the FFT is quick on."""
    return min(odd << max(-(-least // odd) - 1, 1).bit_length() for odd in (1, 3, 5, 9, 15))


def kernel_spectrum(kernel: Array, shape: tuple[int, ...]) -> Array:
    """What a kernel, or each of a stack, multiplies `forward`'s result by."""
    planes, side = np.zeros((*kernel.shape[:-2], *shape[-2:]), np.float32), kernel.shape[-1]
    offsets = np.arange(side) - side // 2
    places: Any = ..., offsets[:, None] % shape[-2], offsets % shape[-1]
    if side <= min(shape[-2:]):
        planes[places] = kernel * np.sqrt(shape[-2] * shape[-1])
    else:
        np.add.at(planes, places, kernel * np.sqrt(shape[-2] * shape[-1]))
    return forward(planes)


def roughness(down: Array, across: Array) -> Array:
    """The power that taking slopes gives each frequency."""
    return 4 * np.sin(np.pi * down[:, None]) ** 2 + 4 * np.sin(np.pi * across) ** 2

"""Each method as plainly as it can be written: float64, the whole picture at once, no tables."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tests.pictures.scanner import convolve, gaussian
from unblur.psf.kernels import kernel_response


def sharpen(light, sharpness, passes):
    weight = sharpness / (100 - sharpness)
    neighbours = np.array([[1, 1, 1], [1, 0, 1], [1, 1, 1]]) / 8
    for _ in range(passes):
        light = light + weight * (light - convolve(light, neighbours))
    return light


def unsharp(light, masks):
    for radius, amount in masks:
        light = (1 + amount) * light - amount * convolve(light, gaussian(radius))
    return light


def repeated_passes(grey, inversion):
    """The TV estimate, for even noise, on a picture that wraps round."""

    def step(plane, axis, shift=-1):
        return np.roll(plane, shift, axis) - plane

    def crossing(slope, axis):
        slope = slope + np.roll(slope, -1, axis)
        return (slope + np.roll(slope, 1, 1 - axis)) / 4

    down, across = (np.fft.fftfreq(length) for length in grey.shape)
    blur = kernel_response(inversion.blur.kernel, down, across)
    damped = inversion.regularisation * (
        4 * np.sin(np.pi * down[:, None]) ** 2 + 4 * np.sin(np.pi * across) ** 2
    )
    sharp, wanted, overshoot = filtered(grey, blur.conj() / (abs(blur) ** 2 + 0.12 * damped)), None, 0
    total = abs(blur) ** 2 + damped + 0.7 * inversion.regularisation
    for _ in range(inversion.count - 1):
        slopes = np.array([step(sharp, axis) for axis in (0, 1)])
        slopes = slopes if wanted is None else 2 * slopes - wanted
        length = np.hypot(slopes, [crossing(slopes[1], 0), crossing(slopes[0], 1)])
        kept = slopes * (1 - inversion.slope / np.maximum(length, inversion.slope))
        wanted = 2 * kept - slopes
        bounded = (sharp + overshoot).clip(0)
        overshoot = sharp + overshoot - bounded
        pull = step(wanted[0], 0, 1) + step(wanted[1], 1, 1) + 0.7 * (bounded - overshoot)
        sharp = filtered(grey, blur.conj() / total) + filtered(pull, inversion.regularisation / total)
    return sharp


def shares(signs, facts, weights):
    """The fusion network, on rows × columns × values."""
    hidden = (weights["facts"] @ facts + weights["facts bias"]).clip(0)
    blend = np.r_[1, np.tanh(weights["experts"] @ hidden)]

    def layer(name, values, side=1):
        near = sliding_window_view(values, (side, side), (0, 1)).transpose(0, 1, 3, 4, 2)
        bias = weights[f"{name} bias"] + weights[f"{name} facts"] @ hidden
        return near.reshape(*near.shape[:2], -1) @ np.tensordot(blend, weights[name], 1).T + bias

    fine = layer("in", signs).clip(0)
    corners = [np.s_[row::2, column::2] for row in (0, 1) for column in (0, 1)]
    coarse = layer("down", np.dstack([fine[corner] for corner in corners])).clip(0)
    for name in ("near", "middle", "far"):
        coarse = coarse[1:-1, 1:-1] + layer(name, coarse, 3).clip(0)
    both = fine[6:-6, 6:-6].copy()
    for corner, part in zip(corners, np.dsplit(layer("up", coarse).clip(0), 4), strict=True):
        both[corner] += part
    return layer("out", layer("last", both).clip(0))


def filtered(planes, response):
    return np.fft.ifft2(np.fft.fft2(planes) * response).real

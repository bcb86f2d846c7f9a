"""From light to a file: the sRGB curve, noise of many kinds, and JPEG."""

import io

import numpy as np
from PIL import Image

from unblur.arrays import Array

from .optics import convolve, gaussian
from .scenes import Random, clouds, log_uniform


def to_levels(light: Array) -> Array:
    light = np.maximum(light, 0)
    return 255 * np.where(light <= 0.0031308, 12.92 * light, 1.055 * light ** (1 / 2.4) - 0.055)


def to_light(levels: Array) -> Array:
    values = np.maximum(levels, 0) / 255
    return np.where(values <= 0.04045, values / 12.92, ((values + 0.055) / 1.055) ** 2.4)


def to_bytes(levels: Array) -> Array:
    return levels.round().clip(0, 255).astype(np.uint8)


def through_jpeg(pixels: Array, quality: int) -> Array:
    file = io.BytesIO()
    Image.fromarray(pixels).save(file, "JPEG", quality=quality)
    return np.array(Image.open(file))


def any_jpeg(random: Random, pixels: Array) -> Array:
    """Saved once, or again after a crop has moved the blocks."""
    if random.random() < 0.2:
        shift = tuple(random.integers(0, 8, 2).tolist())
        moved = through_jpeg(np.roll(pixels, shift, (0, 1)), int(random.uniform(70, 96)))
        pixels = np.roll(moved, (-shift[0], -shift[1]), (0, 1))
    return through_jpeg(pixels, int(random.uniform(*((70, 97) if random.random() < 0.75 else (25, 70)))))


def grain(random: Random, shape: tuple[int, ...], widest: float = 1.6) -> Array:
    """Noise of unit deviation that is not white: film grain, clumps, paper fibre or a sensor's streaks."""
    kind, size = random.random(), log_uniform(random, 0.45, widest)
    noise = random.standard_normal(shape, np.float32)
    if kind < 0.15:
        noise = noise**3
    elif kind < 0.3 and shape[0] == shape[1]:
        noise = np.broadcast_to(np.atleast_3d(clouds(random, shape[0], random.uniform(0.3, 0.8))), shape)
        size = 0.4
    stretch = log_uniform(random, 1.2, 2.2) if kind > 0.88 else 1
    noise = convolve(
        noise, gaussian(size * stretch, size / stretch, float(random.choice([0, 90, 180 * kind])))
    )
    return noise / noise.std()


def any_noise(random: Random, levels: Array) -> Array:
    """In levels, for H×W×C levels."""
    noise = random.standard_normal(levels.shape, np.float32) * np.float32(log_uniform(random, 0.4, 4))
    choice = random.random()
    if choice < 0.33:
        shape = levels.shape if random.random() < 0.35 else (*levels.shape[:2], 1)
        noise = noise * random.uniform(0, 0.6) + grain(random, shape) * log_uniform(random, 0.7, 10)
    elif choice < 0.38:
        noise *= 2.5
    elif choice < 0.44:
        noise *= 0.1
    if random.random() < 0.25:
        weight = (np.maximum(levels / 255 + 0.1, 0.01)) ** random.uniform(-0.8, 0.8)
        noise *= weight / weight.mean()
    return noise

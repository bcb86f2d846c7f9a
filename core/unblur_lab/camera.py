"""What a camera does between its sensor and its file."""

from dataclasses import dataclass

import numpy as np

from unblur.arrays import Array, box_mean, singles

from .optics import convolve, disc, gaussian, skirted
from .recording import through_jpeg, to_bytes, to_levels
from .scenes import Random, log_uniform

_TENT = np.outer([1, 2, 1], [1, 2, 1]) / 4


@dataclass(frozen=True)
class Camera:
    photons: float  # at white
    has_mosaic: bool
    contrast: float  # the steepness of its S-curve, or 0 for none
    pivot: float  # the level, with white at 1, at which that is steepest
    lift: float  # how far local tone mapping evens out the brightness
    denoising: float  # detail up to this many times the noise is smoothed away
    sharpening: float
    radius: float
    quality: int

    @classmethod
    def any(cls, random: Random) -> "Camera":
        return cls(
            photons=log_uniform(random, 300, 20000),
            has_mosaic=random.random() < 0.5,
            contrast=random.uniform(1.5, 7) * (random.random() < 0.8),
            pivot=random.uniform(0.35, 0.55),
            lift=random.uniform(0.1, 0.5) * (random.random() < 0.3),
            denoising=random.uniform(0.5, 3) * (random.random() < 0.8),
            sharpening=log_uniform(random, 0.15, 1.4) * (random.random() < 0.85),
            radius=log_uniform(random, 0.7, 2),
            quality=int(random.uniform(72, 98)) * (random.random() < 0.85),
        )

    def shoot(self, random: Random, light: Array) -> Array:
        """The file's pixels, from H×W×C light."""
        light = light.clip(0, 1)
        noise = np.sqrt(light / self.photons + (random.uniform(1, 3) / self.photons) ** 2)
        sensed = light + noise * random.standard_normal(light.shape, np.float32)
        levels = self._toned(_demosaiced(sensed) if self.has_mosaic and light.shape[2] == 3 else sensed)
        if self.denoising:
            levels = _denoised(levels, self.denoising * 130 / self.photons**0.5)
        pixels = to_bytes(self._sharpened(levels))
        if not self.quality:
            return pixels
        return np.atleast_3d(through_jpeg(pixels if pixels.shape[2] == 3 else pixels[..., 0], self.quality))

    @property
    def kernel(self) -> Array:
        """Of its sharpening."""
        return skirted(gaussian(0), gaussian(self.radius), -self.sharpening)

    def ideal(self, light: Array) -> Array:
        """The levels that it would give with a perfect sensor."""
        return self._sharpened(self._toned(light.clip(0, 1))).clip(0, 255)

    def _toned(self, light: Array) -> Array:
        if self.lift:
            around = box_mean(box_mean(singles(light.mean(2)), 20), 20).clip(0) + 0.02
            light = light * ((around / around.mean()) ** -self.lift).clip(1)[..., None]
        values = to_levels(light).clip(0, 255) / 255
        if self.contrast:
            black, white = np.tanh(self.contrast / 2 * (np.arange(2) - self.pivot)).tolist()
            values = (np.tanh(self.contrast / 2 * (values - self.pivot)) - black) / (white - black)
        return singles(255 * values)

    def _sharpened(self, levels: Array) -> Array:
        grey = levels.mean(2, keepdims=True)
        return levels + self.sharpening * (grey - convolve(grey, gaussian(self.radius)))


def at_night(random: Random, light: Array) -> Array:
    """The scene dimmed, with lamps far brighter than white."""
    dark = light.clip(0) ** np.float32(random.uniform(1, 1.6)) * np.float32(log_uniform(random, 0.1, 0.5))
    for _ in range(2):
        lamps, count = np.zeros(light.shape[:2], np.float32), random.integers(1, 7)
        lamps[tuple(random.integers(0, len(light), (2, count)))] = np.exp(random.normal(4.8, 1.3, count))
        colour = singles(random.uniform(0.4, 1, light.shape[2]))
        dark += convolve(lamps, disc(log_uniform(random, 0.8, 4))).clip(0)[..., None] * colour
    return dark


def _demosaiced(light: Array) -> Array:
    """Through Bayer's mosaic: green along the calmer direction, and the others as differences from green."""
    down, across = np.arange(len(light))[:, None] % 2, np.arange(light.shape[1]) % 2
    raw = np.take_along_axis(light, (down + across)[..., None], 2)[..., 0]
    guesses, steps = [], []
    for axis in (0, 1):
        bend = 2 * raw - np.roll(raw, 2, axis) - np.roll(raw, -2, axis)
        guesses.append((np.roll(raw, 1, axis) + np.roll(raw, -1, axis)) / 2 + bend / 4)
        steps.append(np.abs(np.roll(raw, 1, axis) - np.roll(raw, -1, axis)) + np.abs(bend))
    green = np.where(down + across == 1, raw, np.where(steps[0] < steps[1], *guesses))
    red, blue = (green + convolve((raw - green) * (down + across == site), _TENT) for site in (0, 2))
    return np.dstack([red, green, blue])


def _denoised(levels: Array, limit: float) -> Array:
    """Colour is smoothed everywhere, and grey where its detail is faint."""
    smooth = convolve(levels, gaussian(1.3))
    grey = (levels - smooth).mean(2)
    power = box_mean(grey * grey, 2)
    return smooth + (grey * (power + 0.15 * limit**2) / (power + limit**2))[..., None]

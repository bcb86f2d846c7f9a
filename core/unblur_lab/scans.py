"""Scans whose right answer is known, spoilt in every way that we know real ones to be."""

from dataclasses import dataclass, replace

import numpy as np
from PIL import Image, ImageFilter

from unblur.arrays import Array, singles

from .camera import Camera, at_night
from .glass import THINGS, cover_of
from .optics import any_optics, combined, convolve, defocused, disc, gaussian, shake, skirted, streak
from .recording import any_jpeg, any_noise, to_bytes, to_levels, to_light
from .scenes import FINE, PIXEL_SIGMA, Random, clouds, log_uniform, print_page, reduced, typeset

_BODY_FONTS = ("DejaVuSerif", "DejaVuSans", "DejaVuSansMono", "STIXGeneral", "cmr10", "cmss10", "cmss10")
_RESAMPLING = (Image.Resampling.BILINEAR, Image.Resampling.BICUBIC, Image.Resampling.LANCZOS)


@dataclass(frozen=True)
class Scan:
    """The pictures are H×W×C, in sRGB levels.

    truth, clean: the right answer, and the scan without its noise.
    kernel: all that lies between those two.
    own_sigma: the blur that the truth has itself.
    power: the blur took place in light to about this power.
    depth: the σ of a further blur that is meant to be there, at each pixel.
    contrast: the steepness of an S-curve that a camera added after the blur.
    """

    optics: str
    pixels: Array
    truth: Array
    clean: Array
    kernel: Array
    own_sigma: float
    power: float
    depth: Array
    contrast: float = 0.0


def any_scan(random: Random, scene: Array, widest: float = 8, in_light: float = 0.68) -> Scan:
    """A scan of a square scene, with a σ of at most about `widest`, and this chance of a blur in light."""
    light, own_sigma = _with_own_softness(random, _exposed(random, scene))
    depth = np.zeros(light.shape[:2], np.float32)
    if random.random() < 0.1:
        light, depth = _with_depth(random, light)
    optics, kernel = any_optics(random, widest)
    is_enlarged = random.random() < 0.06
    if is_enlarged:
        optics, kernel = "enlarged", gaussian(random.uniform(0, 1.5) * (random.random() < 0.4))
    power, soft = _blurred(random, light, kernel, in_light)
    if light.shape[2] == 3 and random.random() < 0.15:
        soft = _fringed(random, soft)
    if random.random() < 0.22:
        light, soft = _under_glass(random, light, soft)
    truth, clean = to_levels(light).clip(0, 255), to_levels(soft)
    if is_enlarged:
        pixels, clean, resampling = _enlarged(random, clean)
        kernel, power = combined(kernel, resampling), 0.45
    else:
        noise = any_noise(random, clean)
        if random.random() < 0.13:
            clean, noise, processing = _through_camera(random, clean, noise)
            kernel = combined(kernel, processing)
        pixels = to_bytes(clean + noise)
        if random.random() < 0.33:
            pixels = _saved(random, pixels)
    return Scan(optics, pixels, truth, clean.clip(0, 255), kernel, own_sigma, power, depth)


def careful_scan(random: Random, scene: Array, widest: float = 8, in_light: float = 1) -> Scan:
    """One to which nothing happened but its optics, a sensor's noise and perhaps JPEG."""
    light, own_sigma = _with_own_softness(random, _exposed(random, scene))
    optics, kernel = any_optics(random, widest)
    power, soft = _blurred(random, light, kernel, in_light) if in_light < 1 else (1, convolve(light, kernel))
    truth, clean = (to_levels(part).clip(0, 255) for part in (light, soft))
    pixels = to_bytes(clean + random.normal(0, log_uniform(random, 0.5, 3.5), clean.shape))
    pixels = _saved(random, pixels) if random.random() < 0.15 else pixels
    return Scan(optics, pixels, truth, clean, kernel, own_sigma, power, np.zeros(light.shape[:2], np.float32))


def plain_scan(random: Random, optics: str, light: Array, kernel: Array) -> Scan:
    """Of this light as it is, with little noise."""
    truth, clean = to_levels(light), to_levels(convolve(light, kernel))
    pixels = to_bytes(clean + random.normal(0, log_uniform(random, 0.5, 2), clean.shape))
    return Scan(optics, pixels, truth, clean, kernel, PIXEL_SIGMA, 1, np.zeros(light.shape[:2], np.float32))


def small_print_scan(random: Random, side: int) -> Scan:
    """Body type at the edge of what can be read."""
    size = log_uniform(random, 14, 36)
    if random.random() < 0.3:
        light = print_page(random, side, size, _BODY_FONTS).mean(2, keepdims=True)
    else:
        cover = reduced(_in_another_cut(random, typeset(random, side, size, _BODY_FONTS), size))[..., None]
        light = random.uniform(0.5, 0.9) * (1 - cover * (1 - log_uniform(random, 0.02, 0.2)))
    return plain_scan(random, "gaussian", light, gaussian(min(size * random.uniform(0.08, 0.17), 4.2)))


def _in_another_cut(random: Random, ink: Image.Image, size: float) -> Image.Image:
    """Wider or narrower, and often lighter, so that a few faces stand for many."""
    width, height = ink.width * random.uniform(0.85, 1, 2)
    ink = ink.resize(ink.size, Image.Resampling.BICUBIC, (0, 0, width, height))
    if random.random() < 0.4:
        return ink
    spread = np.asarray(ink.filter(ImageFilter.GaussianBlur(size * FINE / 45)), np.float32)
    return Image.fromarray(to_bytes((spread - random.uniform(120, 175)) * 4 + 128))


def camera_scan(random: Random, scene: Array) -> Scan:
    """One that a camera took, with all its processing.

    Of a hand that rests, the kernel is the tail alone, since that says how far to search.
    """
    light, own_sigma = _with_own_softness(random, _exposed(random, scene))
    depth, lens = np.zeros(light.shape[:2], np.float32), gaussian(random.uniform(0.2, 0.8))
    if random.random() < 0.2:
        light, depth = _with_depth(random, light)
    if random.random() < 0.15:
        light = at_night(random, light)
    (optics, kernel), choice, resting = any_optics(random, 8), random.random(), 0.0
    if choice < 0.2:
        optics, kernel = "sharp", gaussian(0)
    elif choice < 0.42:
        optics, kernel = "shake", shake(random, log_uniform(random, 7, 55))
        resting = random.uniform(0.2, 0.6) * (random.random() < 0.35)
    soft = convolve(light, combined(skirted(kernel, gaussian(0.6), resting), lens))
    return _shot(random, Scan(optics, soft, light, soft, combined(kernel, lens), own_sigma, 1, depth))


def still_scan(random: Random, scene: Array) -> Scan:
    """A camera's picture with no shake, but with a pan or a shallow depth of field, which resemble one."""
    light, own_sigma = _with_own_softness(random, _exposed(random, scene))
    depth, choice, far = clouds(random, len(light), 3), random.random(), log_uniform(random, 1.5, 9)
    if choice < 0.3:
        behind = depth > np.percentile(depth, random.uniform(12, 55))
        soft = convolve(light, streak(min(6 * far, 60), random.normal(0, 10)))
        light, depth = np.where(behind[..., None], soft, light), singles(behind * far)
    elif choice < 0.8:
        away = np.abs(depth - np.percentile(depth, random.uniform(5, 95)))
        radii = (2 * far * away / np.percentile(away, 70) - 1).clip(0, 2 * far)
        layers = defocused(light, radii, 2 * far * np.linspace(0, 1, 4) ** 1.5, random.uniform(-0.5, 0.5))
        light, depth = layers.clip(0), singles(radii / 2)
    else:
        depth *= 0
    sigma = log_uniform(random, 0.3, 1.8)
    soft = convolve(light, kernel := gaussian(sigma))
    optics = "sharp" if sigma < 0.8 else "gaussian"
    return _shot(random, Scan(optics, soft, light, soft, kernel, own_sigma, 1, depth))


def _shot(random: Random, light: Scan) -> Scan:
    """A scan whose pictures are still light, as a camera stores it."""
    camera = Camera.any(random)
    return replace(
        light,
        pixels=camera.shoot(random, light.clean),
        truth=replace(camera, sharpening=0).ideal(light.truth),
        clean=camera.ideal(light.clean),
        kernel=combined(light.kernel, camera.kernel),
        contrast=camera.contrast,
    )


def _exposed(random: Random, scene: Array) -> Array:
    light = np.rot90(scene[:, :: random.choice([-1, 1])], random.choice([0, 0, 1, 2]))
    if random.random() < 0.55:
        light = light.mean(2, keepdims=True)
    elif random.random() < 0.3:
        light = light[..., random.permutation(3)] ** random.uniform(0.7, 1.6, 3).astype(np.float32)
    choice = random.random()
    if choice < 0.3:
        darkest, brightest = np.percentile(light[::4, ::4], [random.uniform(0, 6), random.uniform(45, 100)])
        light = ((light - darkest) / max(brightest - darkest, 0.05)).clip(0, 1 if choice < 0.24 else 4)
    elif choice < 0.4:
        light = light * log_uniform(random, 0.08, 1)
    elif choice < 0.46:
        light = 0.9 - (0.9 - light) * log_uniform(random, 0.15, 1)
    elif choice < 0.54:
        light = to_light(255 * light)  # linear light that has lost its tag
    elif choice < 0.58:
        lamps = np.zeros(light.shape[:2], np.float32)
        lamps[tuple(random.integers(0, len(light), (2, random.integers(1, 12))))] = log_uniform(
            random, 50, 900
        )
        light = light * random.uniform(0.2, 1) + convolve(lamps, disc(random.uniform(1, 5)))[..., None]
    return np.ascontiguousarray(light, np.float32)


def _with_own_softness(random: Random, light: Array) -> tuple[Array, float]:
    variance = random.uniform(0, 0.12)
    for axis in (0, 1):
        light = light + variance / 2 * (np.roll(light, 1, axis) + np.roll(light, -1, axis) - 2 * light)
    return light, float(np.sqrt(PIXEL_SIGMA**2 + variance))


def _with_depth(random: Random, light: Array) -> tuple[Array, Array]:
    """A subject before a soft background, or a scene that passes through the plane of focus."""
    depth, far = clouds(random, len(light), 3), log_uniform(random, 1.8, 8)
    if random.random() < 0.6:
        behind = depth > np.percentile(depth, random.uniform(15, 60))
        soft = convolve(light[::-1], disc(2 * far) if random.random() < 0.6 else gaussian(far))
        return np.where(behind[..., None], soft, light), np.float32(far) * behind
    away = np.abs(depth - np.median(depth))
    away = (away / np.float32(np.percentile(away, random.uniform(20, 60))) - 1).clip(0, 2)
    softer, softest = (convolve(light, gaussian(sigma)) for sigma in (far / 2.5, far))
    light = light + (softer - light) * away.clip(0, 1)[..., None]
    light += (softest - softer) * (away - 1).clip(0, 1)[..., None]
    return light.clip(0), np.interp(away, [0, 1, 2], [0, far / 2.5, far])


def _blurred(random: Random, light: Array, kernel: Array, in_light: float) -> tuple[float, Array]:
    choice = (random.random() - in_light) / (1 - in_light)
    if choice < 0:
        return 1, convolve(light, kernel).clip(0)
    if choice < 1 / 2:  # by an editor
        return 0.45, to_light(convolve(to_levels(light.clip(0, 1)), kernel))
    if choice < 9 / 16:  # before its levels were turned over
        return -0.6, to_light(255 - to_levels(convolve(to_light(255 - to_levels(light)), kernel)))
    # Before a tone curve, or as a negative.
    power = random.uniform(0.55, 0.95) if choice < 13 / 16 else -random.uniform(0.4, 0.9)
    fog = log_uniform(random, 0.01, 0.06)
    return power, (convolve((light + fog) ** power, kernel).clip(1e-6) ** (1 / power) - fog).clip(0)


def _fringed(random: Random, light: Array) -> Array:
    """Red and blue lie to either side of green, and one of them is softer."""
    shift, axis, light = random.uniform(0.1, 0.9), random.integers(2), light.copy()
    for channel, step in ((0, 1), (2, -1)):
        light[..., channel] += shift * (np.roll(light[..., channel], step, axis) - light[..., channel])
    channel = int(random.choice([0, 2]))
    light[..., channel] = convolve(light[..., channel], gaussian(random.uniform(0.3, 1.2)))
    return light


def _under_glass(random: Random, light: Array, soft: Array) -> tuple[Array, Array]:
    for thing in random.choice(["dust", "stamp", *THINGS], random.integers(1, 3)):
        cover = cover_of(random, thing, len(light))[..., None]
        dark = (random.random() < 0.8) == (light.mean() > 0.35)
        colour = np.float32(random.uniform(0, 0.06) if dark else random.uniform(0.6, 1, light.shape[2]))
        light, soft = (picture + cover * (colour - picture) for picture in (light, soft))
    return light, soft


def _through_camera(random: Random, clean: Array, noise: Array) -> tuple[Array, Array, Array]:
    """Smoothing, which takes most noise from the calm parts, and then sharpening."""
    sharpening = skirted(gaussian(0), gaussian(log_uniform(random, 0.7, 2.2)), -random.uniform(0.2, 1.3))
    kernel = combined(gaussian(random.uniform(0.2, 0.8)), sharpening)
    if random.random() < 0.5:
        slope = np.hypot(*np.gradient(clean.mean(2)))[..., None]
        noise = noise * (0.3 + 0.7 * slope / (slope + 3))
    return convolve(clean.clip(0, 255), kernel), convolve(noise * 1.5, kernel), kernel


def _enlarged(random: Random, clean: Array) -> tuple[Array, Array, Array]:
    """The scan, the same without noise, and the kernel of the two resamplings."""
    side, factor = len(clean), log_uniform(random, 1.4, 4.5)
    down = _RESAMPLING[random.choice(3, p=[0.15, 0.35, 0.5])]
    up = _RESAMPLING[random.choice(3, p=[0.25, 0.5, 0.25])]

    def resized(levels: Array, length: int, method: Image.Resampling) -> Array:
        planes = (Image.fromarray(np.float32(plane)) for plane in np.moveaxis(levels, 2, 0))
        return np.dstack([np.asarray(plane.resize((length, length), method)) for plane in planes])

    length = round(side / factor)
    small = resized(clean.clip(0, 255), length, down)
    pixels = to_bytes(small + any_noise(random, small) * random.choice([0, 0.4]))
    pixels = _saved(random, pixels) if random.random() < 0.25 else pixels
    # Row i of this is where resampling spreads pixel i.
    spread = (
        Image.fromarray(np.eye(side, dtype=np.float32)).resize((length, side), down).resize((side, side), up)
    )
    profile = np.array([np.diagonal(np.asarray(spread), step)[20:-20].mean() for step in range(-18, 19)])
    kernel = np.outer(profile, profile) / profile.sum() ** 2
    return to_bytes(resized(pixels, side, up)), resized(small, side, up), kernel


def _saved(random: Random, pixels: Array) -> Array:
    return np.atleast_3d(any_jpeg(random, pixels if pixels.shape[2] == 3 else pixels[..., 0]))

"""Whole frames whose right answer is known: a scene, what its blur was, and a camera or a scanner."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from PIL import Image

from unblur.arrays import Array, singles

from .camera import Camera, at_night
from .optics import (
    any_optics,
    combined,
    convolve,
    defocused,
    disc,
    gaussian,
    resting_shake,
    rolled,
    shake,
    streak,
)
from .recording import any_jpeg, any_noise, to_bytes, to_levels
from .scans import Scan, any_scan, careful_scan
from .scenes import Random, clouds, log_uniform, reduced, typeset
from .specimens import unevenly_blurred

# The situations in which the camera moved.
MOVED = ("motion", "shake", "rest", "roll", "pan")


@dataclass(frozen=True)
class Frame:
    """The pictures are H×W×C, in sRGB levels.

    truth: what the owner wants, with any blur that is meant to be there.
    in_focus: the same with none.
    clean: the frame without its noise.
    kernel: the blur, or where that varies, one that some part has.
    """

    situation: str
    pixels: Array
    truth: Array
    in_focus: Array
    clean: Array
    kernel: Array


class Exposure(NamedTuple):
    """The light on the sensor, and what it was meant to be."""

    situation: str
    blurred: Array
    meant: Array
    kernel: Array


def any_frame(random: Random, kind: str, scene: Array, scale: int = 1, is_even: bool = False) -> Frame:
    """With a `scale` the frame is oversampled: that many times the scene's size, and blurred as much more.

    With `is_even` one blur nearly serves for all of it.
    """
    is_drawn, is_page = kind in ("screenshot", "drawing"), kind in _PAGES
    if is_drawn and scale == 1 and random.random() < 0.5:
        levels = to_levels(scene).round()
        return Frame("sharp", to_bytes(levels), levels, levels, levels, gaussian(0))
    if scale == 1 and random.random() < (0.6 if is_page else 0.3):
        scan = (careful_scan if random.random() < 0.45 else any_scan)(random, scene, 5)
        return scanned_frame(scan)
    light = np.rot90(scene[:, :: random.choice([-1, 1])], random.choice([0, 0, 1, 2]))
    light = singles(
        light.mean(2, keepdims=True) if random.random() < 0.3 else light * log_uniform(random, 0.6, 1.6)
    )
    if not is_page and random.random() < 0.2:
        light = at_night(random, light)
    situations = _EVEN if is_even else _OF_PAGES if is_page else _OF_SCENES
    return recorded(
        random, situations[random.integers(len(situations))](random, light), light, scale, is_page
    )


def recorded(
    random: Random, exposure: Exposure, light: Array, scale: int = 1, is_page: bool = False
) -> Frame:
    """Mostly by a camera. `light` is the scene, all in focus."""
    is_meant = exposure.situation in ("subject", "depth", "pan")
    pictures = [_enlarged(part, scale) for part in (exposure.blurred, exposure.meant, light)[: 2 + is_meant]]
    kernel = _enlarged(exposure.kernel[..., None], scale, odd=True)[..., 0]
    if random.random() < (0.5 if is_page else 0.8):
        camera = Camera.any(random)
        pixels, (levels, *answers) = camera.shoot(random, pictures[0]), map(camera.ideal, pictures)
    else:
        # Linear light that has lost its tag is stored with no curve.
        is_raw, white = random.random() < 0.45, random.uniform(120, 255)
        levels, *answers = ((white * part if is_raw else to_levels(part)).clip(0, 255) for part in pictures)
        pixels = to_bytes(levels + 0.5 * any_noise(random, levels))
        if pixels.shape[2] == 3 and random.random() < 0.3:
            pixels = any_jpeg(random, pixels)
    return Frame(exposure.situation, pixels, answers[0], answers[-1], levels, kernel / kernel.sum())


def scanned_frame(scan: Scan) -> Frame:
    return Frame(scan.optics, scan.pixels, scan.truth, scan.truth, scan.clean, scan.kernel)


def pasted(random: Random, frame: Frame) -> Frame:
    """The frame set in a sharp white page, below a crisp caption."""
    side = len(frame.pixels)
    page, cut = 255 - 235 * reduced(typeset(random, side, log_uniform(random, 12, 30))), int(0.35 * side)
    top, left = random.integers(cut // 3, cut, 2)
    page[top - int(random.uniform(4, 30)) :] = 255
    inside = np.zeros((side, side, 1), bool)
    inside[top:, left:] = True
    pixels, truth, in_focus, clean = (
        np.where(inside, part, page.round()[..., None]).astype(part.dtype)
        for part in (frame.pixels, frame.truth, frame.in_focus, frame.clean)
    )
    return replace(frame, pixels=pixels, truth=truth, in_focus=in_focus, clean=clean)


def _even(random: Random, light: Array) -> Exposure:
    name, kernel = any_optics(random, 5)
    if name == "disc" and random.random() < 0.2:
        kernel = disc(random.uniform(10, 22))
    return Exposure(name, convolve(light, kernel), light, kernel)


def _in_focus(random: Random, light: Array) -> Exposure:
    """Often through haze, which lowers the contrast and is no blur."""
    haze = (random.uniform(-0.6, 0.7) + 0.15 * clouds(random, len(light), 2.5)).clip(0, 0.85)[..., None]
    light, kernel = light + haze * (np.float32(random.uniform(0.3, 0.7)) - light), _lens(random)
    return Exposure("sharp", convolve(light, kernel), light, kernel)


def _shaken(random: Random, light: Array) -> Exposure:
    name, path = ("rest", resting_shake) if random.random() < 0.35 else ("shake", shake)
    kernel = combined(path(random, log_uniform(random, 7, 42)), _lens(random))
    return Exposure(name, convolve(light, kernel), light, kernel)


def shaken_and_rolled(random: Random, light: Array, scale: float = 1) -> Exposure:
    """The camera turns about its axis as it moves."""
    times, side = np.linspace(-0.5, 0.5, 20), len(light)
    shifts = (times + random.normal() * (times**2 - 1 / 12)) * np.exp(2j * np.pi * random.random())
    shifts = (shifts + 1j * shifts[-1] * random.normal() * (times**2 - 1 / 12)) * log_uniform(random, 3, 14)
    blurred = rolled(light, scale * shifts, scale * times * random.uniform(-30, 30) / side)
    across = scale * (shifts[-1] - shifts[0])
    return Exposure("roll", blurred, light, streak(abs(across), -np.degrees(np.angle(across))))


def _subject(random: Random, light: Array) -> Exposure:
    """A subject before a background that is out of focus, or streaked as the camera follows the subject."""
    nearness, is_pan = clouds(random, len(light), 3), random.random() < 0.35
    cover = convolve(singles(nearness > np.percentile(nearness, random.uniform(35, 85))), gaussian(0.7))
    behind = (
        streak(log_uniform(random, 8, 45), random.normal(0, 8))
        if is_pan
        else disc(log_uniform(random, 2.5, 12))
    )
    background = convolve(light, behind)
    meant = background + cover[..., None] * (light - background)
    lens = _lens(random) if random.random() < 0.6 else gaussian(random.uniform(0.8, 2))
    return Exposure("pan" if is_pan else "subject", convolve(meant, lens), meant, combined(behind, lens))


def _deep(random: Random, light: Array) -> Exposure:
    """A scene that passes through the plane of focus, with things at depths of their own."""
    meant, kernel = _by_depth(random, light, 0.5, log_uniform(random, 3, 11))
    return Exposure("depth", convolve(meant, _lens(random)), meant, kernel)


def _tilted(random: Random, light: Array) -> Exposure:
    """A page is meant to be sharp all over."""
    return _deep(random, light)._replace(situation="tilt", meant=light)


def _missed(random: Random, light: Array) -> Exposure:
    """The plane of focus lies before all of a deep scene, or behind it."""
    nearest = log_uniform(random, 2, 8)
    blurred, kernel = _by_depth(random, light, nearest, nearest * random.uniform(1.1, 2))
    return Exposure("missed", convolve(blurred, _lens(random)), light, kernel)


def _deep_and_shaken(random: Random, light: Array) -> Exposure:
    return _shaken(random, _by_depth(random, light, 0.5, log_uniform(random, 1.5, 6))[0])


def _by_depth(random: Random, light: Array, least: float, most: float) -> tuple[Array, Array]:
    """The light under discs with radii in this range, and one of the discs."""
    depth = clouds(random, len(light), 3) + random.uniform(0, 1.5) * (clouds(random, len(light), 2.5) > 0.3)
    away = np.abs(depth - np.percentile(depth, random.uniform(5, 95)))
    radii, rim = least + (most - least) * away / np.percentile(away, 90), random.uniform(-0.8, 0.3)
    blurred = defocused(light, radii, np.linspace(least, most, 7), rim)
    return blurred, disc(random.uniform(max(least, 1.5), most), rim)


def _gutter(random: Random, light: Array) -> Exposure:
    """The page lifts off the glass, and darkens."""
    across = np.linspace(-1, 1, len(light))
    lift = np.exp(-(((across - random.choice([-1, 0, 1])) / random.uniform(0.2, 0.7)) ** 2))
    light = light * singles(1 - random.uniform(0, 0.9) * lift)[:, None]
    sigmas = random.uniform(0.4, 1.2) + random.uniform(0.8, 3) * lift
    return Exposure(
        "gutter", unevenly_blurred(light, sigmas), light, gaussian(random.uniform(1, sigmas.max()))
    )


def _lens(random: Random) -> Array:
    return gaussian(random.uniform(0.1, 0.7))


def _enlarged(light: Array, scale: int, odd: bool = False) -> Array:
    if scale == 1:
        return light
    size = (scale * len(light) - odd * (1 - scale % 2),) * 2
    planes = (Image.fromarray(singles(plane)) for plane in np.moveaxis(light, 2, 0))
    return np.dstack([np.asarray(plane.resize(size, Image.Resampling.BICUBIC)) for plane in planes]).clip(0)


_PAGES = ("print", "handwriting", "engraving", "halftone", "pattern", "two colours", "stained page")
_Situation = Callable[[Random, Array], Exposure]
# Each as often as it should be drawn.
_OF_PAGES: tuple[_Situation, ...] = (*[_even] * 3, *[_shaken, _gutter] * 2, _in_focus, _tilted)
_OF_SCENES: tuple[_Situation, ...] = (
    *[_even, _shaken] * 4,
    *[_subject, _deep, _in_focus] * 2,
    *(shaken_and_rolled, _missed, _deep_and_shaken),
)
_EVEN: tuple[_Situation, ...] = (*[_even, _shaken] * 6, _missed, _deep_and_shaken)

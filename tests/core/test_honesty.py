"""`auto` invents nothing, and leaves grain as it is."""

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont

import unblur
from tests.pictures.scanner import (
    convolve,
    disc,
    gaussian,
    page,
    psnr,
    scan,
    scene,
    to_bytes,
    to_levels,
    to_light,
    true_size,
)
from unblur_lab.optics import shake

NOISES = {
    "white": lambda white: white,
    "film": lambda white: convolve(white, gaussian(1.2)),
    "clumps": lambda white: convolve(white**3, gaussian(0.8)),
    "streaks": lambda white: convolve(white, gaussian(1.8, 0.5)),
}


def grain(kind, shape, levels):
    noise = NOISES[kind](np.random.default_rng(0).normal(size=shape))
    return levels * noise / noise.std()


def steps(picture):
    return np.hypot(np.diff(picture / 1, axis=0).std(), np.diff(picture / 1, axis=1).std())


@pytest.mark.parametrize("kind", ["print", "engraving", "photograph"])
@pytest.mark.parametrize(
    "kernel", [gaussian(1.2), gaussian(2.5), disc(4), shake(np.random.default_rng(0), 11)]
)
def test_the_result_blurred_again_gives_the_input(kind, kernel):
    scanned = scan(scene(kind, 4), kernel, noise=2)
    restored = unblur.restore(scanned, kernel=kernel)
    again = to_levels(convolve(to_light(restored), unblur.plan(scanned, kernel=kernel).blur.kernel))
    assert psnr(restored, scanned) < 38
    assert np.std((again - scanned)[16:-16, 16:-16]) < 2 * 1.25


@pytest.mark.parametrize("kind", NOISES)
@pytest.mark.parametrize("blur_size", [None, 12])
def test_grain_alone_gains_no_structure(kind, blur_size):
    scanned = to_bytes(128 + grain(kind, (256, 256), 5))
    restored = unblur.restore(scanned, blur_size=blur_size)
    assert np.corrcoef(scanned.ravel(), restored.ravel())[0, 1] > 0.95
    assert 0.8 < steps(restored) / steps(scanned) < 1.25


@pytest.mark.parametrize("kind", NOISES)
def test_grain_beside_type_keeps_its_look(kind):
    light = np.hstack([np.full((320, 160), 0.4), scene("print", 4).mean(2)])
    scanned = to_bytes(to_levels(convolve(light, gaussian(1.8))) + grain(kind, light.shape, 4))
    restored = unblur.restore(scanned)
    assert psnr(restored, scanned) < 35
    assert np.corrcoef(scanned[:, :140].ravel(), restored[:, :140].ravel())[0, 1] > 0.95
    assert 0.8 < steps(restored[:, :140]) / steps(scanned[:, :140]) < 1.2


def test_digits_blurred_past_reading_stay_soft():
    fine, random = Image.new("L", (960, 960), 255), np.random.default_rng(0)
    for top in range(10, 940, 60):
        ImageDraw.Draw(fine).text(
            (10, top), "".join(map(str, random.integers(10, size=44))), 0, ImageFont.load_default(36)
        )
    light = 0.03 + 0.77 * np.asarray(fine.reduce(3)) / 255
    scanned = scan(light, 4, noise=2)
    for blur_size in (None, true_size(4)):
        restored = unblur.restore(scanned, blur_size=blur_size)
        crisp, true = (
            picture - convolve(picture, gaussian(1.5)) for picture in (restored / 1, to_levels(light))
        )
        assert crisp.std() < 0.2 * true.std()


def test_colour_noise_and_fringes_do_not_grow():
    light = convolve(np.dstack([scene("print", 4).mean(2)] * 3), gaussian(1.6))
    fringed = np.dstack([np.roll(light[..., 0], 1, 1) / 2 + light[..., 0] / 2, light[..., 1], light[..., 2]])
    for scanned in (scan(light, 0.01, noise=3), scan(fringed, 0.01)):
        before, after = (np.std(picture / 1, 2).mean() for picture in (scanned, unblur.restore(scanned)))
        assert after < 1.1 * before


def test_translucent_pixels_keep_their_own_colour():
    alpha = np.full((256, 256), 255, np.uint8)
    alpha[:, 150:] = np.linspace(120, 1, 106)
    picture = np.dstack([page(), alpha])
    picture[:, 150:, :3] = (0, 0, 60)
    restored = unblur.restore(picture)
    assert psnr(restored[:, :140], picture[:, :140]) < 35
    assert np.abs(restored[:, 150:] - picture[:, 150:].astype(int)).max() <= 3


def test_blank_paper_is_not_touched():
    scanned = scan(np.hstack([scene("print", 4), np.full((320, 200, 3), 0.7)]), 1.5)
    assert np.array_equal(unblur.restore(scanned)[:, 360:], scanned[:, 360:])


@pytest.mark.parametrize("side", [400, 640])
@pytest.mark.parametrize(
    ("magnified", "moved"), [(1.5, 0), (0, 0.8), (1.5, 0.8)], ids=["lens", "scanner", "crop"]
)
def test_fringes_shrink(side, magnified, moved):
    soft, planes = convolve(scene("handwriting", 4, side).mean(2), gaussian(1.5)), []
    for sign in (1, 0, -1):
        scale = 1 - sign * magnified / (side / 2**0.5)
        matrix = (scale, 0, side / 2 * (1 - scale), 0, scale, side / 2 * (1 - scale) + sign * moved)
        plane = Image.fromarray(soft).transform((side, side), Image.AFFINE, matrix, Image.BILINEAR)
        planes.append(np.asarray(plane)[4:-4, 4:-4])
    scanned = scan(np.dstack(planes), 0.01)
    restored = unblur.restore(scanned)
    before, after = (np.std(picture[..., 0] / 1 - picture[..., 2]) for picture in (scanned, restored))
    assert after < 0.8 * before
    assert np.abs(unblur.restore(scanned[::-1].swapaxes(0, 1)).swapaxes(0, 1)[::-1] - restored / 1).max() <= 1

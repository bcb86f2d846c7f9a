"""What happens to real pictures besides a clean blur."""

import numpy as np
import pytest
from PIL import Image

import unblur
from tests.pictures.scanner import (
    convolve,
    disc,
    gain,
    gaussian,
    psnr,
    scan,
    scene,
    through_jpeg,
    to_bytes,
    to_levels,
    to_light,
    true_size,
)
from unblur_lab.glass import THINGS, cover_of
from unblur_lab.optics import shake, skirted
from unblur_lab.specimens import typed_page

KINDS = ["print", "photograph"]


def recorded(light, seed=0):
    return scan(light, 0.01, seed=seed)


@pytest.mark.parametrize("thing", THINGS)
def test_a_sharp_thing_does_not_set_the_estimate_and_grows_no_halo(thing):
    sharp = scene("print", 3, 384).mean(2)
    cover = cover_of(np.random.default_rng(1), thing, 384)
    light, soft = (picture + cover * (0.01 - picture) for picture in (sharp, convolve(sharp, gaussian(1.8))))
    scanned = recorded(soft)
    restored = unblur.restore(scanned)
    assert unblur.estimate(scanned).size == pytest.approx(true_size(1.8), rel=0.15)
    assert gain(restored, scanned, light) > 2
    beside = (convolve(cover, gaussian(2)) > 0.02) & (cover == 0)
    assert np.percentile((restored - to_levels(sharp.max()))[beside], 99) < 5


@pytest.mark.parametrize("kind", KINDS)
def test_a_blur_in_another_tone_curve(kind):
    light = scene(kind, 3)
    edited = recorded(to_light(convolve(to_levels(light), gaussian(1.8))))
    assert gain(unblur.restore(edited), edited, light) > 2

    untagged = recorded(to_light(255 * convolve(light, gaussian(1.8))))
    assert psnr(unblur.restore(untagged), 255 * light) > psnr(untagged, 255 * light) + 2

    inverted = recorded(convolve((light + 0.02) ** -0.7, gaussian(1.8)) ** (-1 / 0.7) - 0.02)
    untold, told = (gain(unblur.restore(inverted, negative=flag), inverted, light) for flag in (False, True))
    assert untold > 0
    assert told > max(2, untold - 0.1)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("method", [Image.Resampling.BILINEAR, Image.Resampling.LANCZOS])
def test_an_enlarged_picture_is_not_harmed(kind, method):
    light = scene(kind, 3)
    small = Image.fromarray(to_bytes(to_levels(light))).resize((117, 117), Image.Resampling.LANCZOS)
    enlarged = np.asarray(small.resize((320, 320), method))
    assert gain(unblur.restore(enlarged), enlarged, light) >= 0


@pytest.mark.parametrize("kind", KINDS)
def test_a_picture_that_its_camera_smoothed_and_sharpened(kind):
    light = scene(kind, 3)
    levels = convolve(scan(light, 1.9, noise=3) / 1, gaussian(0.5))
    scanned = through_jpeg(to_bytes(2 * levels - convolve(levels, gaussian(1.4))), 88)
    assert gain(unblur.restore(scanned), scanned, light) > 1


@pytest.mark.parametrize("kind", ["print", "photograph"])
def test_film_grain_is_no_detail(kind):
    light = scene(kind, 3).mean(2)
    grain = convolve(np.random.default_rng(0).normal(size=light.shape), gaussian(0.9))
    scanned = to_bytes(to_levels(convolve(light, gaussian(2.2))) + 5 * grain / grain.std())
    assert unblur.estimate(scanned).size == pytest.approx(true_size(2.2), rel=0.2)
    assert gain(unblur.restore(scanned), scanned, light) > 0.5


@pytest.mark.parametrize("kind", KINDS)
def test_real_lenses(kind):
    light = scene(kind, 3, 512)
    kernels = skirted(gaussian(0.9), gaussian(3), 0.4), gaussian(2.6, 0.9, 35), disc(20)
    skirt, oblique, wide = scans = [scan(light, kernel) for kernel in kernels]
    assert unblur.estimate(skirt).blur.skirt > 0.15
    assert unblur.estimate(oblique).angle == pytest.approx(35, abs=8)
    assert unblur.estimate(wide).blur.radius == pytest.approx(20, rel=0.04)
    gains = [gain(unblur.restore(scanned), scanned, light) for scanned in scans]
    assert min(gains) > 1.5


@pytest.mark.parametrize("kind", ["fur", "skin", "relief"])
def test_a_soft_subject_is_not_overdone(kind):
    scenes = [scene(kind, seed) for seed in range(3, 7)]
    assert min(psnr(unblur.restore(sharp), sharp) for sharp in map(recorded, scenes)) > 38
    gains = [gain(unblur.restore(soft := scan(light, 1.6)), soft, light) for light in scenes]
    assert np.mean(gains) > 0.5
    assert min(gains) > -1


def test_detail_in_colour_alone_gains_like_the_same_detail_in_grey():
    ink = (0.8 - typed_page(320, 320)[0][..., None]) / 0.77
    light = (0.05, 0.08, 0.5) + ink * np.array([0.45, 0, -0.45])
    scanned = scan(light, 1.6)
    as_grey = np.dstack([unblur.restore(scanned[..., channel]) for channel in range(3)])
    assert gain(unblur.restore(scanned), scanned, light) > 0.7 * gain(as_grey, scanned, light) > 2


@pytest.mark.parametrize("kernel", [gaussian(1), shake(np.random.default_rng(2), 13)], ids=["soft", "shaken"])
def test_rows_of_type_or_of_scales_are_no_screen(kernel):
    down, across = np.mgrid[:320, :320] / 11
    scales = 0.15 + 0.6 * np.hypot(down % 1, (across + np.floor(down) / 2) % 1 - 0.5)
    for light in (typed_page(320, 320, 9)[0], scales * (0.4 + scene("photograph", 3).mean(2)) / 1.4):
        assert not unblur.estimate(scan(light, kernel), shape="gaussian").grain.screen

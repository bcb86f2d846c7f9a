"""What users of other sharpeners complain of: a small picture for each."""

import numpy as np
import pytest

import unblur
from tests.pictures.scanner import (
    convolve,
    gain,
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
from unblur_lab.scenes import clouds, halftone

DOWN, ACROSS = np.mgrid[:200, :200]
SIGMAS = [1.0, 1.8, 3.0]


def beside_type(light, sigma, **spoiling):
    """Scan a 200×200 picture next to some type, restore both told nothing, and return its part of each."""
    text = to_light(page(0.01, noise=0))[:200]
    text = text if light.ndim == 3 else text.mean(2)
    scanned = scan(np.hstack([light, text, text[::-1]]), sigma, **spoiling)
    restored = unblur.restore(scanned)
    assert psnr(restored, scanned) < 40, "nothing was restored, so nothing is shown"
    return scanned[:, :180].astype(float), restored[:, :180].astype(float)


def rings(picture):
    """The mean at each whole distance from the middle."""
    distance = np.rint(np.hypot(DOWN - 100, ACROSS - 90))[:, :180].astype(int).ravel()
    return (np.bincount(distance, picture.ravel()) / np.bincount(distance))[:70]


@pytest.mark.parametrize("sigma", SIGMAS)
@pytest.mark.parametrize(("radius", "light"), [(3, 30), (25, 4)], ids=["highlight", "sky"])
def test_no_dark_ring_round_clipped_white(sigma, radius, light):
    scanned, restored = beside_type(np.where(np.hypot(DOWN - 100, ACROSS - 90) < radius, light, 0.15), sigma)
    assert scanned.max() == 255
    assert rings(restored).min() > to_levels(0.15) - 2
    assert rings(restored)[: radius - 1].min() > 254
    assert np.diff(rings(restored)).max() < 2


@pytest.mark.parametrize("sigma", SIGMAS)
@pytest.mark.parametrize("width", [2, 5, 20], ids=["twig", "stroke", "bar"])
def test_no_halo_or_second_line_beside_black(sigma, width):
    scanned, restored = beside_type(np.where((ACROSS >= 90) & (90 + width > ACROSS), 0.02, 0.7), sigma)
    profile, snow = restored.mean(0), to_levels(0.7)
    assert profile.max() < snow + 2
    assert profile[: 88 - round(sigma)].min() > snow - 2
    assert np.abs(np.diff(profile)).max() > 1.5 * np.abs(np.diff(scanned.mean(0))).max()


@pytest.mark.parametrize("sigma", SIGMAS)
def test_no_ripples_along_the_border(sigma):
    """The scene goes on past the crop, as it does past a real frame."""
    light = scene("photograph", 1)
    scanned = scan(light, sigma)[30:-30, 30:-30]
    restored, light = unblur.restore(scanned), light[30:-30, 30:-30]
    rim = np.pad(np.zeros((248, 248), bool), 6, constant_values=True)
    assert gain(restored[rim], scanned[rim], light[rim]) > 0.5

    slope = scan(np.tile(np.linspace(0.02, 0.9, 260), (260, 1)), sigma, noise=0)[30:-30, 30:-30]
    assert np.abs(unblur.restore(slope, blur_size=true_size(sigma)) - slope.astype(float)).max() <= 2


@pytest.mark.parametrize("dtype", [np.uint8, np.float32])
def test_pure_black_stays_black(dtype):
    light = np.array(scene("photograph", 1))
    light[60:200, 60:200] = 0
    scanned = scan(light, 2, noise=0)
    restored = unblur.restore(scanned if dtype is np.uint8 else np.float32(scanned / 255))
    assert np.isfinite(restored).all()
    assert np.abs(restored[75:185, 75:185]).max() == 0


@pytest.mark.parametrize("sigma", SIGMAS)
def test_grey_stays_grey_and_brightness_holds(sigma):
    grey = np.dstack([page(sigma)[..., 1]] * 3)
    assert np.ptp(unblur.restore(grey), axis=2).max() == 0
    for kind in ("print", "engraving", "photograph"):
        scanned = scan(scene(kind, 1), sigma)
        before, after = (to_light(picture).mean((0, 1)) for picture in (scanned, unblur.restore(scanned)))
        assert after == pytest.approx(before, rel=0.01)


@pytest.mark.parametrize("sigma", SIGMAS)
@pytest.mark.parametrize(
    "colours", [[(0.6, 0.05, 0.05), (0.05, 0.4, 0.1)], [(0.8, 0.7, 0.1), (0.02, 0.05, 0.4)]]
)
def test_no_fringe_between_two_colours(sigma, colours):
    _, restored = beside_type(np.where(ACROSS[..., None] < 90, *colours), sigma)
    ends = to_levels(np.array(colours))
    assert (restored.mean(0) > ends.min(0) - 4).all()
    assert (restored.mean(0) < ends.max(0) + 4).all()


@pytest.mark.parametrize("sigma", [1.0, 1.8])
@pytest.mark.parametrize("quality", [40, 75])
def test_jpeg_blocks_and_mosquito_noise_grow_no_stronger(sigma, quality):
    shading = 0.4 + 0.1 * clouds(np.random.default_rng(0), 200, 3)
    distance = np.hypot(DOWN - 100, ACROSS - 90)
    light = np.where(distance < 30, 0.03, shading)
    scanned, restored = beside_type(light, sigma, jpeg=quality)
    seams = [np.abs(np.diff(picture[:56], axis=1))[:, 7::8].mean() for picture in (scanned, restored)]
    assert seams[1] < 1.15 * seams[0]
    near = ((distance > 32 + 3 * sigma) & (distance < 45))[:, :180]
    mosquitoes = [np.std((picture - to_levels(light)[:, :180])[near]) for picture in (scanned, restored)]
    assert mosquitoes[1] < 1.3 * mosquitoes[0]


@pytest.mark.parametrize(("period", "sigma"), [(4, 1.0), (5.3, 1.5), (7, 2.2)])
def test_a_halftone_screen_is_not_boosted(period, sigma):
    scanned = scan(halftone(np.random.default_rng(3), 320, period), sigma)
    restored = unblur.restore(scanned)
    frequency = np.hypot(np.fft.fftfreq(160)[:, None], np.fft.rfftfreq(320))
    before, after = (np.abs(np.fft.rfft2(to_light(picture[:160]).mean(2))) for picture in (scanned, restored))
    screen = (before > 0.2 * before[frequency > 0.9 / period].max()) & (frequency > 0.9 / period)
    assert np.linalg.norm(after[screen]) < 1.2 * np.linalg.norm(before[screen])
    assert not np.array_equal(restored, scanned)


def test_hatching_is_no_screen():
    assert not any(unblur.estimate(scan(scene("engraving", seed), 1.0)).grain.screen for seed in range(6))


@pytest.mark.xfail(reason="On a page it is boosted a fifth too much, in steps of 0.0035.", strict=True)
def test_the_threshold_switches_on_without_a_step():
    """A grating that swells from nothing must be boosted more and more, with no jump."""
    grating = 0.4 + 0.15 * (DOWN / 200) ** 2 * np.sin(ACROSS * np.pi / 5)
    # Noise averages out over several scans, and a step would not.
    restored = np.mean([beside_type(grating, 1.8, seed=seed)[1] for seed in range(4)], 0)
    amplitude = np.abs(to_light(restored[:, 20:160]) @ np.exp(1j * np.pi * np.arange(140) / 5)) / 70
    shortfall = (0.15 * (np.arange(200) / 200) ** 2 - amplitude)[:190].reshape(-1, 5).mean(1)
    assert shortfall[-1] < 0.02
    one_level = 0.005
    assert np.abs(np.diff(shortfall)).max() < one_level / 2


@pytest.mark.parametrize("sigma", [0.01, 1.2])
@pytest.mark.parametrize("blur_size", [None, 14])
def test_a_portrait_keeps_its_soft_background_and_its_subject(sigma, blur_size):
    subject = np.pad(np.ones((140, 140, 1)), ((90, 90), (90, 90), (0, 0)))
    light = convolve(scene("photograph", 3), gaussian(7)) * (1 - subject) + scene("photograph", 1) * subject
    scanned = scan(light, sigma, noise=2)
    restored = unblur.restore(scanned, blur_size=blur_size)
    grain = [np.std((picture - convolve(picture / 1, gaussian(2)))[:70]) for picture in (scanned, restored)]
    assert grain[1] < 1.25 * grain[0]
    inside = (slice(100, 220),) * 2
    if blur_size is None and sigma > 1:
        assert gain(restored[inside], scanned[inside], light[inside]) > 2
    elif sigma < 1:
        assert psnr(restored[inside], scanned[inside]) > 38


@pytest.mark.parametrize("kind", ["print", "handwriting", "engraving", "photograph"])
@pytest.mark.parametrize("sigma", SIGMAS)
def test_a_second_run_changes_little(kind, sigma):
    scanned = scan(scene(kind, 1), sigma)
    once = unblur.restore(scanned)
    assert psnr(unblur.restore(once), once) > psnr(once, scanned) + 9


@pytest.mark.parametrize("kind", ["print", "handwriting", "engraving", "photograph"])
def test_a_sharp_picture_stays_as_it_is(kind):
    sharp = to_bytes(to_levels(scene(kind, 1)))
    assert psnr(unblur.restore(sharp), sharp) > 45

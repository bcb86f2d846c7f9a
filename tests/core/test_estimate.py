"""The seeds here are not those of the fits, which draw from another stream."""

import numpy as np
import pytest

import unblur
from tests.pictures.scanner import (
    convolve,
    disc,
    gaussian,
    page,
    scan,
    scene,
    to_bytes,
    to_levels,
    true_size,
)
from unblur.networks.weights import load_weights
from unblur_lab.answers import true_response, true_sigmas
from unblur_lab.estimator_cases import scene_cases
from unblur_lab.scans import any_scan
from unblur_lab.scenes import print_page
from unblur_lab.subjects import any_scene

KINDS = ["print", "handwriting", "engraving", "photograph"]


def errors(sigma, kinds=KINDS, **spoiling):
    scans = [scan(scene(kind, seed), sigma, **spoiling) for kind in kinds for seed in range(3)]
    return np.abs([unblur.estimate(scanned).size / true_size(sigma) - 1 for scanned in scans])


@pytest.mark.parametrize("sigma", [0.6, 1, 2, 4, 7.5])
def test_the_size_is_right_from_3_to_40(sigma):
    found = errors(sigma)
    assert np.median(found) < 0.08
    assert np.percentile(found, 80) < 0.15


@pytest.mark.parametrize("spoiling", [{"jpeg": 60}, {"noise": 5}])
def test_jpeg_blocks_and_noise_do_not_fool_it(spoiling):
    assert np.median(errors(1.8, **spoiling)) < 0.06


@pytest.mark.parametrize("sigma", [1, 2])
def test_a_halftone_screen_does_not_fool_it(sigma):
    assert np.median(errors(sigma, ["halftone"])) < 0.1


def test_a_very_wide_blur_is_measured_on_a_reduced_picture():
    light = np.kron(scene("photograph", 1).mean(2), np.ones((3, 3)))
    assert unblur.estimate(scan(light, 14)).sigma == pytest.approx(14, rel=0.12)


@pytest.mark.parametrize(("width", "level", "noise"), [(900, 235, 1), (300, 255, 0), (12, 0, 0), (90, 8, 2)])
def test_margins_and_black_borders_do_not_fool_it(width, level, noise):
    scanned = scan(print_page(np.random.default_rng(2), 512, 22), 2).mean(2)
    framed = np.random.default_rng(0).normal(level, noise, np.add(scanned.shape, 2 * width))
    framed[width:-width, width:-width] = scanned
    assert unblur.estimate(to_bytes(framed)).size == pytest.approx(true_size(2), rel=0.1)


@pytest.mark.parametrize("kind", KINDS)
def test_the_axes_are_told_apart_only_when_they_differ(kind):
    found = unblur.estimate(scan(scene(kind, 1), gaussian(1.2, 2.4)))
    assert (found.size_x, found.size_y) == pytest.approx((true_size(1.2), true_size(2.4)), rel=0.15)
    even = unblur.estimate(scan(scene(kind, 1), 1.8))
    assert even.size_x == pytest.approx(even.size_y, rel=0.05)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("radius", [2.5, 4, 7])
def test_a_disc_is_recognised(kind, radius):
    found = unblur.estimate(scan(scene(kind, 1), disc(radius)))
    assert found.shape == "disc"
    assert found.blur.radius == pytest.approx(radius, rel=0.04)


@pytest.mark.parametrize("noise", [1, 3, 8])
def test_the_noise_is_in_levels(noise):
    assert unblur.estimate(page(noise=noise)).noise == pytest.approx(noise, rel=0.2)


@pytest.mark.parametrize("quality", [50, 85])
def test_the_noise_includes_jpegs_error(quality):
    light = scene("photograph", 1).mean(2)
    scanned = scan(light, 1.2, noise=0.5, jpeg=quality)
    error = np.std(scanned - to_levels(convolve(light, gaussian(1.2))))
    assert unblur.estimate(scanned).noise == pytest.approx(error, rel=0.3)


@pytest.mark.parametrize("growth", [-0.7, 0, 0.7])
def test_the_noise_follows_the_brightness(growth):
    levels = to_levels(convolve(scene("photograph", 1), gaussian(2)))
    noise = np.random.default_rng(0).normal(0, 2, levels.shape) * (levels / 255 + 0.1) ** growth
    found = unblur.estimate(to_bytes(levels + noise))
    assert found.noise_at(0.8) / found.noise_at(0.2) == pytest.approx(3**growth, rel=0.2)


@pytest.mark.parametrize("noise", [0, 0.5, 6])
@pytest.mark.parametrize("shading", [0, 100])
def test_blank_paper_is_no_evidence(noise, shading):
    levels = np.random.default_rng(0).normal(100, noise, (300, 400)) + np.linspace(0, shading, 400)
    assert unblur.estimate(to_bytes(levels)).size is None


@pytest.fixture(scope="module")
def hard_cases():
    random = np.random.default_rng(100_000)
    scenes = [any_scene(random, 320)[1] for _ in range(24)]
    cases = [any_scan(random, light, widest=5) for light in scenes for _ in range(6)]
    found = [(case, unblur.estimate(case.pixels)) for case in cases if case.optics in ("gaussian", "skirt")]
    return [(case, estimate) for case, estimate in found if estimate.size]


def test_low_confidence_goes_with_large_error(hard_cases):
    soft = [(case, found) for case, found in hard_cases if not case.depth.any()]
    error = np.abs([np.log(found.sigma / true_sigmas(true_response(case))).mean() for case, found in soft])
    low, _, high = np.array_split(error[np.argsort([found.confidence for _, found in soft])], 3)
    assert low.mean() > 2 * high.mean()


def test_nothing_else_is_taken_for_another_shape(hard_cases):
    shapes = [found.shape for _, found in hard_cases]
    assert "disc" not in shapes
    # A Gaussian that is stretched fourfold is nearly a streak.
    assert all(
        found.shape == "gaussian" or np.ptp(np.log(true_sigmas(true_response(case)))) > 1.1
        for case, found in hard_cases
    )


def test_the_fit_and_the_shipped_numbers_agree_on_the_features(tmp_path):
    cases = [case for number in range(4) for case in scene_cases(tmp_path, 7, 4, None, number)]
    rows = np.vstack([np.hstack([case["even"], case["upright"], case["slanted"]]) for case in cases])
    weights = load_weights("estimator")
    assert 0.5 < np.std((rows - weights["mean"]) / weights["deviation"]) < 1.5

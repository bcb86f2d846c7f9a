"""What the passes must do, and must not, on the scans that are our users' main work."""

import numpy as np
import pytest

import unblur
from tests.benchmarks.quality import wiener
from tests.pictures.scanner import convolve, disc, gain, gaussian, psnr, scan, scene, to_bytes, to_levels
from unblur_lab.optics import skirted
from unblur_lab.scenes import clouds
from unblur_lab.specimens import in_a_gutter, typed_page

TYPE = typed_page(320, 320)[0]
BLANK = np.s_[:, :140]


def steps(picture):
    return np.mean([np.diff(picture / 1, axis=axis).std() for axis in (0, 1)])


def beside_type(paper):
    return np.hstack([np.full((320, 160), 0.8), TYPE]) * paper


@pytest.mark.parametrize("sigma", [1.2, 2.4])
@pytest.mark.parametrize("levels", [2, 6])
@pytest.mark.parametrize(
    "shape", [(0.5,), (1.2,), (2.4,), (2.4, 0.6, 0), (2.4, 0.6, 45), (3.5, 1.2, 90)], ids=str
)
def test_grain_of_any_size_and_direction_stays_calm(sigma, levels, shape):
    grain = convolve(np.random.default_rng(1).normal(size=(320, 480)), gaussian(*shape))
    scanned = to_bytes(to_levels(convolve(beside_type(0.8), gaussian(sigma))) + levels * grain / grain.std())
    restored = unblur.restore(scanned)
    is_drowned = (sigma, levels) == (2.4, 6)
    assert gain(restored, scanned, beside_type(0.8)) >= (0 if is_drowned else 1)
    assert steps(restored[BLANK]) < 1.3 * steps(scanned[BLANK])


@pytest.mark.parametrize("sigma", [1.0, 2.0])
@pytest.mark.parametrize("mark", ["fibres", "stains", "show-through"])
def test_the_papers_own_marks_stay_calm(sigma, mark):
    random = np.random.default_rng(2)
    paper = {
        "fibres": 1 + 0.04 * clouds(random, 480, 0.6)[:320],
        "stains": 1 - 0.1 * clouds(random, 480, 1.5)[:320].clip(0),
        "show-through": 0.85 + 0.15 * convolve(typed_page(480, 320)[0][:, ::-1] / 0.8, gaussian(1.2)),
    }[mark]
    scanned = scan(beside_type(paper), sigma, noise=0.7)
    restored = unblur.restore(scanned)
    assert psnr(restored, scanned) < 35
    assert steps(restored[BLANK]) < 1.3 * steps(scanned[BLANK])


@pytest.mark.parametrize("sigma", [2.4, 2.8])
def test_the_strokes_of_small_print_come_apart(sigma):
    scanned, middle = scan(TYPE, sigma), to_levels(0.45)
    # The paper within and between letters, which the blur has filled.
    filled = (TYPE > 0.75) & (convolve(TYPE, gaussian(sigma)) < 0.6)
    restored = unblur.restore(scanned)
    assert np.mean(restored[filled] < middle) < 0.06
    assert np.mean(restored[TYPE < 0.1] < middle) > 0.9


@pytest.mark.parametrize("gap", [6, 16, 30])
@pytest.mark.parametrize("blur_size", [None, 8])
def test_no_dashes_along_the_edge_of_a_soft_picture_on_white(gap, blur_size):
    page = np.full((480, 400), 255, np.uint8)
    page[:120] = to_bytes(to_levels((typed_page(400, 120)[0] - 0.03) / 0.77))
    inside = np.s_[120 + gap : 440 + gap, 40:360]
    page[inside] = scan(scene("handwriting", 5).mean(2), 1.5)
    restored = unblur.restore(page, blur_size=blur_size)
    assert psnr(restored[inside], page[inside]) < 40
    truth = to_levels(scene("handwriting", 5).mean(2))
    bare = convolve(truth, gaussian(3)) > np.median(truth) - 3
    bare[6:-6, 6:-6] = False
    assert (page[inside] / 1 - restored[inside])[bare].max() < 15


@pytest.mark.parametrize(
    "kernel", [gaussian(1), skirted(gaussian(0.9), gaussian(2.7), 0.4)], ids=["slight", "skirt"]
)
def test_a_slight_blur_is_undone_better_than_by_a_wiener_filter_that_is_told_and_tuned(kernel):
    leads = []
    for kind in ("print", "handwriting", "engraving", "photograph"):
        light = scene(kind, 21)
        scanned = scan(light, kernel)
        best = max(
            gain(wiener(scanned, kernel, damping), scanned, light) for damping in (3e-4, 1e-3, 3e-3, 1e-2)
        )
        leads.append(gain(unblur.restore(scanned), scanned, light) - best)
    assert np.mean(leads) > 0.5


@pytest.mark.parametrize(
    ("kind", "seed"), [("print", 31), ("print", 32), ("handwriting", 33), ("engraving", 34)]
)
def test_a_gutter_gains_on_any_page(kind, seed):
    light, soft = in_a_gutter(np.tile(scene(kind, seed, 384).mean(2), (2, 2)), 0.7, 3)
    scanned = scan(soft, 0.01)
    assert gain(unblur.restore(scanned), scanned, light) > 1.5


@pytest.mark.parametrize("blur", [1.2, 2.0, disc(4)], ids=["slight", "soft", "disc"])
def test_light_marks_on_a_dark_ground_gain_more_than_half_as_much(blur):
    dark, light = (gain(unblur.restore(soft := scan(page, blur)), soft, page) for page in (TYPE, 0.83 - TYPE))
    assert light > 0.6 * dark

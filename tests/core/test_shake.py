"""Camera shake and straight motion, told nothing."""

from functools import cache

import numpy as np
import pytest
import zxingcpp
from hypothesis import given
from hypothesis import strategies as st

import unblur
from tests.pictures.scanner import convolve, gain, gaussian, psnr, scan, scene, shift_onto, to_levels
from unblur.psf.kernels import anchored, centred
from unblur.psf.shake import Shake
from unblur_lab.optics import combined, resting_shake, shake, streak
from unblur_lab.scenes import clouds
from unblur_lab.specimens import typed_page

DOWN, ACROSS = np.mgrid[:320, :320]
KERNEL = shake(np.random.default_rng(5), 15)


@cache
def subject(kind):
    return typed_page(320, 320, 20)[0] if kind == "type" else scene(kind, 5).mean(2)


def best_gain(restored, scanned, light):
    """A found kernel is centred only to the nearest pixel."""
    inner, shifts = np.s_[8:-8, 8:-8], [(down, across) for down in (-1, 0, 1) for across in (-1, 0, 1)]
    return max(
        gain(np.roll(restored, shift, (0, 1))[inner], scanned[inner], light[inner]) for shift in shifts
    )


@pytest.mark.parametrize("kind", ["type", "photograph"])
@pytest.mark.parametrize(("length", "angle"), [(9, 0), (14, 30), (24, 115)])
def test_a_streak_is_found_named_and_undone(kind, length, angle):
    scanned = scan(subject(kind), streak(length, angle))
    plan = unblur.plan(scanned)
    assert plan.estimate.shape == "motion"
    assert plan.blur_size == pytest.approx(1.657 * length, rel=0.06)
    assert abs((plan.estimate.angle - angle + 90) % 180 - 90) < 3
    assert plan.summary.startswith(f"Motion, {length} px at")
    assert gain(unblur.restore(scanned), scanned, subject(kind)) > 4


@pytest.mark.parametrize("kind", ["type", "photograph"])
def test_a_shake_is_found_named_and_undone_in_place(kind):
    scanned = scan(subject(kind), KERNEL)
    plan = unblur.plan(scanned)
    kernel = plan.estimate.kernel
    offsets = np.arange(len(kernel)) - len(kernel) // 2
    assert plan.report()["shape"] == "shake"
    assert plan.summary == f"Camera shake, {plan.report()['length']:.0f} px across"
    assert plan.report()["length"] == pytest.approx(Shake(KERNEL).length, rel=0.2)
    assert max(abs(kernel.sum(0) @ offsets), abs(kernel.sum(1) @ offsets)) <= 0.5
    assert best_gain(unblur.restore(scanned), scanned, subject(kind)) > 4


def test_a_long_shake_on_top_of_a_soft_lens():
    light = np.kron(scene("photograph", 5, 400).mean(2), np.ones((3, 3)))
    scanned = scan(light, combined(shake(np.random.default_rng(5), 80), gaussian(1.2)))
    restored, inner = unblur.restore(scanned), np.s_[40:-40, 40:-40]
    assert np.hypot(*shift_onto(restored, scanned)) < np.hypot(*shift_onto(light, scanned)) / 2
    light = np.roll(light, shift_onto(light, restored), (0, 1))
    assert gain(restored[inner], scanned[inner], light[inner]) > 4


@given(st.integers(0, 10_000), st.floats(8, 100), st.sampled_from([shake, resting_shake]))
def test_where_a_kernel_is_anchored_changes_neither_its_weights_nor_its_size(seed, across, path):
    kernel = centred(path(np.random.default_rng(seed), across))
    moved = anchored(kernel)
    assert moved[moved != 0] == pytest.approx(kernel[kernel != 0])
    assert Shake(moved).size == pytest.approx(Shake(kernel).size)


def test_a_long_streak_is_undone_across_the_tiles():
    light = np.kron(scene("photograph", 5, 400).mean(2)[:150, :300], np.ones((3, 3)))
    kernel = combined(streak(70, 15), gaussian(1.2))
    scanned = scan(light, kernel)
    assert gain(unblur.restore(scanned, kernel=kernel), scanned, light) > 4


@pytest.mark.parametrize(
    "kernel", [shake(np.random.default_rng(5), 21), streak(17, 40)], ids=["shake", "motion"]
)
def test_a_shaken_qr_code_scans_again(kernel):
    text = "Box 12, folder 7: letters and ledgers of 1784"
    squares = np.asarray(zxingcpp.create_barcode(text, zxingcpp.BarcodeFormat.QRCode).to_image(scale=6))
    scanned = scan(np.pad(np.where(squares, 0.8, 0.04), 30, constant_values=0.8), kernel, noise=2, jpeg=90)
    assert not zxingcpp.read_barcodes(scanned)
    assert [code.text for code in zxingcpp.read_barcodes(unblur.restore(scanned))] == [text]


def test_a_shake_with_a_bright_end_leaves_few_gaps_and_is_still_found():
    kernel = 0.7 * streak(26, 90)
    kernel[len(kernel) // 2 + 12, len(kernel) // 2] += 0.3
    kernel = combined(centred(kernel), gaussian(0.6))
    scanned = scan(subject("type"), kernel, noise=2, jpeg=85)
    assert unblur.estimate(scanned).shape == "shake"
    # The picture stays where the hand rested.
    rested = np.roll(subject("type"), np.argmax(kernel.max(1)) - len(kernel) // 2, 0)
    assert best_gain(unblur.restore(scanned), scanned, rested) > 3


def test_the_blocks_of_a_shaken_jpeg_are_no_screen():
    scanned = scan(scene("photograph", 5, 512), shake(np.random.default_rng(5), 25), noise=0.5, jpeg=50)
    assert not unblur.estimate(scanned, shape="gaussian").grain.screen


@pytest.mark.parametrize("told", [KERNEL, None], ids=["given", "measured"])
def test_no_ringing_round_a_lamp_or_along_the_border(told):
    light = np.hstack([subject("photograph"), np.where(np.hypot(DOWN - 160, ACROSS - 160) < 4, 60, 0.1)])
    scanned = scan(light, KERNEL)[20:-20, 20:-20]
    restored, truth = unblur.restore(scanned, kernel=told), to_levels(light[20:-20, 20:-20])
    around = np.hstack([np.zeros((320, 320), bool), np.abs(np.hypot(DOWN - 160, ACROSS - 160) - 45) < 25])
    assert np.percentile(np.abs(restored - truth)[around[20:-20, 20:-20]], 99) < 6
    rim = np.pad(np.zeros((260, 580), bool), 10, constant_values=True)
    assert psnr(restored[rim], truth[rim]) > psnr(scanned[rim], truth[rim]) + 1


@pytest.mark.parametrize("sigma", [0.01, 1.3])
@pytest.mark.parametrize("name", ["hatching", "ruled", "rain", "wood", "double"])
def test_what_the_subject_holds_is_not_taken_for_motion(name, sigma):
    random, photograph = np.random.default_rng(0), subject("photograph")
    light = {
        "hatching": lambda: photograph * (0.3 + 0.7 * ((DOWN + 2 * ACROSS) % 14 > 4)),
        "ruled": lambda: subject("type") * np.where(DOWN % 30 < 2, 0.3, 1),
        "rain": lambda: (
            0.6 * photograph + 6 * convolve(1.0 * (random.random((320, 320)) < 0.004), streak(22, 75))
        ),
        "wood": lambda: 0.3 + 0.2 * ((DOWN / 7 + 0.8 * clouds(random, 320, 3.5)) % 1) ** 3,
        "double": lambda: (photograph + np.roll(photograph, (4, 9), (0, 1)) * (ACROSS < 200)) / 2,
    }[name]()
    assert unblur.estimate(scan(light, sigma)).shape == "gaussian"


@pytest.mark.parametrize("seed", range(6))
def test_a_colour_halftone_with_drawn_lines_is_not_taken_for_a_shake(seed):
    random, down, across = np.random.default_rng(seed), DOWN[:200], ACROSS[:200]
    lines = np.ones(down.shape)
    for _ in range(4):
        row, column = random.uniform(-300, 600, 2)
        radius = np.hypot(100 - row, random.uniform(40, 280) - column)
        lines[np.abs(np.hypot(down - row, across - column) - radius) < 4] *= 0.08
    phases = (across + 1j * down)[..., None] * np.exp(-1j * np.array([0.26, 0.79, 1.3]))
    phases *= 2 * np.pi / random.uniform(3, 4.5)
    dots = 1 + (np.cos(phases.real) + np.cos(phases.imag)) / 4
    light = convolve(lines[..., None] * (0.6, 0.12, 0.05), gaussian(1.2)) * dots
    assert unblur.estimate(scan(light, 0.6, noise=3)).shape not in ("motion", "shake")


def test_one_moving_thing_is_left_alone_unless_it_is_selected():
    light = np.array(scene("photograph", 5, 640).mean(2))
    light[200:456, 200:456] = subject("type")[:256, :256]
    moved = light.copy()
    moved[200:456, 200:456] = convolve(light, streak(13, 10))[200:456, 200:456]
    scanned, thing = scan(moved, 0.01), np.s_[215:441, 215:441]
    assert psnr(unblur.restore(scanned), scanned) > 40
    assert gain(unblur.restore(scanned, region=(200, 200, 256, 256))[thing], scanned[thing], light[thing]) > 4


def test_a_rolled_camera_is_named_and_not_harmed():
    light, steps = typed_page(900, 900)[0], np.linspace(-0.022, 0.022, 21)
    points = (np.arange(900) - 450) + 1j * (np.arange(900)[:, None] - 450)
    turned = (points * np.exp(1j * step) + 450.5 * (1 + 1j) for step in steps)
    rolled = np.mean(
        [light[at.imag.astype(int).clip(0, 899), at.real.astype(int).clip(0, 899)] for at in turned], 0
    )
    scanned = scan(rolled, 0.5)
    plan = unblur.plan(scanned)
    assert plan.estimate.shape == "gaussian"
    assert gain(unblur.restore(scanned), scanned, light) > -0.1


@pytest.mark.parametrize("method", ["sharpen", "unsharp"])
def test_the_other_methods_say_that_they_cannot(method):
    scanned = scan(subject("type"), streak(14, 30))
    with pytest.warns(unblur.UnblurWarning, match="cannot undo motion.*auto"):
        assert np.array_equal(unblur.restore(scanned, method=method), scanned)

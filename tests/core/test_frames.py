"""Whole frames: a hand that rests, lamps at night, a roll, a pan, and a thing that moved."""

from dataclasses import replace

import numpy as np
import pytest

import unblur
from tests.pictures.scanner import convolve, disc, gain, gaussian, psnr, scan, scene, shift_onto, to_levels
from unblur.arrays import Box
from unblur.hypothesis import ROUGH_ERROR
from unblur.measure.pan import is_a_pan
from unblur.measure.point import kernel_of_lamp
from unblur.measure.pyramid import read_pyramid
from unblur.options import Settings
from unblur.pixels.curve import SRGB
from unblur.pixels.picture import Picture
from unblur.planning.plan import make_plan
from unblur.psf.kernels import centred, correlation
from unblur.psf.shake import Shake
from unblur_lab.camera import at_night
from unblur_lab.optics import combined, resting_shake, shake, streak
from unblur_lab.scenes import clouds
from unblur_lab.specimens import night_street, typed_page

KERNEL = shake(np.random.default_rng(5), 23)


def test_a_faint_tail_is_undone_and_the_picture_stays_where_the_hand_rested():
    light = scene("photograph", 5, 400).mean(2)
    scanned = scan(light, combined(resting_shake(np.random.default_rng(3), 26), gaussian(0.5)))
    restored, inner = unblur.restore(scanned, shape="shake"), np.s_[30:-30, 30:-30]
    assert gain(restored[inner], scanned[inner], light[inner]) > 3


def test_lamps_trails_shrink_with_no_dark_ring():
    light = night_street(640, 420)
    scanned = scan(light, KERNEL, noise=1.5)
    plan, restored = unblur.plan(scanned), unblur.restore(scanned)
    assert correlation(plan.estimate.kernel, KERNEL)[0] > 0.9
    truth = to_levels(light).clip(0, 255).mean(2)
    lamps = convolve(1.0 * (truth > 250), disc(3)) > 1e-3
    trails = (scanned.mean(2) > truth + 40) & ~lamps
    assert np.mean(restored.mean(2)[trails] - truth[trails]) < 0.6 * np.mean(
        (scanned.mean(2) - truth)[trails]
    )
    assert np.mean(restored.mean(2)[trails] < truth[trails] - 25) < 0.05


def test_trails_attest_a_kernel_that_the_zeros_and_the_score_would_not():
    random = np.random.default_rng(0)
    light = at_night(random, scene("outdoors", 0, 448))
    light += sum(at_night(random, 0 * light) for _ in range(2)) / 4
    scanned = scan(light, kernel := shake(random, 25), noise=4, jpeg=80)
    found = unblur.estimate(scanned)
    assert not found.refusal and correlation(found.kernel, kernel)[0] > 0.8
    restored, inner = unblur.restore(scanned), np.s_[20:-20, 20:-20]
    restored = np.roll(restored, shift_onto(restored, to_levels(light).clip(0, 255)), (0, 1))
    assert gain(restored[inner], scanned[inner], light[inner]) > 1


def test_a_burnt_out_lamp_serves_as_the_kernel_or_says_why_not():
    def lamp(colour):
        light = 0.02 + np.pad(KERNEL, 12)[..., None] / KERNEL.max() * colour
        return Picture.of(scan(light, 0.01, noise=0.5), SRGB)

    assert correlation(kernel_of_lamp(lamp((30, 6, 0.8))), centred(KERNEL))[0] > 0.98
    with pytest.raises(unblur.ArgumentError, match=r"burnt out.*fainter lamp"):
        kernel_of_lamp(lamp((30, 30, 30)))


@pytest.mark.parametrize("kind", ["photograph", "type"])
def test_a_rolled_camera_gets_a_kernel_for_each_place(kind):
    light = typed_page(1200, 1200, 32)[0] if kind == "type" else scene(kind, 5, 1200).mean(2)
    times = np.linspace(-0.5, 0.5, 21)
    points = (np.arange(1200) - 600) + 1j * (np.arange(1200)[:, None] - 600)
    turned = (points * np.exp(0.012j * time) + 600.5 * (1 + 1j) + 12 * time for time in times)
    views = [light[at.imag.astype(int).clip(0, 1199), at.real.astype(int).clip(0, 1199)] for at in turned]
    scanned = scan(np.mean(views, 0), 0.5)
    plan = unblur.plan(scanned)
    assert plan.summary.startswith("Camera shake with a roll")
    (top_left, *_), _, (*_, bottom_right) = plan.kernels()
    assert correlation(top_left, bottom_right)[0] < 0.7
    restored, inner = plan.run(Picture.of(scanned, SRGB))[..., 0], np.s_[20:-20, 20:-20]
    assert gain(restored[inner], scanned[inner], light[inner]) > 1
    larger = make_plan(plan.estimate, Settings(shape="measured", blur_size=1.5 * plan.blur_size))
    assert Shake(larger.kernels()[0][0]).length == pytest.approx(1.5 * Shake(top_left).length, rel=0.15)


@pytest.mark.parametrize(("copies", "length"), [(1, 25), (2, 45)], ids=["large subject", "small subject"])
def test_a_deliberate_pan_is_left_alone(copies, length):
    light = np.pad(scene("photograph", 6, 640), [(0, 640 * (copies - 1))] * 2 + [(0, 0)], "symmetric")
    subject = np.hypot(*np.indices(light.shape[:2]) - 320 * copies)[..., None] < 170
    scanned = scan(np.where(subject, light[::-1], convolve(light, streak(length, 0))), 0.4)
    assert psnr(unblur.restore(scanned), scanned) > 40


@pytest.mark.parametrize("angle", [0, 35, 90])
@pytest.mark.parametrize("radius", [0, 55], ids=["no subject", "a subject smaller than a patch"])
def test_a_pan_is_told_from_a_streak_over_all(angle, radius):
    light = scene("photograph", 6, 384)
    subject = np.hypot(*np.indices(light.shape[:2]) - 192)[..., None] < radius
    scanned = scan(np.where(subject, light[::-1], convolve(light, kernel := streak(21, angle))), 0.6)
    level = read_pyramid(Picture.of(scanned, SRGB)).levels[0]
    assert is_a_pan(Shake(kernel), level) == bool(radius)


@pytest.mark.parametrize(("length", "noise"), [(60, 1), (120, 1), (120, 4)])
def test_the_noise_in_a_blank_sky_is_no_subject_of_a_pan(length, noise):
    light = np.pad(scene("photograph", 6, 640).mean(2), [(0, 384)] * 2, "symmetric")
    light[:400] = 0.5
    scanned = scan(light, kernel := streak(length, 0), noise=noise, jpeg=90)
    assert not is_a_pan(Shake(kernel), read_pyramid(Picture.of(scanned, SRGB)).levels[0])


def test_wires_that_run_along_a_streak_are_no_subject_of_a_pan():
    light = np.pad(scene("photograph", 6, 640).mean(2), [(0, 384)] * 2, "symmetric")
    down, across = np.indices(light.shape)
    light[:400] = np.where((down * np.cos(np.pi / 6) + across / 2) % 61 < 3, 0.03, 0.5)[:400]
    scanned = scan(light, kernel := streak(40, 30), noise=3, jpeg=90)
    assert not is_a_pan(Shake(kernel), read_pyramid(Picture.of(scanned, SRGB)).levels[0])


def test_sharp_surroundings_do_not_echo_into_a_round_selection():
    distance, thing = np.hypot(*np.mgrid[-200:200, -200:200]), scene("photograph", 5, 400).mean(2)
    ground, cover, box = typed_page(400, 400, 20)[0], distance < 150, Box(50, 50, 300, 300)
    scanned = scan(np.where(cover, convolve(thing, streak(17, 10)), ground), 0.01)
    found = unblur.estimate(scanned, region=(95, 95, 210, 210), shape="motion")
    found = replace(found, confined=box, cover=cover[box.within(Box(0, 0, 400, 400))])
    plan = make_plan(found, Settings(shape="motion", angle=10).with_length(17))
    restored, rim = plan.run(Picture.of(scanned, SRGB))[..., 0], cover & (distance > 120)
    assert gain(restored[rim], scanned[rim], thing[rim]) > 3
    assert np.array_equal(restored[~cover], scanned[~cover])


def test_a_bright_picture_with_blown_parts_still_shows_its_disc():
    scanned = scan(1.3 * scene("photograph", 1), disc(6))
    assert np.mean(scanned == 255) > 0.03
    # Clipping fills its zeros in, so the radius is rough.
    assert unblur.estimate(scanned).blur.radius == pytest.approx(6, rel=0.15)
    assert gain(unblur.restore(scanned), scanned, 1.3 * scene("photograph", 1)) > 2.5


def test_a_wide_defocus_that_varies_with_depth_gains_no_beads():
    light = np.kron(scene("photograph", 5, 400), np.ones((2, 2, 1)))
    near = np.linspace(0, 1, 800)[:, None, None]
    soft = near * convolve(light, disc(10)) + (1 - near) * convolve(light, disc(16))
    scanned = scan(soft, 0.5, jpeg=90)
    restored = unblur.restore(scanned, shape="disc") / 1
    # Beads are far finer than anything that so rough a fit can vouch for.
    assert np.std(restored - scanned - convolve(restored - scanned, gaussian(1.2))) < 0.12 * np.std(
        restored - scanned
    )
    assert gain(restored, scanned, light) > 1


def test_shadows_gain_no_colour_under_a_disc_that_fits_only_roughly():
    lit = np.kron(clouds(np.random.default_rng(1), 200, 1.2) > -0.2, np.ones((3, 3)))[..., None]
    light = convolve(np.where(lit, (0.75, 0.55, 0.4), (0.02, 0.025, 0.035)), disc(11))
    scanned = scan(light**1.4, 0.4, jpeg=90)
    found = replace(unblur.estimate(scanned, shape="disc"), model_error=ROUGH_ERROR)
    restored = make_plan(found, Settings()).run(Picture.of(scanned, SRGB))
    before, after = (np.percentile(one[..., 2] / 1 - one[..., 0], 99.9) for one in (scanned, restored))
    assert after < 1.4 * before


def test_edges_that_all_run_one_way_are_no_evidence_of_a_kernel():
    down, across = np.mgrid[:384, :384]
    blinds = 0.15 + 0.2 * ((0.6 * across - 0.8 * down) / 26 % 1)
    deep = convolve(blinds, gaussian(0.8)) * (across / 384) + convolve(blinds, disc(6)) * (1 - across / 384)
    scanned = scan(deep, 0.4, noise=1.5)
    found = unblur.estimate(scanned)
    assert found.refusal or not found.blur.is_free


@pytest.mark.parametrize(("sharp", "sigma"), [(0.9, 1), (0.1, 5)])
def test_only_a_sharp_part_outvotes_a_shake(monkeypatch, sharp, sigma):
    """A shake also spares the edges that lie along it, but leaves them soft."""
    picture = Picture.of(scan(scene("photograph", 2, 450), 1.0), SRGB)
    plain = read_pyramid(picture).levels[0].reading
    whole = replace(plain, sigma=5, optics=plain.optics | {"shake": 0.95})
    readings = iter([whole, replace(plain, sigma=1, optics=plain.optics | {"sharp": sharp})])
    monkeypatch.setattr("unblur.measure.survey.read_picture", lambda _: next(readings, plain))
    assert read_pyramid(picture).levels[0].reading.sigma == sigma


def test_a_correction_that_is_held_back_says_so():
    found = unblur.estimate(scan(scene("print", 1), 1.5))
    plain, hedged = (make_plan(replace(found, hedge=hedge), Settings()).action for hedge in (1, 0.6))
    assert (plain, hedged) == ("restored", "restored, with caution")

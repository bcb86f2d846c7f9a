"""What the user says of the blur."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

import unblur
from tests.pictures.scanner import disc, gain, gaussian, page, psnr, scan, scene, to_bytes, to_levels
from unblur.arrays import Turn
from unblur.psf.disc import Disc
from unblur.psf.gaussian import Gaussian
from unblur.psf.motion import Motion
from unblur.psf.shake import Shake
from unblur_lab.optics import shake, streak

LIGHT = scene("print", 3).mean(2)
KERNEL = shake(np.random.default_rng(1), 13)
blurs = st.one_of(
    st.builds(Gaussian, st.floats(2, 5), st.floats(1, 2), st.floats(0, 179), st.floats(-0.4, 0.6)),
    st.builds(Disc, st.floats(2, 20)),
    st.builds(Motion, st.floats(5, 40), st.floats(0, 179)),
    st.integers(0, 99).map(lambda seed: Shake(shake(np.random.default_rng(seed), 20))),
)


@given(blurs, st.floats(0.6, 2), st.builds(Turn))
def test_every_shape_scales_and_turns(blur, factor, turn):
    assert blur.kernel.sum() == pytest.approx(1)
    assert blur.scaled(factor).size == pytest.approx(
        blur.size * factor, rel=0.2 if blur.shape == "shake" else 1e-6
    )
    if blur.turned(turn).kernel.shape == blur.kernel.shape:
        assert np.allclose(blur.turned(turn).kernel, turn.apply(blur.kernel), atol=1e-6)


@given(blurs.filter(lambda blur: blur.shape != "shake"))
def test_the_size_is_the_period_that_the_blur_halves(blur):
    angle = np.radians(blur.direction or 0)
    frequency = 1 / blur.size_along(blur.direction or 0)
    response = blur.response(np.array([-frequency * np.sin(angle)]), np.array([frequency * np.cos(angle)]))
    assert response.item() == pytest.approx(0.5, abs=0.06)


def test_the_measured_shape_is_kept_and_scaled():
    scanned = scan(LIGHT, disc(4))
    size = unblur.estimate(scanned).size
    assert np.array_equal(unblur.restore(scanned, shape="measured", blur_size=size), unblur.restore(scanned))
    larger = unblur.plan(scanned, shape="measured", blur_size=1.5 * size)
    assert (larger.report()["shape"], larger.blur.radius) == ("disc", pytest.approx(6, rel=0.05))
    assert unblur.plan(scanned, blur_size=size).report()["shape"] == "gaussian"


@pytest.mark.parametrize(
    "told", [{"angle": 40, "blur_size": 1.657 * 15}, {"angle": 220}, {"blur_size": 1.657 * 15}, {}]
)
def test_what_is_not_told_of_a_motion_is_measured(told):
    scanned = scan(LIGHT, streak(15, 40))
    report = unblur.plan(scanned, shape="motion", **told).report()
    assert (report["length"], report["angle"]) == (pytest.approx(15, abs=0.7), pytest.approx(40, abs=2))
    assert gain(unblur.restore(scanned, shape="motion", **told), scanned, LIGHT) > 5


@pytest.mark.parametrize("shape", ["gaussian", "disc", "motion", "shake"])
def test_a_shape_that_is_told_is_used_on_any_picture(shape):
    for picture in (page(side=96), page()[:24, :31]):
        assert unblur.plan(picture, shape=shape).report()["shape"] == shape
        assert unblur.restore(picture, shape=shape, blur_size=9).shape == picture.shape


def test_a_kernel_is_an_array_or_a_file(tmp_path):
    scanned = scan(LIGHT, KERNEL)
    np.save(tmp_path / "kernel.npy", KERNEL)
    point = 0.05 + 0.8 * np.pad(KERNEL, ((3, 9), (12, 4))) / KERNEL.max()
    Image.fromarray(to_bytes(to_levels(point))).save(tmp_path / "lamp.png")
    Image.fromarray(to_bytes(to_levels(0.9 - point))).save(tmp_path / "dot.png")
    for kernel in (
        7 * np.pad(KERNEL, ((0, 5), (2, 0))),
        str(tmp_path / "kernel.npy"),
        *tmp_path.glob("*.png"),
    ):
        assert gain(unblur.restore(scanned, kernel=kernel), scanned, LIGHT) > 8


@pytest.mark.parametrize(
    ("kernel", "cause"),
    [
        (np.zeros((5, 5)), "empty"),
        (np.zeros((0, 0)), "empty"),
        (-gaussian(1), "empty"),
        (np.full((3, 3), np.nan), "finite"),
        (np.ones((300, 3)), "too large"),
        (np.ones((3, 3, 3)), "2-D"),
        ([[1]], "2-D"),
    ],
)
def test_a_bad_kernel_gets_a_clear_error(kernel, cause):
    with pytest.raises(unblur.ArgumentError, match=cause):
        unblur.restore(page(), kernel=kernel)


def test_a_bad_kernel_file_is_named(tmp_path):
    Image.new("L", (20, 20), 80).save(tmp_path / "blank.png")
    (tmp_path / "text.npy").write_text("no array")
    for name in ("blank.png", "text.npy", "missing.npy", "missing.png"):
        with pytest.raises(unblur.UnblurError, match=name):
            unblur.restore(page(), kernel=tmp_path / name)


def test_more_noise_gives_a_calmer_result():
    scanned = page(2)
    changes = [psnr(unblur.restore(scanned, noise=noise), scanned) for noise in (1, 5, 25)]
    assert changes == sorted(changes)
    assert unblur.plan(scanned, noise=5).report()["noise"] == 5


def test_the_words_lead_with_what_was_found():
    plan = unblur.plan(scan(LIGHT, disc(6)), strength=0.5)
    assert (plan.summary, plan.action) == ("Out of focus, blur size 17 px", "restored at 50% strength")
    assert "Sharpen" in plan.details
    assert unblur.plan(page(), strength=0.001).action == "left unchanged"

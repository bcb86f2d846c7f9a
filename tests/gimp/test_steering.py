"""Telling Unblur what the blur is, from scripts and in the dialog."""

import numpy as np
import pytest
from PIL import Image

import unblur
from tests.gimp.dialog import KERNEL, NOTES
from tests.gimp.harness import wait_for
from tests.pictures.scanner import disc, gain, page, scan, scene
from unblur_lab.optics import shake
from unblur_lab.specimens import typed_page, unevenly_blurred

LIGHT = scene(side=256)
STREAK = np.eye(9)[::-1] / 9
STREAKED = scan(LIGHT, STREAK)


def with_a_point():
    """A dark corner with one lamp in it, and the selection round that."""
    light = LIGHT.copy()
    light[:60, :60] = 0.01
    light[30, 30] = 6
    return light, "image.select_rectangle(Gimp.ChannelOps.REPLACE, 14, 16, 31, 29)"


@pytest.mark.parametrize(
    "options",
    [
        {"shape": "motion", "angle": 0.0, "blur_size": 12.0},
        {"shape": "motion", "length": 12.5},
        {"shape": "disc", "noise": 4.0, "negative": True, "field": "even"},
    ],
)
def test_arguments_mean_what_they_do_in_python(gimp, options):
    gimp.do("image, layer = new_image(picture)", picture=STREAKED)
    status, *_, shape = gimp.get("unblur(layer, **options)", options=options)
    assert (status, shape) == ("success", options["shape"])
    assert np.array_equal(gimp.pixels(), unblur.restore(STREAKED, **options))


def test_the_estimate_returns_the_angle_and_the_shape(gimp):
    gimp.do("image, layer = new_image(picture)", picture=STREAKED)
    *_, angle, shape = gimp.get("call('python-fu-unblur-estimate', image, [layer], shape='motion')")
    assert (angle, shape) == (pytest.approx(45, abs=8), "motion")


def test_a_round_selection_of_a_thing_that_moved_is_restored_to_its_rim(dialog, desktop):
    light = scene(side=500)
    radius = np.hypot(*(np.indices((500, 500)) - 249.5))
    picture = np.where(radius[..., None] < 170, scan(light, STREAK), scan(light, 0.1))
    selecting = "image.select_ellipse(Gimp.ChannelOps.REPLACE, 80, 80, 340, 340)"
    desktop.do(
        f"image, layer = new_image(picture); {selecting}; unblur(layer, selection='both')", picture=picture
    )
    result = desktop.pixels()
    # Where the sharp surroundings echo, the rim gains about 2 dB.
    beside_the_square, rim = np.s_[215:285, 380:405], (radius > 150) & (radius < 169)
    for part in (beside_the_square, rim):
        assert gain(result[part], picture[part], light[part]) > 6
    assert np.array_equal(result[radius > 172], picture[radius > 172])

    dialog.open(picture, selecting, selection="both")
    dialog.shows(result[210:290, 88:412], tolerance=1)


def test_a_kernel_from_a_file_or_from_a_selected_point(gimp, tmp_path):
    light, selecting = with_a_point()
    picture = scan(light, STREAK)
    np.save(tmp_path / "streak.npy", STREAK)
    gimp.do(
        "image, layer = new_image(picture); unblur(layer, kernel=path)",
        picture=picture,
        path=tmp_path / "streak.npy",
    )
    assert np.array_equal(gimp.pixels(), unblur.restore(picture, kernel=STREAK))
    gimp.do(f"image, layer = new_image(picture); {selecting}; unblur(layer, selection='point')")
    assert gain(gimp.pixels()[70:], picture[70:], light[70:]) > 4


def test_a_lamp_is_read_in_the_channels_that_are_not_burnt_out(gimp):
    light, selecting = with_a_point()
    kernel = shake(np.random.default_rng(1), 13)

    def run(lamp):
        light[30, 30] = lamp
        picture = scan(light, kernel)
        gimp.do(f"image, layer = new_image(picture); {selecting}", picture=picture)
        return picture, gimp.get("unblur(layer, selection='point')")

    picture, (status, *_) = run((900, 300, 8))
    assert status == "success"
    assert gain(gimp.pixels()[70:], picture[70:], light[70:]) > 8  # 4 with all channels
    picture, (status, message) = run(900)
    assert (status, "burnt out" in message) == ("execution-error", True)
    assert np.array_equal(gimp.pixels(), picture)


@pytest.mark.parametrize(
    ("setup", "options", "words"),
    [
        ("pass", {"kernel": "/no/such.png"}, "such.png"),
        (
            "image.select_rectangle(0, 0, 0, 9, 9); layer.edit_fill(Gimp.FillType.WHITE)",
            {"selection": "point"},
            "empty",
        ),
        ("Gimp.Selection.all(image)", {"selection": "point"}, "too large"),
    ],
)
def test_a_bad_kernel_is_refused(gimp, setup, options, words):
    gimp.do(f"image, layer = new_image(picture); {setup}; image.clean_all()", picture=page(side=300))
    status, message = gimp.get("unblur(layer, **options)", options=options)
    assert (status, words in message) == ("execution-error", True)
    assert not gimp.get("image.is_dirty()")


def test_unticking_automatic_keeps_the_measured_shape(dialog, desktop):
    picture = scan(LIGHT, disc(3.5))
    automatic = unblur.restore(picture)
    assert not np.array_equal(automatic, unblur.restore(picture, blur_size=unblur.estimate(picture).size))
    dialog.open(picture)
    dialog.shows(automatic)
    dialog.expand()
    dialog.press("alt+a")
    wait_for(lambda: not dialog.is_blank(NOTES), "the note that the size is set by hand")
    assert dialog.close("alt+o") == "success"
    assert np.array_equal(desktop.pixels(), automatic)


def test_a_kernel_is_chosen_and_drawn(dialog, screen, tmp_path):
    Image.fromarray(np.pad(255 * (STREAK > 0), 3).astype(np.uint8)).save(tmp_path / "streak.png")
    dialog.open(STREAKED, shape="measured")
    dialog.press("alt+k")
    chooser = screen.window("One Blurred Point$")
    screen.press(chooser, "ctrl+l")
    screen.do("type", "--delay", 20, tmp_path / "streak.png")
    wait_for(
        lambda: screen.do("key", "Return", "sleep", 0.5) or not screen.find("One Blurred Point$"),
        "the choice",
    )
    dialog.shows(unblur.restore(STREAKED, kernel=STREAK), tolerance=1)
    rows, columns = np.nonzero(dialog.look()[KERNEL].min(2) > 200)
    assert np.corrcoef(rows, columns)[0, 1] < -0.9


def test_where_the_blur_varies_the_preview_is_still_what_ok_gives(dialog, desktop):
    light = np.dstack([typed_page(1000, 400)[0]] * 3)
    picture = scan(unevenly_blurred(light, 0.8 + 2.2 * np.linspace(0, 1, 1000) ** 2), 0.01)
    whole = unblur.restore(picture, field="local")
    assert not np.array_equal(whole, unblur.restore(picture, field="even"))
    dialog.open(picture, field="local")
    dialog.shows(whole[:, 420:580])
    dialog.drag((650, 250), (30, 250))
    dialog.shows(whole[:, -600:])
    dialog.drag((30, 250), (650, 250))
    dialog.shows(whole[:, :600])
    assert dialog.close("alt+o") == "success"
    assert np.array_equal(desktop.pixels(), whole)

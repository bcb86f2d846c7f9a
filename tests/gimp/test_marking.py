"""Correcting the headline in the real dialog: by its own size, by marks in the preview, for one picture."""

import numpy as np
import pytest

import unblur
from tests.gimp.dialog import HEADLINE, NOTES, SETTINGS, TOOLS
from tests.pictures.scanner import gain, page, scan
from unblur_lab.optics import shake, streak
from unblur_lab.specimens import typed_page

LIGHT = np.dstack([typed_page(320, 320)[0]] * 3)
STREAKED = scan(LIGHT, streak(15, 36.9))
DRAWN = {"length": 15, "angle": 36.9}


def mark(dialog, picture, tool, start, end):
    """The ends are places in the picture, which shows as it is while a tool is in hand."""
    dialog.click(TOOLS[tool])
    corner = dialog.shows(picture)
    dialog.drag(np.add(corner, start), np.add(corner, end))


def draw_streak(dialog):
    dialog.open(STREAKED)
    dialog.shows(unblur.restore(STREAKED))
    mark(dialog, STREAKED, "streak", (100, 109), (112, 100))
    dialog.shows(unblur.restore(STREAKED, **DRAWN))


def test_the_slider_counts_a_motion_as_the_headline_does(dialog, desktop):
    dialog.open(STREAKED)
    dialog.shows(unblur.restore(STREAKED))
    dialog.expand()
    reported = int(dialog.says(r"Motion, (\d+) px", HEADLINE)[1])
    assert float(dialog.says(r"Length\D*(\d+\.\d)", SETTINGS)[1]) == pytest.approx(reported, abs=0.55)
    dialog.press("alt+a")
    dialog.enter("g", 25)
    dialog.says("Motion, 25 px", HEADLINE)
    dialog.enter("g", reported)
    assert dialog.close("alt+o") == "success"
    assert gain(desktop.pixels(), STREAKED, LIGHT) > 4


def test_a_drawn_streak_is_undone_and_reset_forgets_it(dialog):
    draw_streak(dialog)
    dialog.says("Straight motion", SETTINGS)
    dialog.reset()
    dialog.shows(unblur.restore(STREAKED))


def test_the_marked_part_is_measured(dialog, desktop):
    picture = np.hstack([page(1), page(2.5)])
    dialog.open(picture)
    dialog.shows(unblur.restore(picture))
    # Backwards, and from beyond the picture's edge.
    mark(dialog, picture, "part", (530, 230), (280, 20))
    dialog.says("you marked", NOTES)
    assert dialog.close("alt+o") == "success"
    assert np.array_equal(desktop.pixels(), unblur.restore(picture, region=(280, 20, 232, 210)))


def test_a_marked_point_is_the_kernel_and_an_empty_one_is_refused(dialog, desktop, screen):
    light = LIGHT.copy()
    light[:100, :100] = 0.01
    light[60, 60] = 8
    picture = scan(light, shake(np.random.default_rng(1), 13))
    picture[:30, :30] = 25
    dialog.open(picture)
    dialog.shows(unblur.restore(picture))
    mark(dialog, picture, "point", (2, 2), (22, 22))
    dialog.says("nothing in it")
    dialog.press("alt+o")
    dialog.click(TOOLS["streak"])
    dialog.press("Escape")
    assert screen.find("^Unblur$")
    mark(dialog, picture, "point", (42, 42), (79, 79))
    dialog.says("your kernel", NOTES)
    assert dialog.close("alt+o") == "success"
    assert gain(desktop.pixels()[120:], picture[120:], light[120:]) > 4


def test_a_blur_set_for_one_picture_does_not_pass_unasked_to_the_next(dialog, desktop):
    repeat = "unblur(layer, run_mode=Gimp.RunMode.WITH_LAST_VALS)"
    draw_streak(dialog)
    dialog.enter("t", 0.8)
    assert dialog.close("alt+o") == "success"
    desktop.do(f"paint(layer, picture); {repeat}", picture=STREAKED)
    assert np.array_equal(desktop.pixels(), unblur.restore(STREAKED, strength=0.8, **DRAWN))

    desktop.do(f"image, layer = new_image(picture); {repeat}", picture=page())
    assert np.array_equal(desktop.pixels(), unblur.restore(page(), strength=0.8))

    dialog.open(STREAKED)
    dialog.shows(unblur.restore(STREAKED, strength=0.8))
    dialog.says("another picture")
    dialog.press("alt+i")
    dialog.shows(unblur.restore(STREAKED, strength=0.8, **DRAWN))

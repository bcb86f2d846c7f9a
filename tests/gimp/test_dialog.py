"""The real dialog's controls, driven with a keyboard and a mouse."""

import os
import signal
import time

import numpy as np

import unblur
from tests.gimp.dialog import ACTIVITY, CAPTIONS, NOTES, SETTINGS, TABS
from tests.gimp.harness import processes, wait_for
from tests.pictures.scanner import page, psnr


def test_the_preview_follows_the_controls_and_equals_the_result(dialog, desktop):
    dialog.open(page())
    dialog.shows(unblur.restore(page()))
    assert dialog.is_blank(SETTINGS)
    dialog.press("alt+b")
    dialog.shows(page())
    dialog.press("alt+f")
    dialog.enter("t", 0.5)
    dialog.shows(unblur.restore(page(), strength=0.5))
    assert dialog.close("alt+o") == "success"
    assert np.array_equal(desktop.pixels(), unblur.restore(page(), strength=0.5))


def test_manual_starts_from_the_measured_size_and_reset_returns(dialog):
    dialog.open(page(2))
    dialog.shows(unblur.restore(page(2)))
    dialog.expand()
    dialog.press("alt+a", "alt+z", "Up")
    size = round(unblur.estimate(page(2)).size + 0.1, 1)
    dialog.shows(unblur.restore(page(2), shape="measured", blur_size=size))
    dialog.reset()
    dialog.shows(unblur.restore(page(2)))


def test_a_size_left_from_another_picture_is_shown_as_set_by_hand(dialog, desktop):
    dialog.open(page(2), blur_size=6.0)
    assert dialog.close("alt+o") == "success"
    dialog.open(page())
    dialog.shows(unblur.restore(page(), blur_size=6))
    assert (dialog.is_blank(NOTES), dialog.is_blank(SETTINGS)) == (False, False)


def test_a_blurred_part_of_a_sharp_picture_is_restored_unless_the_user_says_otherwise(dialog, desktop):
    sharp = page(0.1, side=400)
    inside = np.hypot(*(np.indices((400, 400)) - 199.5)) < 120
    picture = np.where(inside[..., None], page(1.6, side=400), sharp)
    selecting = "image.select_ellipse(Gimp.ChannelOps.REPLACE, 80, 80, 240, 240)"
    dialog.open(picture, selecting)
    assert dialog.close("alt+o") == "success"
    assert psnr(desktop.pixels(), sharp) > psnr(picture, sharp) + 2

    dialog.open(picture, selecting)
    dialog.press("alt+n", "Home")
    assert dialog.close("alt+o") == "success"
    dialog.open(picture, selecting)
    dialog.shows(unblur.restore(picture)[130:270, 130:270])


def test_work_in_progress_shows_and_the_dialog_answers_meanwhile(dialog, profile):
    dialog.open(page())
    dialog.shows(unblur.restore(page()))
    wait_for(lambda: dialog.is_blank(ACTIVITY), "the bar to go")
    core = processes("unblur.bridge", profile)[0]
    os.kill(core, signal.SIGSTOP)
    try:
        dialog.enter("t", 0.5)
        # The last result stays, but dark and under a yellow caption.
        dialog.shows(30 + unblur.restore(page()) // 2)
        assert (dialog.look()[CAPTIONS] == (255, 210, 60)).all(2).sum() > 500
        dialog.press("alt+b")
        dialog.shows(page())
        assert not dialog.is_blank(ACTIVITY)
    finally:
        os.kill(core, signal.SIGCONT)
    dialog.press("alt+f")
    dialog.shows(unblur.restore(page(), strength=0.5))
    wait_for(lambda: dialog.is_blank(ACTIVITY), "the bar to go")
    assert not (dialog.look()[CAPTIONS] == (255, 210, 60)).all(2).any()
    dialog.press("alt+d")
    dialog.says("Before", (CAPTIONS[0], slice(18, 78)))
    dialog.says("After", (CAPTIONS[0], slice(-488, -442)))


def test_the_wheel_changes_only_the_control_that_has_the_focus(dialog, desktop):
    dialog.open(page(), passes=3, noise=2.0)
    expected = unblur.restore(page(), passes=3, noise=2)
    dialog.shows(expected)
    for tab in ("blur", "correction"):
        dialog.click(TABS[tab])
        for y in (136, *range(235, 420, 25)):
            dialog.point(1000, y, "click", 5)
    dialog.press("alt+t")
    dialog.point(1000, 136, "click", 5)
    assert dialog.close("alt+o") == "success"
    assert np.array_equal(desktop.pixels(), unblur.restore(page(), passes=3, noise=2, strength=0.95))


def test_the_recipes_noise_brings_a_warning(dialog):
    dialog.open(page(3))
    dialog.shows(unblur.restore(page(3)))
    assert dialog.is_blank(NOTES)
    dialog.expand("correction")
    dialog.press("alt+m", "Down")
    dialog.shows(unblur.restore(page(3), method="sharpen"))
    assert not dialog.is_blank(NOTES)


def test_unmerged_filters_bring_a_warning_and_cancel_changes_nothing(dialog, desktop):
    dialog.open(page(), "layer.append_filter(Gimp.DrawableFilter.new(layer, 'gegl:invert-linear', 'Invert'))")
    dialog.shows(unblur.restore(page()))
    assert not dialog.is_blank(NOTES)
    assert dialog.close("alt+c") == "cancel"
    assert np.array_equal(desktop.pixels(), page())


def test_for_auto_the_new_layer_is_offered_in_place_of_filters(dialog, desktop, screen):
    dialog.open(page(), non_destructive=True)
    dialog.shows(unblur.restore(page()))
    dialog.press("alt+o", "alt+w")
    assert screen.find("^Unblur$")
    assert dialog.close("alt+o") == "success"
    assert np.array_equal(desktop.pixels("image.get_layers()[0]"), unblur.restore(page()))
    assert np.array_equal(desktop.pixels(), page())


def test_cancel_during_a_long_run(dialog, desktop):
    picture = np.tile(page(), (16, 16, 1))
    dialog.open(picture, passes=32)
    dialog.press("alt+o")
    time.sleep(2)
    assert dialog.close("alt+c") == "cancel"
    assert np.array_equal(desktop.pixels(), picture)


def test_ok_before_the_measurement_is_done(dialog, desktop):
    picture = np.tile(page(), (8, 8, 1))
    dialog.open(picture)
    assert dialog.close("alt+o") == "success"
    assert np.array_equal(desktop.pixels(), unblur.restore(picture))


def test_saved_settings_come_back(dialog):
    dialog.open(page())
    dialog.enter("t", 0.3)
    dialog.press("alt+s")
    dialog.reset()
    dialog.shows(unblur.restore(page()))
    dialog.press("alt+l")
    dialog.shows(unblur.restore(page(), strength=0.3))


def test_help_opens_the_installed_manual(dialog, browser, profile):
    dialog.open(page())
    dialog.press("alt+h")
    address, section = wait_for(lambda: browser.read_text().strip(), "the browser").split("#")
    manual = profile / "plug-ins/unblur/manual.html"
    assert address == manual.as_uri()
    assert f'id="{section}"' in manual.read_text("utf-8")

"""What the real dialog says of a measurement: its outcome, its progress and its runners-up."""

import os
import signal
import time

import numpy as np

import unblur
from tests.gimp.dialog import ACTIVITY, HEADLINE, KERNEL, NOTES
from tests.gimp.harness import processes, wait_for
from tests.pictures.scanner import disc, gain, page, scan, scene
from unblur.options import Settings
from unblur.pixels.curve import SRGB
from unblur.pixels.picture import Picture
from unblur.planning.plan import make_plan
from unblur_lab.optics import streak

FIRST_RUNNER_UP = 730, 215


def rolled(light):
    """By a camera that moved along a curve, and turned meanwhile."""
    side = len(light)
    points = np.arange(side) + 1j * np.arange(side)[:, None] - side * (0.5 + 0.5j)
    poses = (
        points * np.exp(0.016j * time) + 18 * time + 18j * (time**2 - 1 / 12) + (side + 1) * (0.5 + 0.5j)
        for time in np.linspace(-0.5, 0.5, 31)
    )
    views = [light[tuple(part.astype(int).clip(0, side - 1) for part in (at.imag, at.real))] for at in poses]
    return scan(np.mean(views, 0), 0.5)


def test_the_headline_gives_each_outcome(dialog):
    dialog.open(page())
    dialog.says("can be restored Soft, blur size", HEADLINE)
    dialog.enter("t", 0.05)
    dialog.says("hard to see", HEADLINE)
    dialog.close("alt+c")
    dialog.open(page(0.1))
    dialog.says("No correction is needed Sharp", HEADLINE)
    dialog.close("alt+c")
    dialog.open(page(), length=9.0, angle=0.0, method="sharpen")
    dialog.says("cannot help", HEADLINE)
    dialog.says("cannot undo motion")


def test_a_runner_up_is_chosen_by_a_click(dialog, desktop):
    light = scene("photograph", 3, 256).mean(2)
    picture = np.hstack([scan(light, streak(9, 0)), scan(light, disc(4))])
    found = unblur.estimate(picture)
    winner, runner_up = (
        make_plan(one, Settings()).run(Picture.of(picture, SRGB)) for one in (found, found.rivals[0])
    )
    dialog.open(picture)
    dialog.shows(winner[:, 20:-20])
    # A click counts only once its picture is there.
    wait_for(lambda: dialog.click(FIRST_RUNNER_UP) or "runner-up" in dialog.words(NOTES), "the choice")
    dialog.shows(runner_up[:, 20:-20])
    assert dialog.close("alt+o") == "success"
    assert np.array_equal(desktop.pixels(), runner_up)


def test_a_long_search_shows_its_best_so_far_and_a_roll_as_a_grid(dialog, desktop, profile):
    light = scene("photograph", 3, 768).mean(2)
    picture = rolled(light)
    dialog.open(picture)
    wait_for(lambda: not dialog.is_blank(KERNEL), "a first kernel")
    core = processes("unblur.bridge", profile)[0]
    os.kill(core, signal.SIGSTOP)
    try:
        dialog.says("Best so far: Camera shake", HEADLINE)
        dialog.keep("searching.png")
        # A bar that knew no share would swing.
        bar = dialog.look()[ACTIVITY]
        time.sleep(0.5)
        assert np.array_equal(dialog.look()[ACTIVITY], bar)
        assert not dialog.is_blank(ACTIVITY)
    finally:
        os.kill(core, signal.SIGCONT)
    wait_for(lambda: time.sleep(0.5) or dialog.is_blank(ACTIVITY), "the bar to go")
    dialog.keep("dialog.png")
    dialog.says("with a roll", HEADLINE)
    cells = dialog.look()[KERNEL][..., 0].reshape(3, 28, 3, 28)[:, 2:-2, :, 2:-2]
    assert (cells.max((1, 3)) > 150).all()
    spreads = (cells > 100).sum((1, 3))
    assert spreads.max() > 1.5 * spreads.min()
    assert dialog.close("alt+o") == "success"
    assert gain(desktop.pixels()[..., 0], picture, light) > 1.5

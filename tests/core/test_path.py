"""The camera's path as a thin curve, and its fit."""

from itertools import product
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.pictures.scanner import convolve, gaussian, scan, scene
from unblur.arrays import Box
from unblur.measure.outlines import Window
from unblur.measure.path import Poses, length_of, poses_along, threaded
from unblur.measure.path_fit import fitted_path
from unblur.measure.proposers.free import swept
from unblur.measure.pyramid import read_pyramid
from unblur.measure.sweep import even_sweep, levers_of
from unblur.pixels.curve import SRGB
from unblur.pixels.picture import Picture
from unblur.pixels.tone import Tone
from unblur.psf.kernels import correlation, drawn, softened
from unblur.psf.shake import Shake
from unblur_lab.optics import shake

TIMES = np.linspace(-0.5, 0.5, 60)
ARC = Poses(np.full(60, 1 / 60), 12 * TIMES + 24j * TIMES**2, 0 * TIMES).centred()


def kernel_of(poses, lever=0):
    return drawn(poses.shifts + poses.turns * lever, poses.exposure)


def windows(kernels, softness=0.4):
    planes = [
        convolve(convolve(scene("photograph", seed).mean(2), gaussian(softness)), kernel)[:256, :256]
        for seed, kernel in enumerate(kernels, 1)
    ]
    planes = np.float32(planes + np.random.default_rng(0).normal(0, 0.002, np.shape(planes)))
    return Window(planes, np.ones(planes.shape, bool), 0.002 / planes.std((1, 2)))


@given(st.integers(0, 10_000), st.floats(8, 40))
def test_a_thread_follows_any_trail(seed, across):
    kernel = shake(np.random.default_rng(seed), across)
    assert correlation(kernel, kernel_of(poses_along(threaded(Poses.of_kernel(kernel)), 9)))[0] > 0.75


def test_a_thread_runs_from_end_to_end_whatever_the_order_of_the_poses():
    order = np.random.default_rng(0).permutation(len(TIMES))
    assert length_of(threaded(Poses(*(part[order] for part in ARC)))) < length_of(ARC.points)


@pytest.mark.parametrize("softness", [0.4, 0.9])
def test_a_thick_kernel_becomes_the_thin_path_however_soft_the_scene(softness):
    true = kernel_of(ARC)
    start = softened(true, 1.2)
    found = kernel_of(fitted_path(windows([true] * 2, softness), Poses.of_kernel(start)))
    assert correlation(true, start)[0] < 0.95 < 0.98 < correlation(true, found)[0]
    assert Shake(found).thickness < 1.25 * Shake(true).thickness


@pytest.mark.parametrize("turn", [0, 4])
def test_a_slight_roll_is_found_from_one_kernel_and_none_is_invented(turn):
    true, levers = ARC._replace(turns=turn * TIMES), 0.7 * np.array([1, 1j, -1, -1j])
    window, found = windows([kernel_of(true, lever) for lever in levers]), ARC
    for step in (2, 1.4, 1):
        found = fitted_path(window, found, levers, step)
    assert abs(np.sqrt(12 * found.exposure @ found.turns**2) - turn) < 1
    assert all(correlation(kernel_of(true, lever), kernel_of(found, lever))[0] > 0.97 for lever in levers)


def test_a_blank_window_and_a_point_give_a_kernel():
    blank = Window(np.zeros((1, 64, 64), np.float32), np.ones((1, 64, 64), bool), np.zeros(1))
    assert kernel_of(fitted_path(blank, Poses.of_kernel(np.ones((1, 1))))).sum() == pytest.approx(1)


@given(st.floats(8, 30), st.floats(0, np.pi), st.floats(-25, 25))
def test_the_patches_stretches_give_the_sweep(length, angle, turn):
    picture, shift = Box(0, 0, 2000, 1500), length * np.exp(1j * angle)
    boxes = [Box(x, y, 128, 128) for x, y in product(range(0, 1900, 300), range(0, 1400, 300))]
    levers = levers_of(boxes, picture)
    streaks = shift + turn * levers
    long, short = np.hypot(np.abs(streaks) / 12**0.5, 0.6), 0.6
    patches = SimpleNamespace(
        stretch=np.log(long / short) / 2 * np.exp(-2j * np.angle(streaks)),
        log_sigma=np.log(long * short) / 2,
        doubt=np.full(len(boxes), 0.1),
    )
    level = SimpleNamespace(boxes=boxes, patches=patches, clear=len(boxes), binning=1)
    poses, agreement = even_sweep([level], picture, may_turn=True)
    found = np.diff(poses.seen_from(levers)[:, [0, -1]])[:, 0]
    assert agreement > 0.95
    assert min(np.abs(found - sign * streaks).mean() for sign in (1, -1)) < 0.2 * np.abs(streaks).mean()


@pytest.mark.parametrize("length", [12, 36], ids=["short and deep", "long and shallow"])
def test_a_straight_start_bends_to_the_path(length):
    kernel = drawn(length * TIMES + 24j * TIMES**2, ARC.exposure)
    pyramid = read_pyramid(Picture.of(scan(scene("photograph", 2, 640), softened(kernel, 0.5)), SRGB))
    assert correlation(swept(pyramid, Tone()).blur.kernel, kernel)[0] > 0.85

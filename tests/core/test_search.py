"""The search for a free kernel, and how far its result is trusted."""

import gc
from concurrent.futures import ThreadPoolExecutor
from copy import copy
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import unblur
from tests.pictures.scanner import convolve, psnr, scan, to_bytes
from unblur.arrays import Box
from unblur.measure.estimate import measure_upright
from unblur.measure.outlines import divergence, slopes_of
from unblur.measure.patches import binned_light
from unblur.measure.proposers import _keep_the_finest_bell, _may_have_rolled, _search
from unblur.measure.proposers.lamps import propose_trails
from unblur.measure.proposers.shake import _doubt
from unblur.measure.pyramid import Pyramid, read_pyramid
from unblur.measure.ranking import _ranked
from unblur.measure.result import Refusal
from unblur.measure.trial import Forecast, Trial
from unblur.measure.verdict import _is_in_doubt, _plainest, _refusal, estimate_of
from unblur.options import Hints, Settings
from unblur.pixels.curve import SRGB
from unblur.pixels.picture import Picture
from unblur.planning.plan import make_plan
from unblur.psf.disc import Disc
from unblur.psf.gaussian import Gaussian
from unblur.psf.kernels import correlation, without_specks
from unblur.psf.motion import Motion
from unblur.psf.shake import Shake
from unblur_lab.camera import Camera
from unblur_lab.optics import resting_shake, shake, trail
from unblur_lab.specimens import night_street, typed_page

TYPE = typed_page(320, 320, 20)[0]
KERNEL = shake(np.random.default_rng(5), 15)


@cache
def searched():
    with ThreadPoolExecutor(2) as pool:
        return measure_upright(Picture.of(scan(TYPE, KERNEL), SRGB), Hints(), pool)


def foretold(gain, least_gain, explained, is_page=False):
    entry = searched()[1].best
    grain = replace(entry.hypothesis.grain, is_page=is_page)
    return entry._replace(
        proposal=replace(entry.proposal, lead=0.0),
        hypothesis=replace(entry.hypothesis, explained=explained, grain=grain),
        forecast=Forecast(gain, least_gain, change=10.0),
    )


@pytest.mark.parametrize("seed", [1, 2])
def test_a_shaken_page_under_a_cameras_curve(seed):
    kernel, camera = shake(np.random.default_rng(seed), 15), Camera(1, False, 5, 0.5, 0, 0, 0, 1, 0)
    levels = camera.ideal(convolve(TYPE, kernel)[..., None])[..., 0]
    found = unblur.estimate(to_bytes(levels + np.random.default_rng(0).normal(0, 0.7, levels.shape)))
    assert found.tone.contrast > 0
    assert correlation(found.kernel, kernel)[0] > 0.97


def test_a_risk_is_run_only_for_a_kernel_that_the_zeros_bear_out():
    assert foretold(2, -0.5, explained=0.2).helps
    assert foretold(2, -1.2, explained=0.35).helps
    assert not foretold(2, -0.5, explained=0.1).helps
    assert not foretold(2, -0.5, explained=0.06).helps
    assert foretold(3, 1, explained=0).helps
    assert not foretold(3, 0.5, explained=-0.2).helps
    assert not foretold(3, 1, explained=0, is_page=True).helps


@pytest.mark.parametrize(
    ("least", "explained", "changes", "is_warned_of"),
    [
        (1.5, 0.3, {}, False),
        (-0.1, 0.3, {"lead": 1}, True),
        (1.5, 0.3, {"lead": -2}, True),
        (1.5, 0.08, {}, True),
        (1.5, 0.3, {"is_rough": True}, False),
        (1.5, 0.3, {"blur": Disc(12, 0)}, False),
        (1.5, 0.3, {"blur": Disc(12, 0), "is_rough": True}, True),
    ],
)
def test_a_winner_that_is_in_doubt_is_warned_of(least, explained, changes, is_warned_of):
    entry = foretold(3, least, explained)
    assert _is_in_doubt(entry._replace(proposal=replace(entry.proposal, **changes))) == is_warned_of


def test_a_streak_that_explains_more_zeros_comes_before_a_kernel_that_was_fitted_to_them():
    free, other = foretold(3, 2, explained=0.15), foretold(2.1, 1, explained=0.2)
    streak = other._replace(proposal=replace(other.proposal, blur=Motion(15, 0, 0)))
    other = other._replace(forecast=Forecast(2.1 / 0.85, 1))
    assert _ranked([free, streak])[0] is streak
    assert _ranked([free, other])[0] is free


def test_no_roll_is_sought_where_no_kernel_gains():
    ranking = copy(searched()[1])
    assert ranking.pyramid.moved > 1 / 2
    for gain, is_sought in ((0.1, False), (2, True)):
        ranking.entries = [foretold(gain, 0, explained=0)]
        assert _may_have_rolled(ranking) == is_sought


@pytest.mark.parametrize(
    ("gain", "explained", "is_attested", "shape", "steps"),
    [
        (0.8, -0.1, False, "auto", 2),
        (0.8, 0.02, False, "auto", 4),
        (2.5, -0.1, False, "auto", 4),
        (0.2, -0.1, True, "auto", 4),
        (0.8, -0.1, False, "shake", 4),
    ],
)
def test_a_search_ends_early_only_if_nothing_speaks_for_a_kernel(
    monkeypatch, gain, explained, is_attested, shape, steps
):
    def search(ranking, promise):
        ranking.entries = [foretold(gain, -1, explained)._replace(is_attested=is_attested)]
        yield from [None] * 4

    ranking = copy(searched()[1])
    monkeypatch.setattr("unblur.measure.proposers.shake.search", search)
    ranking.entries, ranking.pool = [], ThreadPoolExecutor(1)
    with ranking.pool:
        _, *progress = _search(ranking, Hints(shape=shape, field="even"))
    assert len(progress) == steps


def test_a_doubtful_kernel_gets_a_part_of_its_correction():
    found, ranking = searched()
    picture = ranking.pyramid.picture
    sure, doubtful = (
        estimate_of(ranking.pyramid, found, foretold(3, least, 0.3), Hints()) for least in (2, -0.5)
    )
    whole, part = (
        np.std(make_plan(one, Settings()).run(picture) / 1 - picture.values) for one in (sure, doubtful)
    )
    assert 0.4 < part / whole < 0.75
    assert doubtful.change < 0.75 * sure.change


@pytest.mark.parametrize(("confidence", "least", "hedge"), [(0.4, 0, 0.6), (0.8, 0, 1), (0.4, 2, 1)])
def test_a_bell_is_held_back_unless_its_reading_or_its_trial_vouches_for_it(confidence, least, hedge):
    (found, ranking), entry = searched(), foretold(3, least, explained=0)
    level = entry.proposal.level
    level = level._replace(reading=replace(level.reading, confidence=confidence))
    bell = entry._replace(proposal=replace(entry.proposal, blur=Gaussian(2, 2), level=level))
    assert estimate_of(ranking.pyramid, found, bell, Hints()).hedge == pytest.approx(hedge)


@pytest.mark.parametrize(("confidence", "gain", "sigma"), [(0.8, 1, 2), (0.4, 1, 3), (0.8, 0.1, 3)])
def test_a_finer_bell_that_is_sure_and_helps_beats_a_wider_one(confidence, gain, sigma):
    def bell(sigma, binning, confidence, gain):
        entry = foretold(gain, gain / 2, explained=0)
        level = entry.proposal.level
        level = level._replace(binning=binning, reading=replace(level.reading, confidence=confidence))
        return entry._replace(proposal=replace(entry.proposal, blur=Gaussian(sigma, sigma), level=level))

    ranking = copy(searched()[1])
    ranking.entries, ranking.given_up = _ranked([bell(2, 1, confidence, gain), bell(3, 2, 0.9, 2)]), []
    _keep_the_finest_bell(ranking)
    assert ranking.best.proposal.blur.sigma == pytest.approx(sigma)


def test_a_path_that_went_astray_casts_less_doubt_on_a_kernel_that_the_zeros_vouch_for():
    ranking = searched()[1]
    true, false, astray = (
        replace(ranking.best.proposal, blur=Shake(kernel))
        for kernel in (KERNEL, np.rot90(KERNEL), Gaussian(6, 6).kernel)
    )
    assert _doubt(ranking.pyramid, true, astray) < _doubt(ranking.pyramid, false, astray) / 2


@pytest.mark.parametrize(("sigma", "gives_way"), [(1.4, True), (3.5, False)])
def test_a_kernel_that_looks_like_a_bell_gives_way_to_none_that_is_far_wider(sigma, gives_way):
    ranking, entry = copy(searched()[1]), foretold(2, 1, explained=0.08)
    ranking.entries = [
        entry._replace(proposal=replace(entry.proposal, blur=blur))
        for blur in (Shake(Gaussian(1.3, 1.3).kernel), Gaussian(sigma, sigma))
    ]
    assert _plainest(ranking) is ranking.entries[gives_way]


def test_a_kernel_that_the_zeros_refute_does_not_call_a_picture_shaken():
    ranking = copy(searched()[1])
    ranking.pyramid = copy(ranking.pyramid)
    ranking.pyramid.moved = 0.55
    for explained, is_shaken in ((0.1, True), (-0.3, False)):
        ranking.entries = [foretold(1.5, -2, explained)]
        assert (_refusal(ranking) is Refusal.SHAKEN) == is_shaken


def test_trails_that_outrun_their_squares_still_give_the_kernel():
    times = np.linspace(-0.5, 0.5, 600)
    kernel = trail(110 * times + 70j * (times**2 - 1 / 12))
    scanned = scan(np.kron(night_street(640, 420), np.ones((2, 2, 1))), kernel, noise=1.5)
    (found,) = propose_trails(read_pyramid(Picture.of(scanned, SRGB)))
    assert correlation(found.blur.kernel, kernel)[0] > 0.8


def test_the_patches_are_freed_before_the_passes_run():
    def alive():
        return sum(isinstance(one, Pyramid | Trial) for one in gc.get_objects())

    gc.collect()
    gc.disable()
    try:
        before, scanned = alive(), scan(TYPE, KERNEL)
        assert psnr(unblur.restore(scanned), scanned) < 30
        assert alive() == before
    finally:
        gc.enable()


@given(st.integers(0, 999), st.integers(1, 9), st.integers(1, 9))
def test_the_divergence_is_the_transpose_of_the_slopes(seed, rows, columns):
    planes, *slopes = np.random.default_rng(seed).standard_normal((3, 2, rows, columns), np.float32)
    assert np.sum(slopes_of(planes) * slopes) == pytest.approx(
        np.sum(planes * divergence(np.array(slopes))), abs=1e-3
    )


@pytest.mark.parametrize("binning", [1, 2, 8])
def test_a_large_window_is_read_in_bands_with_no_seam(binning):
    picture = Picture.of(np.random.default_rng(0).integers(0, 256, (900, 800, 3), np.uint8), SRGB)
    light, side = picture.light(Box(5, 70, 768, 768)), 768 // binning
    wanted = light.reshape(3, side, binning, side, binning).mean((2, 4))
    assert np.allclose(binned_light(picture, [Box(5, 70, 768, 768)], binning)[0], wanted, atol=1e-6)


@given(st.integers(0, 10_000), st.floats(8, 40))
def test_specks_go_and_the_whole_trail_stays(seed, across):
    kernel = np.pad(resting_shake(np.random.default_rng(seed), across), 8)
    speckled = kernel.copy()
    speckled[0, ::9] = speckled[-1, ::9] = 0.02
    assert np.array_equal(without_specks(speckled), kernel)

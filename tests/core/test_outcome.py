"""Each hypothesis is judged by its result, and the plan says truly what it does."""

import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import unblur
from tests.pictures.scanner import (
    convolve,
    disc,
    gain,
    gaussian,
    page,
    psnr,
    scan,
    scene,
    to_bytes,
    to_levels,
)
from unblur.measure.estimate import measure_upright
from unblur.measure.region import measure_in
from unblur.measure.result import Refusal
from unblur.measure.verdict import verdict
from unblur.networks.weights import record_of
from unblur.options import Hints, Settings
from unblur.pixels.curve import SRGB
from unblur.pixels.picture import Picture
from unblur.planning import words
from unblur.planning.plan import make_plan
from unblur_lab.graphics import drawing, screenshot
from unblur_lab.optics import shake, streak
from unblur_lab.specimens import typed_page

TYPE = typed_page(320, 320, 20)[0]


def changed_by(result, scanned):
    return float(np.sqrt(np.mean((result / 1 - scanned) ** 2)))


def test_only_a_change_that_can_be_seen_is_called_restored():
    scanned = page(1.5)
    full, faint = (unblur.plan(scanned, strength=strength) for strength in (1, 0.05))
    assert (full.outcome, full.action) == ("restored", "restored")
    assert (faint.outcome, faint.action) == ("slight", "sharpened slightly at 5% strength")
    assert changed_by(unblur.restore(scanned), scanned) > 5
    assert 0 < changed_by(unblur.restore(scanned, strength=0.05), scanned) < 2
    assert json.loads(json.dumps(faint.report()))["outcome"] == "slight"


@settings(max_examples=12)
@given(st.sampled_from([screenshot, drawing]), st.integers(0, 999))
def test_a_sharp_graphic_comes_back_bit_for_bit(draw, seed):
    picture = to_bytes(to_levels(draw(np.random.default_rng([200_002, seed]), 320)))
    # One that shows a soft photograph may be declined.
    assert unblur.plan(picture).outcome in ("sharp", "declined")
    assert np.array_equal(unblur.restore(picture), picture)


def test_airbrushed_shapes_are_no_blur():
    picture = to_bytes(to_levels(drawing(np.random.default_rng(27), 384)))
    assert unblur.plan(picture).summary.startswith("Sharp, blur size 2.")
    assert np.array_equal(unblur.restore(picture), picture)


@pytest.mark.parametrize("noise", [0, 1])
def test_a_blurred_drawing_is_restored(noise):
    light = drawing(np.random.default_rng(3), 320)
    assert unblur.plan(scan(light, 1.5, noise=noise)).outcome == "restored"


def test_a_declined_picture_stays_exactly_as_it_is():
    scanned = scan(0.3 + 0.2 * scene("photograph", 2).mean(2), 4, noise=8)
    plan = unblur.plan(scanned)
    assert (plan.outcome, plan.action) == ("declined", "left unchanged, since no correction would help")
    assert plan.warnings == (words.ADVICE[Refusal.NOISY],)
    assert np.array_equal(unblur.restore(scanned), scanned)
    assert unblur.plan(scanned, blur_size=20).outcome in ("restored", "slight")


@pytest.mark.parametrize("refusal", words.ADVICE)
def test_the_advice_fits_the_cause(refusal):
    plan = make_plan(replace(unblur.estimate(page(side=128)), refusal=refusal), Settings())
    assert (plan.outcome, plan.passes, plan.warnings) == ("declined", None, (words.ADVICE[refusal],))


def test_a_narrow_win_is_warned_of():
    found = unblur.estimate(page())
    assert not make_plan(found, Settings()).warnings
    assert make_plan(replace(found, is_narrow_win=True), Settings()).warnings == (words.UNSURE,)


def test_the_guard_spares_what_a_wrong_blur_would_ruin():
    blurred = scan(TYPE, streak(15, 20))
    found, sharp = unblur.estimate(blurred, shape="motion"), scan(TYPE, 0.4)
    mixed = np.hstack([blurred, sharp])
    guarded, bare = (
        make_plan(one, Settings()).run(Picture.of(mixed, SRGB))[..., 0]
        for one in (found, replace(found, support=()))
    )
    assert gain(guarded[:, :280], blurred[:, :280], TYPE[:, :280]) > 5
    assert psnr(guarded[:, 360:], sharp[:, 40:]) > max(38, psnr(bare[:, 360:], sharp[:, 40:]))


def test_a_shake_in_light_that_is_stored_with_no_curve():
    light, kernel = scene("photograph", 5).mean(2).clip(0, 1), shake(np.random.default_rng(5), 15)
    scanned = to_bytes(200 * convolve(light, kernel) + np.random.default_rng(0).normal(0, 0.7, light.shape))
    found = unblur.estimate(scanned)
    assert found.shape == "shake"
    assert 0 < found.tone.power < 1
    assert psnr(unblur.restore(scanned), 200 * light) > psnr(scanned, 200 * light) + 3


def test_each_depth_is_restored_by_its_own_blur():
    light = typed_page(1100, 320, 20)[0][:, :900]
    near, middle, far = np.s_[:, :250], np.s_[:, 350:550], np.s_[:, 650:]
    kernels = (gaussian(0.3), disc(2.5), disc(4.5))
    thirds = [convolve(light, kernel)[:, 300 * n :][:, :300] for n, kernel in enumerate(kernels)]
    scanned = scan(np.hstack(thirds), 0.01)
    restored = unblur.restore(scanned, field="local", shape="disc")
    assert psnr(restored[near], scanned[near]) > 38
    assert min(gain(restored[part], scanned[part], light[part]) for part in (middle, far)) > 2


def test_a_long_search_tells_of_its_progress_and_of_the_best_so_far():
    told = []
    picture = Picture.of(scan(TYPE, shake(np.random.default_rng(5), 15)), SRGB)
    found = measure_in(picture, None, Hints(), lambda *news: told.append(news))
    shares = [done for done, _ in told]
    assert shares == sorted(shares)
    assert 0 < shares[0] < shares[-1] < 1
    assert told[-1][1].shape == found.shape == "shake"
    told.clear()
    measure_in(Picture.of(page(), SRGB), None, Hints(), lambda *news: told.append(news))
    assert not told


@pytest.mark.parametrize("network", ["estimator", "edges", "fusion", "restored", "score"])
def test_weights_record_how_they_were_made(network):
    record = record_of(network)
    assert isinstance(record["seed"], int)
    assert all(run["steps"] > 1000 for run in record["inputs"].get("runs", [record["inputs"]]))
    assert all(np.isfinite(figure) for figure in record["validation"].values())


def test_type_that_is_sunk_in_noise_is_not_called_sharp():
    assert unblur.plan(page(4, noise=15)).outcome != "sharp"


def test_a_few_words_on_blank_paper_are_restored_as_they_would_be_alone():
    words_alone, sheet = page(2), np.full((900, 1500, 3), 230, np.uint8)
    sheet[600:856, 1100:1356] = words_alone
    changes = changed_by(unblur.restore(sheet)[600:856, 1100:1356], words_alone)
    assert changes == pytest.approx(changed_by(unblur.restore(words_alone), words_alone), rel=0.25)


@pytest.mark.parametrize(("chance", "refusal"), [(0.05, None), (0.4, Refusal.SHARP)])
def test_a_slight_blur_that_may_be_none_is_left_alone(chance, refusal):
    with ThreadPoolExecutor(1) as pool:
        found, ranking = measure_upright(Picture.of(scan(TYPE, 0.7), SRGB), Hints(), pool)
    ranking.best.proposal.level.reading.optics["sharp"] = chance
    assert verdict(ranking, found, Hints()).refusal is refusal

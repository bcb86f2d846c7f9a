"""A blur that varies across the picture."""

from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

import unblur
from tests.pictures.scanner import convolve, disc, gain, psnr, scan, scene, true_size
from unblur.arrays import Box
from unblur.passes.tiles import run_passes
from unblur.pixels.curve import SRGB
from unblur.pixels.picture import Picture
from unblur.psf.sizes import SizeField
from unblur_lab.scenes import clouds
from unblur_lab.specimens import in_a_gutter, typed_page, unevenly_blurred

PAGE = typed_page(900, 700)[0]
DOWN, ACROSS = np.meshgrid(np.linspace(-1, 1, 700), np.linspace(-1, 1, 900), indexing="ij")


@cache
def gutter():
    light, soft = in_a_gutter(PAGE, 0.7, 2.8)
    return light, scan(soft, 0.01)


def test_a_gutter_is_found_reported_and_restored():
    light, scanned = gutter()
    plan, deep = unblur.plan(scanned), np.s_[:, :300]
    assert plan.summary.endswith("widest along the left side")
    assert plan.report()["blur_range"] == pytest.approx([true_size(0.7), true_size(2.8)], rel=0.25)
    assert plan.estimate.size == plan.report()["blur_range"][0]
    followed, even = (unblur.restore(scanned, field=field)[deep] for field in ("auto", "even"))
    assert gain(followed, scanned[deep], light[deep]) > gain(even, scanned[deep], light[deep]) + 1
    assert unblur.plan(scanned[::-1, ::-1].swapaxes(0, 1)).summary.endswith("widest along the bottom")


@pytest.mark.parametrize("seed", [0, 3])
def test_a_gutter_is_followed_on_an_engraving_with_no_bare_paper(seed):
    lines = np.sin(1.1 * np.arange(640)[:, None] + 4 * clouds(np.random.default_rng(seed), 640, 3))
    light, soft = in_a_gutter(scene("engraving", seed, 640).mean(2) * (3 * lines - 0.5).clip(0.1, 1), 0.6, 3)
    plan = unblur.plan(scanned := scan(soft, 0.01))
    assert not plan.estimate.grain.is_page
    assert plan.summary.endswith("widest along the left side")
    assert gain(plan.run(Picture.of(scanned, SRGB))[..., 0], scanned, light) > 2.5


def test_a_gutter_on_negative_microfilm():
    scanned = scan(in_a_gutter(0.82 - PAGE, 0.9, 2.8)[1], 0.01)
    assert unblur.plan(scanned).summary.endswith("widest along the left side")


@pytest.mark.parametrize("method", ["sharpen", "unsharp"])
def test_the_other_methods_follow_it_too(method):
    scanned = gutter()[1]
    followed, even = (unblur.restore(scanned, method=method, field=field) / 1 for field in ("auto", "even"))
    assert followed[:, 20:150].std() > 1.1 * even[:, 20:150].std()


def test_corners_and_a_tilted_page():
    for light, sigmas, where in [
        (scene("photograph", 6, 900)[:700], 0.7 + 0.9 * (DOWN**2 + ACROSS**2), "in the corners"),
        (scene("print", 6, 900)[:700], 0.7 + 0.9 * (DOWN**2 + ACROSS**2), "in the corners"),
        (PAGE, 1.6 - 0.9 * DOWN, "along the top"),
    ]:
        scanned = scan(unevenly_blurred(light, sigmas), 0.01)
        assert unblur.plan(scanned).summary.endswith(where)
        assert gain(unblur.restore(scanned), scanned, light) > 2


def through_a_lens(light, shifts, spreads):
    """Red and blue lie further out than green, and are softer in the corners."""
    planes, squares = [], (700**2 * DOWN**2 + 900**2 * ACROSS**2) / (700**2 + 900**2)
    for plane, shift, spread in zip(np.moveaxis(light, 2, 0), shifts, spreads, strict=True):
        scale = 1 - shift / np.hypot(450, 350)
        matrix = (scale, 0, 450 * (1 - scale), 0, scale, 350 * (1 - scale))
        soft = Image.fromarray(unevenly_blurred(plane, np.sqrt(1.5 + (0.5 + spread) * squares)))
        planes.append(np.asarray(soft.transform((900, 700), Image.AFFINE, matrix, Image.BILINEAR)))
    return scan(np.dstack(planes), 0.01)


@pytest.mark.parametrize("kind", ["print", "photograph"])
def test_a_blur_that_differs_by_colour_towards_the_corners(kind):
    light = scene(kind, 6, 900)[:700]
    scanned = through_a_lens(light, (1.4, 0, -0.9), (0, 0, 1.5))
    red, blue = unblur.estimate(scanned).fringes
    assert (red.shift, blue.shift) == pytest.approx((1.4, -0.9), abs=0.2)
    if kind == "print":  # whose channels are alike enough to tell
        assert (red.spread, blue.spread) == pytest.approx((0, 1.5), abs=0.5)
    followed, even = (unblur.restore(scanned, field=field) for field in ("auto", "even"))
    assert gain(followed, even, light) > 1
    assert np.abs(unblur.restore(scanned[::-1].swapaxes(0, 1)).swapaxes(0, 1)[::-1] - followed / 1).max() <= 1
    assert not unblur.estimate(through_a_lens(light, (0, 0, 0), (0, 0, 0))).fringes


def test_a_soft_background_stays_unless_the_user_says_otherwise():
    sharp = scene("photograph", 6, 900)[:700]
    light = np.where((np.hypot(DOWN / 1.5, ACROSS) < 0.45)[..., None], sharp, convolve(sharp, disc(5)))
    scanned, behind = scan(light, 0.01), np.s_[:, :150]
    assert psnr(unblur.restore(scanned), scanned) > 40
    assert gain(unblur.restore(scanned, field="local")[behind], scanned[behind], sharp[behind]) > 0.7


@pytest.mark.parametrize("seed", range(3))
def test_a_grey_scene_that_recedes_is_no_page_with_a_gutter(seed):
    light = scene("relief", seed, 900)[:700].mean(2)
    found = unblur.estimate(scan(unevenly_blurred(light, 1.7 - 1.2 * DOWN), 0.01))
    assert not found.grain.is_page
    assert not found.field


def test_an_even_page_and_a_given_size_have_one_blur():
    even = scan(PAGE, 1.6)
    assert np.array_equal(unblur.restore(even), unblur.restore(even, field="even"))
    assert unblur.plan(gutter()[1], blur_size=6).report()["blur_range"] is None


def test_tiles_and_previews_change_nothing():
    scanned = gutter()[1]
    plan, picture, box = unblur.plan(scanned), Picture.of(scanned, SRGB), Box(90, 400, 300, 200)
    whole = plan.run(picture)
    assert np.array_equal(plan.run(picture, box, threads=1), whole[box.within(picture.box)])
    assert np.abs(run_passes(picture, plan.passes, side=330).astype(int) - whole).max() <= 1


@given(st.floats(1.3, 12), st.floats(-0.8, 0.8), st.integers(0, 99))
def test_the_zones_shares_sum_to_1_without_a_step(most, spoke, seed):
    knots = np.linspace(-1, 1, 49)
    rise = np.hypot(knots[:, None], knots * np.random.default_rng(seed).uniform(0.5, 1))
    field = SizeField(most ** (rise / rise.max()), "corners", spoke, 1.4)
    shares = dict(field.shares(np.linspace(0.3, 1.1, 500), np.linspace(-1.1, 0.2, 600)))
    assert set(shares) <= set(field.zones())
    assert np.allclose(sum(shares.values()), 1, atol=1e-4)
    assert max(np.abs(np.diff(share)).max() for share in shares.values()) < 0.15

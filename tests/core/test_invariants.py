"""What holds for any picture."""

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import unblur
from tests.pictures.scanner import disc, page, scan, scene, to_light
from unblur.arrays import Box
from unblur.passes.tiles import run_passes
from unblur.passes.unknown import Unknown, completed
from unblur.pixels.curve import SRGB
from unblur.pixels.picture import Picture

METHODS = ["auto", "sharpen", "unsharp"]
methods, sizes = st.sampled_from(METHODS), st.none() | st.floats(0.1, 25)
shapes = st.tuples(st.integers(1, 70), st.integers(1, 70), st.integers(1, 4))
pictures = st.sampled_from([np.uint8, np.uint16, np.float16, np.float32, np.float64]).flatmap(
    lambda dtype: arrays(dtype, shapes)
)
scans = st.builds(
    lambda kind, blur, height, width: scan(scene(kind, 1)[:height, :width], blur),
    st.sampled_from(["print", "engraving", "photograph"]),
    st.floats(0.7, 3) | st.just(disc(3)),
    st.integers(30, 320),
    st.integers(30, 320),
)


def levels_apart(one, other):
    return np.abs(one.astype(int) - other).max()


@given(shapes, st.integers(0, 65535), st.sampled_from([np.uint8, np.uint16]), methods, sizes)
def test_flat_stays_flat(shape, level, dtype, method, size):
    flat = np.full(shape, level).astype(dtype)
    assert np.array_equal(unblur.restore(flat, method=method, blur_size=size), flat)


@given(pictures, methods, sizes)
def test_strength_0_is_the_identity(picture, method, size):
    result = unblur.restore(picture, method=method, blur_size=size, strength=0)
    assert result.tobytes() == picture.tobytes()
    assert not np.shares_memory(result, picture)


@given(pictures, methods, sizes)
def test_any_picture_keeps_its_shape_its_alpha_and_its_numbers(picture, method, size):
    picture.flags.writeable = False
    result = unblur.restore(picture, method=method, blur_size=size)
    assert (result.shape, result.dtype) == (picture.shape, picture.dtype)
    assert np.array_equal(np.isfinite(result), np.isfinite(picture))
    if picture.shape[2] in (2, 4):
        assert result[..., -1].tobytes() == picture[..., -1].tobytes()


@given(scans, methods, st.sampled_from([np.fliplr, np.flipud, lambda picture: picture.swapaxes(0, 1)]))
def test_flips_commute(picture, method, flip):
    assert (
        levels_apart(
            unblur.restore(flip(picture), method=method), flip(unblur.restore(picture, method=method))
        )
        <= 1
    )


@given(scans, methods, st.integers(50, 150), st.integers(1, 4))
@example(scan(scene("engraving", 1), disc(3)), "auto", 50, 2)
def test_tiles_leave_no_seam(values, method, core, threads):
    picture, passes = Picture.of(values, SRGB), unblur.plan(values, method=method).passes
    if passes:
        tiled = run_passes(picture, passes, side=2 * passes.reach + core, threads=threads)
        assert levels_apart(tiled, run_passes(picture, passes, side=1000, threads=1)) <= 1


@given(st.integers(20, 41), st.integers(20, 41), st.integers(1, 9))
def test_a_border_is_filled_alike_along_rows_and_columns(height, width, depth):
    random, outside = np.random.default_rng(0), np.zeros((height, width), bool)
    plane, kernel, outside[:depth] = random.random(outside.shape, np.float32), random.random((5, 5)), True

    def filled(turn):
        misfit = np.abs(np.fft.rfft2(turn(kernel), turn(plane).shape)) / kernel.sum()
        return turn(completed(turn(plane), Unknown(turn(outside), turn(outside & False)), misfit))

    rows, columns = filled(np.asarray), filled(np.transpose)
    assert np.allclose(rows, columns, atol=1e-4)
    assert np.array_equal(rows[depth:], plane[depth:])
    assert not np.allclose(rows[:depth], plane[:depth], atol=0.01)


@given(methods, st.integers(0, 500), st.integers(0, 500), st.integers(1, 140))
def test_a_preview_is_exactly_a_part_of_the_result(method, x, y, side):
    values = np.tile(page(), (3, 3, 1))[:640, :640]
    picture, plan, box = (
        Picture.of(values, SRGB),
        unblur.plan(values[:256, :256], method=method),
        Box(x, y, side, side),
    )
    assert np.array_equal(
        plan.run(picture, box),
        plan.run(picture, box.grown(99).overlap(picture.box))[box.within(box.grown(99).overlap(picture.box))],
    )


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("hole", [np.nan, np.inf, -np.inf, 1e30])
def test_what_is_no_number_does_not_spread(method, hole):
    sound = np.float32(page(1.1) / 255)
    holed = sound.copy()
    holed[100, 120, 1] = hole
    result, expected = (unblur.restore(picture, method=method, blur_size=6) for picture in (holed, sound))
    assert np.array_equal(result[100, 120], holed[100, 120], equal_nan=True)
    result[95:106, 115:126] = expected[95:106, 115:126]
    assert np.abs(result - expected).max() < 0.02


@pytest.mark.parametrize("method", METHODS)
def test_floats_are_not_clipped(method):
    light = 5 * to_light(page()) - 2.5
    result = unblur.restore(light, method=method, linear=True)
    assert result.min() < light.min() < 0
    assert result.max() > light.max() > 1


@pytest.mark.parametrize("method", METHODS)
def test_the_colour_under_transparent_pixels_plays_no_part(method):
    hidden = np.hypot(*np.mgrid[-128:128, -100:156]) < 60
    results = []
    for colour in (0, 255):
        picture = np.dstack([page(1.1), np.full((256, 256), 255, np.uint8)])
        picture[hidden] = (colour, 0, colour, 0)
        results.append(unblur.restore(picture, method=method))
        assert np.array_equal(results[-1][hidden], picture[hidden])
    assert np.array_equal(results[0][~hidden], results[1][~hidden])
    assert levels_apart(results[0][..., :3][~hidden], page(1.1)[~hidden]) > 10
    assert unblur.estimate(picture).size == pytest.approx(unblur.estimate(page(1.1)).size, rel=0.15)


def test_any_memory_layout_gives_the_same_result():
    deep = page() * np.uint16(257)
    for other in (np.asfortranarray(deep), deep.astype(">u2"), np.repeat(deep, 2, 1)[:, ::2]):
        assert np.array_equal(unblur.restore(other), unblur.restore(deep))


@pytest.mark.parametrize(
    "arguments",
    [
        *({"image": image} for image in (None, [[1]], np.zeros(5), np.zeros((0, 5)), np.zeros((9, 9, 5)))),
        *({"image": np.zeros((9, 9), dtype)} for dtype in (bool, np.int16, np.uint32, complex, object)),
        *({"blur_size": size} for size in (np.nan, np.inf, -1, 251, "6", True)),
        *({"strength": strength} for strength in (np.nan, -0.1, None)),
        *({"passes": passes} for passes in (0, -1, 1.5, 1000)),
        {"method": "best"},
        {"method": ["auto"]},
        {"linear": "no"},
        {"negative": 1},
        {"shape": "oval"},
        {"field": None},
        *({"noise": noise} for noise in (-1, np.nan, "2")),
        *({"angle": angle} for angle in (np.inf, "30")),
        {"angle": 30, "shape": "disc"},
        {"kernel": np.ones((3, 3)), "shape": "motion"},
    ],
)
def test_a_bad_argument_raises_our_error(arguments):
    with pytest.raises(unblur.ArgumentError, match="must be"):
        unblur.restore(**{"image": page()} | arguments)


@pytest.mark.parametrize(
    "call",
    [
        lambda: unblur.sharpness(-1),
        lambda: unblur.sharpen(page(), 100),
        lambda: unblur.unsharp_mask(page(), np.nan, 1),
        lambda: unblur.legacy_sharpen(page() / 255, 50),
    ],
)
def test_the_bare_filters_check_their_arguments_too(call):
    with pytest.raises(unblur.ArgumentError):
        call()

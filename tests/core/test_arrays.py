"""The quick array tools, against plain ways to the same values."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.lib.stride_tricks import sliding_window_view

from unblur.arrays import box_mean, signed
from unblur.measure.outlines import divergence, slopes_of
from unblur.passes.cells import smoothly_doubled, unfolded


@st.composite
def planes(draw, least=1):
    shape = draw(st.integers(1, 3)), *(draw(st.integers(least, 20)) for _ in range(2))
    return np.random.default_rng(draw(st.integers(0, 999))).standard_normal(shape, np.float32)


@given(planes(), st.integers(0, 25))
def test_a_box_mean_is_that_of_the_mirrored_square(values, radius):
    padded = np.pad(values, ((0, 0), (radius, radius), (radius, radius)), "symmetric")
    squares = sliding_window_view(padded, (2 * radius + 1,) * 2, (1, 2))
    assert np.allclose(box_mean(values, radius), squares.mean((3, 4)), atol=1e-5)


@given(planes(), st.sampled_from([np.float32, np.float64]))
def test_signs_are_copied(values, kind):
    sizes, like = values.astype(kind), values[:, ::-1, ::-1]
    assert np.array_equal(np.copysign(sizes, like), signed(sizes, like))


@given(planes(2))
def test_slopes_wrap_round_and_the_divergence_is_their_transpose(values):
    slopes = slopes_of(values)
    assert np.array_equal(slopes, [np.roll(values, -1, axis) - values for axis in (1, 2)])
    expected = sum(np.roll(part, 1, axis) - part for part, axis in zip(slopes, (1, 2), strict=True))
    assert np.allclose(divergence(slopes), expected, atol=1e-5)


@given(st.integers(3, 12), st.integers(3, 12), st.floats(-2, 2), st.floats(-2, 2))
def test_doubling_keeps_a_ramp_in_its_place(rows, columns, down, across):
    y, x = np.indices((2 * rows, 2 * columns))
    ramp = np.float32(down * y + across * x)
    cells = ramp.reshape(rows, 2, columns, 2).mean((1, 3))
    assert np.allclose(unfolded(smoothly_doubled(cells))[2:-2, 2:-2], ramp[2:-2, 2:-2], atol=1e-4)

"""The score learns from a wide frame's truth and kernel, so they must fit its pixels."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from unblur_lab.optics import convolve
from unblur_lab.scenes import clouds
from unblur_lab.wide_frames import SIDE, wide_frame


# `.ci/fit` runs without conftest.py and its profile.
@settings(max_examples=8, deadline=None, derandomize=True, database=None)
@given(st.integers(0, 2**32))
def test_a_wide_frame_has_the_blur_that_it_names(seed):
    random = np.random.default_rng(seed)
    frame = wide_frame(random, *(np.where(clouds(random, 400, 2.5)[..., None] > 0, 0.4, 0.2) for _ in "ab"))
    assert frame.pixels.shape == frame.truth.shape == (SIDE, SIDE, 3)

    def error(picture):
        return np.abs(picture - frame.clean).mean()

    if frame.situation in ("shake", "rest", "missed"):
        assert error(convolve(frame.truth, frame.kernel)) < error(frame.truth)
    elif frame.situation in ("subject", "depth", "pan"):
        assert error(frame.truth) < error(frame.in_focus)

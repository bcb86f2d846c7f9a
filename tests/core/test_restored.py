"""A picture that has been restored already is known for one."""

from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import unblur
from tests.pictures.scanner import scan, scene
from unblur_lab.restored_cases import scene_pairs

KINDS = ["print", "handwriting", "engraving", "photograph"]


@cache
def restored_print():
    return unblur.restore(scan(scene("print", 1), 3))


@pytest.mark.parametrize("method", ["auto", "unsharp"])
def test_it_is_left_alone_and_the_report_says_why(method):
    assert unblur.plan(restored_print(), method=method).summary.startswith("Sharpened already, blur size")
    assert np.array_equal(unblur.restore(restored_print(), method=method), restored_print())


@pytest.mark.parametrize("told", [{"blur_size": 6}, {"shape": "gaussian"}, {"method": "sharpen"}], ids=str)
def test_the_user_can_overrule_that(told):
    assert not np.array_equal(unblur.restore(restored_print(), **told), restored_print())


@settings(max_examples=15)
@given(st.sampled_from(KINDS), st.integers(1, 3), st.floats(0.8, 4), st.floats(0, 6))
def test_a_scan_that_was_never_restored_does_not_pass_for_one(kind, seed, sigma, noise):
    assert not unblur.estimate(scan(scene(kind, seed), sigma, noise=noise)).restored


def test_the_fit_gets_each_scan_before_and_after(tmp_path):
    cases = [case for turn in range(2) for case in scene_pairs(tmp_path, 7, 2, None, turn)]
    assert cases
    for before, after in zip(cases[::2], cases[1::2], strict=True):
        assert (before["restored"], after["restored"]) == (False, True)
        assert not np.array_equal(before["even"], after["even"])

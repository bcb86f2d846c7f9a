"""A motion's length is given in the pixels in which it is reported."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import unblur
from tests.pictures.scanner import gain, scan
from unblur_lab.optics import streak
from unblur_lab.specimens import typed_page

FLAT = np.zeros((8, 8), np.uint8)


@given(st.floats(1, 150), st.floats(0, 179))
def test_the_length_that_is_given_is_the_one_that_is_reported(length, angle):
    report = unblur.plan(FLAT, length=length, angle=angle, strength=0).report()
    assert (report["shape"], report["length"]) == ("motion", pytest.approx(length))


def test_the_length_alone_restores_a_streaked_page():
    light = typed_page(320, 320)[0]
    scanned = scan(light, streak(14, 30))
    assert gain(unblur.restore(scanned, length=14), scanned, light) > 4


@pytest.mark.parametrize(
    ("told", "cause"),
    [
        ({"length": 9, "blur_size": 15}, "Leave one out"),
        ({"length": 9, "shape": "disc"}, "that of a motion"),
        ({"length": 9, "kernel": np.ones((3, 3))}, "that of a motion"),
        ({"length": -1}, "from 0 to 150"),
        ({"length": 151}, "from 0 to 150"),
        ({"length": "9"}, "from 0 to 150"),
        ({"length": float("nan")}, "from 0 to 150"),
    ],
)
def test_a_length_that_cannot_hold_is_refused(told, cause):
    with pytest.raises(unblur.ArgumentError, match=cause):
        unblur.restore(FLAT, **told)

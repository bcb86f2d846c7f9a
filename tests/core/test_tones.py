"""The tone curve of a blur is read from its edges."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import unblur
from tests.pictures.scanner import convolve, gain, gaussian, scan, scene, to_levels, to_light
from unblur.networks.edges import read_tones
from unblur.pixels.tone import EDITED, LIGHT, NEGATIVE, TONES

KERNEL = gaussian(1.7)
BLURRED = {
    LIGHT: lambda light: convolve(light, KERNEL),
    EDITED: lambda light: to_light(convolve(to_levels(light), KERNEL)),
    NEGATIVE: lambda light: convolve((light + 0.03) ** -0.6, KERNEL) ** (-1 / 0.6) - 0.03,
}


@pytest.mark.parametrize("kind", ["print", "photograph"])
@pytest.mark.parametrize("power", BLURRED)
def test_the_tone_is_found_untold(kind, power):
    scanned = scan(BLURRED[power](scene(kind, 8)), 0.01)
    assert unblur.estimate(scanned).tone.power == pytest.approx(power, abs=0.3 * (power == EDITED))


@pytest.mark.parametrize("power", BLURRED)
def test_print_gains_in_any_tone(power):
    light = scene("print", 8)
    scanned = scan(BLURRED[power](light), 0.01)
    assert gain(unblur.restore(scanned), scanned, light) > 1.5


def test_a_mirror_image_has_the_same_tone():
    light = np.moveaxis(BLURRED[EDITED](scene("photograph", 8, 128)), 2, 0)[None].astype(np.float32)
    assert read_tones(light[..., ::-1], 1.7) == pytest.approx(read_tones(light, 1.7), abs=0.02)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.integers(24, 128), st.integers(24, 128), st.floats(0.1, 12), st.sampled_from([0, 1e-6, 1, 4]))
def test_any_patch_gives_chances(height, width, sigma, contrast):
    light = contrast * np.random.default_rng(0).random((2, 1, height, width), np.float32)
    chances = read_tones(light, sigma)
    assert len(chances) == len(TONES) and chances.min() >= 0 and chances.sum() == pytest.approx(1)

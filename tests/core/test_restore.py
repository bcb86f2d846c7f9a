import subprocess
import sys
import warnings

import numpy as np
import pytest

import unblur
from tests.pictures.scanner import gain, page, scan, scene, to_levels, to_light, true_size
from unblur.cores import matrix_threads
from unblur.pixels.curve import LINEAR
from unblur.pixels.picture import Picture

METHODS = ["auto", "sharpen", "unsharp"]


@pytest.mark.parametrize("method", METHODS)
def test_each_method_comes_closer_to_the_truth(method):
    scanned = scan(scene(), 1.1, noise=0.5)
    assert gain(unblur.restore(scanned, method=method, blur_size=true_size(1.1)), scanned, scene()) > 2


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("channels", [1, 2, 3, 4])
def test_every_type_gives_the_same_picture(method, channels):
    colours = page(1.0)[..., : 1 if channels < 3 else 3]
    picture = np.dstack([colours, np.full(colours.shape[:2], 200, np.uint8)])[..., :channels]
    expected = unblur.restore(picture, method=method)
    assert np.abs(expected.astype(int) - picture).max() > 10
    for other, white in [
        (picture * np.uint16(257), 65535),
        (picture / 255, 1),
        (np.float32(picture / 255), 1),
    ]:
        before = other.copy()
        result = unblur.restore(other, method=method)
        assert (result.shape, result.dtype) == (other.shape, other.dtype)
        assert np.array_equal(other, before)
        assert np.abs((result / white * 255).clip(0, 255) - expected).max() < 0.6


def test_the_method_sharpen_is_the_recipe_in_linear_light():
    expected = to_levels(unblur.sharpen(to_light(page()), unblur.sharpness(7, 3), 3)).clip(0, 255)
    assert np.abs(unblur.restore(page(), method="sharpen", blur_size=7, passes=3) - expected).max() < 0.52


def test_the_recipe_warns_of_noise_and_names_auto():
    with pytest.warns(unblur.UnblurWarning, match="noise.*auto"):
        unblur.restore(page(3.0), method="sharpen")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        unblur.restore(page(0.6, noise=0.5), method="sharpen")
        unblur.restore(page(3.0))


def test_the_fitted_masks_gain_less_where_there_is_more_noise():
    masks = [unblur.plan(page(2.5, noise=noise), method="unsharp").passes.masks for noise in (0, 1, 4)]
    clean, usual, noisy = (np.prod([1 + amount for _, amount in fitted]) for fitted in masks)
    assert all(len(fitted) == 2 for fitted in masks)
    assert 10.001 > clean > usual > noisy > 1


@pytest.mark.parametrize("method", METHODS)
def test_strength_scales_the_correction(method):
    light = 0.3 + 0.3 * to_light(page())
    full, half, more = (
        unblur.restore(light, method=method, strength=s, linear=True) - light for s in (1, 0.5, 1.5)
    )
    assert np.abs(full).max() > 0.02
    assert np.allclose(half, 0.5 * full, atol=1e-5)
    assert np.allclose(more, 1.5 * full, atol=1e-5)


@pytest.mark.parametrize("method", METHODS)
def test_the_border_is_treated_like_the_rest(method):
    picture = to_light(page(side=128))
    plan = unblur.plan(picture, method=method, linear=True)
    alone = plan.run(Picture.of(picture, LINEAR))
    among = plan.run(Picture.of(np.pad(picture, ((90, 90), (90, 90), (0, 0)), "symmetric"), LINEAR))
    assert np.abs(alone - among[90:-90, 90:-90]).max() < 0.002


@pytest.mark.parametrize("picture", [np.full((200, 200), 90, np.uint8), page()[:9, :9], page()[:1]])
def test_a_flat_or_tiny_picture_is_no_evidence(picture):
    found = unblur.estimate(picture)
    assert (found.size, found.sigma, found.confidence) == (None, None, 0)
    assert np.array_equal(unblur.restore(picture), picture)


def test_importing_loads_numpy_and_nothing_else():
    code = "import sys, unblur; print(*{name.split('.')[0] for name in sys.modules})"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout.split()
    assert "numpy" in loaded
    assert not {"PIL", "gi", "matplotlib", "tifffile", "imagecodecs", "tqdm"} & set(loaded)


def test_the_matrix_library_rests_its_threads_only_while_we_work():
    if "openblas" not in np.show_config("dicts")["Build Dependencies"]["blas"]["name"]:
        pytest.skip("this numpy does not use OpenBLAS")
    (threads, set_threads), seen = matrix_threads(), []
    before = threads()
    set_threads(2)
    try:
        unblur.plan(page()).run(Picture.of(page(), LINEAR), progress=lambda _: seen.append(threads()))
        assert (set(seen), threads()) == ({1}, 2)
    finally:
        set_threads(before)

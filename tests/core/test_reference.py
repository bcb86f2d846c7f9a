"""The tuned code against the plain one."""

import numpy as np
import pytest

import unblur
from tests.core import reference
from tests.pictures.scanner import disc, gain, gaussian, scan, scene, to_bytes, to_levels, to_light
from unblur.networks import fusion
from unblur.networks.weights import load_weights, path_of
from unblur.passes.place import Place
from unblur.passes.reduced import ReducedPasses
from unblur.passes.tiles import run_passes
from unblur.pixels.curve import SRGB
from unblur.pixels.picture import Picture
from unblur_lab.optics import shake

PLAIN = {
    "sharpen": lambda light, passes: reference.sharpen(light, passes.sharpness, passes.count),
    "unsharp": lambda light, passes: reference.unsharp(light, passes.masks),
}


@pytest.mark.parametrize("method", PLAIN)
@pytest.mark.parametrize("kind", ["print", "photograph"])
@pytest.mark.parametrize(
    "blur", [gaussian(1), gaussian(2.5, 1.5), disc(3)], ids=["slight", "stretched", "disc"]
)
def test_each_method_equals_its_reference(method, kind, blur):
    scanned = scan(0.01 + 0.9 * scene(kind, 1, 400)[:200], blur)
    plan = unblur.plan(scanned, method=method)
    light = to_light(scanned)
    expected = to_bytes(to_levels(light + plan.strength * (PLAIN[method](light, plan.passes) - light)))
    assert np.abs(unblur.restore(scanned, method=method).astype(int) - expected).max() <= 1


@pytest.mark.parametrize("kernel", [gaussian(2.5, 1.5, 30), disc(3), shake(np.random.default_rng(0), 9)])
def test_the_repeated_passes_equal_their_reference(kernel):
    scanned = scan(scene("print", 1).mean(2)[:256, :256], kernel)
    inversion = unblur.plan(scanned, kernel=kernel).passes.inversion
    grey = np.float32(to_light(scanned))
    found = inversion.deconvolve(grey, np.ones_like(grey), None).repeated
    assert np.abs(found - reference.repeated_passes(grey, inversion))[70:-70, 70:-70].max() < 0.002


def test_the_fusion_network_equals_its_reference():
    picture = Picture.of(scan(scene(), 2), SRGB)
    passes, place = unblur.plan(picture.values).passes, Place.of(picture.box, picture.box)
    signs, facts = (
        passes.evidence(light := picture.light(picture.box), light, place, np.s_[100:212, 100:180])[0].signs,
        passes.fusion_facts,
    )
    expected = reference.shares(np.moveaxis(signs, 0, 2), facts, load_weights("fusion"))
    assert expected.std() > 0.05
    assert np.abs(np.moveaxis(fusion.Fusion(facts).shares(signs), 0, 2) - expected).max() < 1e-3
    assert path_of("fusion").stat().st_size < 1_000_000


@pytest.mark.parametrize(("sigma", "height"), [(5.2, 399), (5.2, 400), (8, 400), (8, 399)])
def test_a_wide_blur_is_restored_at_a_reduced_size_with_no_seam(sigma, height):
    light = scene("photograph", 1, 400)[:height]
    scanned = scan(light, sigma)
    passes, restored = unblur.plan(scanned).passes, unblur.restore(scanned)
    assert isinstance(passes, ReducedPasses)
    assert gain(restored, scanned, light) > 2
    picture = Picture.of(scanned, SRGB)
    whole = run_passes(picture, passes).astype(int)
    assert np.abs(run_passes(picture, passes, side=2 * passes.reach + 70) - whole).max() <= 1
    assert np.abs(unblur.restore(scanned[::-1, ::-1])[::-1, ::-1] - restored.astype(int)).max() <= 1

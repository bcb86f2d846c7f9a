import json

import numpy as np
import pytest
from PIL import Image

import unblur
from tests.pictures.scanner import disc, gaussian, scan, scene
from unblur_lab.optics import streak
from unblur_lab.specimens import in_a_gutter, typed_page


def saved(name, kernel, seed=1):
    scanned = scan(scene("print", seed).mean(2), kernel)
    Image.fromarray(scanned).save(name)
    return scanned


@pytest.mark.parametrize(
    "told",
    [
        {"shape": "motion", "angle": 30, "blur_size": 23},
        {"length": 14, "angle": 30},
        {"negative": True, "noise": 3, "field": "even"},
        {"kernel": "k.npy"},
    ],
)
def test_the_flags_do_what_the_arguments_do(unblur_cli, told):
    scanned = saved("in.png", streak(14, 30))
    np.save("k.npy", streak(14, 30))
    flags = [
        f"--{name.replace('_', '-')}" + f"={value}" * (value is not True) for name, value in told.items()
    ]
    assert unblur_cli("in.png", "-o", "out.png", *flags).status == 0
    assert np.array_equal(Image.open("out.png"), unblur.restore(scanned, **told))


def test_a_motion_is_named(unblur_cli):
    saved("in.png", streak(14, 30))
    assert "Motion, 14 px at 30°" in unblur_cli("in.png", "--estimate").out
    report = json.loads(unblur_cli("in.png", "--estimate", "--json").out)
    assert (report["shape"], report["angle"]) == ("motion", pytest.approx(30, abs=1))


def test_a_bad_kernel_is_named_and_nothing_is_written(unblur_cli, tmp_path):
    saved("in.png", gaussian(1))
    np.save("k.npy", np.zeros((5, 5)))
    done = unblur_cli("in.png", "-o", "out.png", "--kernel", "k.npy")
    assert done.status == 2
    assert "k.npy: the kernel is empty" in done.err
    assert not (tmp_path / "out.png").exists()


@pytest.mark.parametrize(("kernel", "shape"), [(disc(4), "disc"), (gaussian(2.4, 1), "gaussian")])
def test_same_blur_keeps_the_common_shape(unblur_cli, tmp_path, kernel, shape):
    (tmp_path / "in").mkdir()
    for seed, own in enumerate((kernel, gaussian(1.7), kernel)):
        saved(f"in/{seed}.png", own, seed + 1)
    reports = list(map(json.loads, unblur_cli("in", "-o", "out", "--same-blur", "--json").out.splitlines()))
    assert len({(one["shape"], one["blur_size_x"], one["blur_size_y"]) for one in reports}) == 1
    assert reports[0]["shape"] == shape
    assert (reports[0]["blur_size_x"] > 1.3 * reports[0]["blur_size_y"]) == (shape == "gaussian")


def test_a_gutter_is_reported_and_its_map_drawn(unblur_cli, tmp_path):
    Image.fromarray(scan(in_a_gutter(typed_page(800, 600)[0], 0.7, 2.8)[1], 0.01)).save("in.png")
    assert "widest along the left side" in unblur_cli("in.png", "--plot", "plot.svg").out
    assert "Blur size across the picture" in (tmp_path / "plot.svg").read_text("utf-8")

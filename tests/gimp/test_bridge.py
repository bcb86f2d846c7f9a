"""The bridge, on any system: spoken to as the plug-in does, and by the plug-in's own `core.py`."""

import json
import subprocess
import sys

import numpy as np
import pytest
import tifffile

import unblur
from tests.gimp.without_gimp import default_options, plugin_core, restore_through
from tests.pictures.scanner import page
from tests.users import home_variables
from unblur.installer.register import plugin_folder, register
from unblur.options import OPTIONS

PICTURE = np.tile(page(), (4, 1, 1))
BOX = x, y, width, height = 20, 30, 200, 950


@pytest.fixture
def forget_last_values():
    """In place of conftest.py's, which would ask for GIMP."""


@pytest.fixture
def core():
    command = [sys.executable, "-m", "unblur.bridge"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        load = {
            "do": "load",
            "layer": 1,
            "shape": PICTURE.shape,
            "type": "u1",
            "linear": False,
            "profile": None,
        }
        ask(process, load, PICTURE.tobytes())
        yield process


def ask(core, message, payload=b""):
    core.stdin.write(json.dumps(message).encode() + b"\n" + payload)
    core.stdin.flush()
    return json.loads(core.stdout.readline())


def begin_preview(core, mask, **changes):
    options = {option.name: option.default for option in OPTIONS}
    options |= {name.replace("_", "-"): value for name, value in changes.items()}
    request = {"do": "preview", "layer": 1, "options": options, "region": None, "point": None, "limit": BOX}
    ask(core, request | {"box": BOX, "masked": True}, mask.astype("f4").tobytes())


def next_rows(core):
    rows = ask(core, {"more": True})["rows"]
    return np.frombuffer(core.stdout.read(rows * width * 3), np.uint8).reshape(rows, width, 3)


def test_a_preview_can_be_broken_off_and_the_next_comes_band_by_band(core):
    mask = np.random.default_rng(0).integers(0, 2, (height, width))
    begin_preview(core, mask)
    assert len(next_rows(core)) < height
    assert ask(core, {"more": False}) == {"rows": 0}

    begin_preview(core, mask)
    bands = []
    while sum(map(len, bands)) < height:
        bands.append(next_rows(core))
    before, after = (one[y : y + height, x : x + width] for one in (PICTURE, unblur.restore(PICTURE)))
    assert np.array_equal(np.vstack(bands), np.where(mask[..., None], after, before))


def test_no_preview_shows_the_tiles_of_other_settings(core):
    for changes in (
        {},
        {"strength": 0.5},
        {"strength": 0.5, "blur_size": 5},
        {"blur_size": 5, "passes": 2},
        {},
    ):
        begin_preview(core, np.ones((height, width)), **changes)
        bands = []
        while sum(map(len, bands)) < height:
            bands.append(next_rows(core))
        assert np.array_equal(
            np.vstack(bands), unblur.restore(PICTURE, **changes)[y : y + height, x : x + width]
        )


@pytest.fixture
def plugin(tmp_path, monkeypatch):
    monkeypatch.delenv("XDG_DATA_HOME", raising=False)
    for name, value in home_variables(tmp_path).items():
        monkeypatch.setenv(name, value)
    register([tmp_path / "Zoë Müller"], None)
    with plugin_core(plugin_folder(tmp_path / "Zoë Müller")) as module:
        yield module


def test_the_plug_in_restores_whatever_gimp_has_set_for_its_own_python(plugin, monkeypatch, tmp_path):
    monkeypatch.setenv("PYTHONHOME", str(tmp_path))
    assert restore_through(plugin, page().shape, page().tobytes()) == unblur.restore(page()).tobytes()


def test_cancel_in_mid_write_leaves_a_folder_as_it_was(plugin, tmp_path):
    folder = tmp_path / "Bücher 東京"
    folder.mkdir()
    tifffile.imwrite(folder / "a.tif", np.stack([page()] * 60), photometric="rgb")
    before = (folder / "a.tif").read_bytes()

    def cancel(done, _words):
        if done > 0.1:
            raise plugin.Cancelled

    options = default_options(plugin) | {"overwrite": True, "blur-size": 6}
    with pytest.raises(plugin.Cancelled), plugin.Core() as core:
        core.ask({"do": "batch", "options": options, "input": str(folder), "output": str(folder)}, (), cancel)
    assert [path.read_bytes() for path in folder.iterdir()] == [before]


def test_a_core_that_has_gone_is_mended_in_the_way_that_it_came(plugin, tmp_path):
    folder = plugin_folder(tmp_path / "Zoë Müller")
    for download, remedy in [(True, "open “Install Unblur”"), (False, "run: unblur-setup install")]:
        damaged = plugin.INSTALLATION | {"python": str(tmp_path / "gone"), "download": download}
        (folder / "installation.json").write_text(json.dumps(damaged))
        with plugin_core(folder) as module, pytest.raises(module.Failure, match=remedy):
            module.Core()

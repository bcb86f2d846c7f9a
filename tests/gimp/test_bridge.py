"""The core's side of the preview, spoken to as the plug-in does."""

import json
import subprocess
import sys

import numpy as np
import pytest

import unblur
from tests.pictures.scanner import page
from unblur.options import OPTIONS

PICTURE = np.tile(page(), (4, 1, 1))
BOX = x, y, width, height = 20, 30, 200, 950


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


def begin_preview(core, mask):
    options = {option.name: option.default for option in OPTIONS}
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

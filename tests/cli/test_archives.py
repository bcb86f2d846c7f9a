"""Folders as they lie on a NAS or an old disk: leftovers, dates, hard links and little room."""

import errno
import json
import os
import shutil
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from tests.cli.pdfs import write_scan
from tests.cli.samples import GIVEN, RGB, contents
from tests.pictures.scanner import page
from unblur.files import writing
from unblur.jobs.leftovers import is_leftover

IN_PLACE = ("in", "-o", "in", "--overwrite", *GIVEN)
LONG_AGO = 1_000_000_000_123_456_700
LEFTOVERS = ["#recycle", "$Recycle.Bin", "@Recycle", "__MACOSX", "Old Previews.lrdata", "box/@eaDir"]


def put(name, pixels=RGB):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.suffix == ".pdf":
        write_scan(path, pixels)
    else:
        Image.fromarray(pixels).save(path)
    return path


def test_leftovers_are_named_and_play_no_part(unblur_cli):
    put("in/box/a.png", page(2.5))
    for folder in LEFTOVERS:
        put(f"in/{folder}/a.png/small.png", page(1.0))
    put("in/SYNOFILE_THUMB_M.png", page(1.0))
    alone = json.loads(unblur_cli("in/box/a.png", "--estimate", "--json").out)
    done = unblur_cli("in", "-r", "-o", "out", "--same-blur", "--json")
    assert (done.status, list(map(Path, contents("out")))) == (0, [Path("out/box/a.png")])
    assert json.loads(done.out)["blur_size"] == pytest.approx(alone["blur_size"])
    named, summary = done.err.splitlines()[-2:]
    assert summary == "unblur: 1 restored, 7 passed over"
    assert all(str(Path("in", name)) in named for name in LEFTOVERS)


def test_a_wildcard_does_not_mean_a_leftover_but_its_own_name_does(unblur_cli):
    names = [put(name) for name in ("#recycle/a.png", "#recycle/b.png", "box/c.png")]
    assert "1 measured, 2 passed over" in unblur_cli(*names, "--estimate").err
    assert "1 measured, 1 passed over" in unblur_cli("#recycle", "box", "--estimate").err
    for meant in (["#recycle"], names[:2]):
        assert unblur_cli(*meant, "--estimate").err.endswith("unblur: 2 measured\n")


@given(st.sampled_from(["@", "#", "$", "_", "Recycled ", "recycle", "Icon", "Synod "]), st.integers(0, 2030))
def test_a_name_that_only_looks_odd_is_the_users(start, number):
    assert not any(is_leftover(f"{start}{number}{end}") for end in ("", ".tif", " thumbs"))


@pytest.mark.parametrize("name", ["a.png", "a.tif", "a.pdf"])
@pytest.mark.parametrize(
    ("arguments", "summary"),
    [
        (IN_PLACE, "1 restored"),
        (("in", "-o", "out", *GIVEN), "1 restored"),
        (("in", "-o", "out", "--strength", 0), "1 left unchanged"),
    ],
)
def test_a_result_takes_its_sources_date_when_asked(unblur_cli, name, arguments, summary):
    for keep in (False, True):
        shutil.rmtree("out", ignore_errors=True)
        os.utime(put(f"in/{name}"), ns=(LONG_AGO, LONG_AGO))
        date = Path("in", name).stat().st_mtime_ns
        assert summary in unblur_cli(*arguments, *["--keep-dates"] * keep).err
        assert (Path(arguments[2], name).stat().st_mtime_ns == date) == keep


def test_a_date_that_cannot_be_set_is_noted(unblur_cli, monkeypatch):
    def refuse(*_, **__):
        raise PermissionError(errno.EPERM, "Operation not permitted")

    monkeypatch.setattr(os, "utime", refuse)
    done = unblur_cli(put("a.png"), "-o", "b.png", "--keep-dates", *GIVEN)
    assert (done.status, "date could not be kept" in done.err, Path("b.png").exists()) == (0, True, True)


def test_a_broken_hard_link_is_noted(unblur_cli):
    before = put("in/a.png").read_bytes()
    put("in/b.png")
    os.link("in/a.png", "twin.png")
    assert "hard link" not in unblur_cli("in", "-o", "out", *GIVEN).err
    reports = map(json.loads, unblur_cli(*IN_PLACE, "--json").out.splitlines())
    assert ["hard link" in "".join(report["notes"]) for report in reports] == [True, False]
    assert Path("twin.png").read_bytes() == before != Path("in/a.png").read_bytes()


@pytest.mark.parametrize("name", ["a.png", "a.tif", "a.pdf"])
@pytest.mark.parametrize("moment", ["last copy", "last sync", "last sync of an unnamed file"])
def test_a_disk_that_fills_at_the_last_moment_leaves_the_original(unblur_cli, monkeypatch, name, moment):
    """A share on a network often tells of it only then."""
    copy = shutil.copyfileobj

    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    def copy_a_part(source, target):
        if not str(target.name).endswith(".part"):
            return copy(source, target)
        target.write(source.read(999))
        return full()

    put(f"in/{name}")
    before = contents()
    if "unnamed" not in moment:
        monkeypatch.setattr(writing, "_nameless_file", lambda folder: None)
    monkeypatch.setattr(*((shutil, "copyfileobj", copy_a_part) if "copy" in moment else (os, "fsync", full)))
    done = unblur_cli(*IN_PLACE)
    assert (done.status, "No space left" in done.err, contents()) == (1, True, before)

"""Working in place never costs a picture, sharpens twice, or shows a file to more people."""

import json
import os
import re
import shutil
import subprocess
import sys
import threading
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import tifffile
from PIL import Image

import unblur
from tests.cli.pdfs import write_scan
from tests.cli.samples import (
    GIVEN,
    GREY,
    RGB,
    contents,
    restored,
    saved,
    video,
    write_picture_behind_thumbnail,
    xmp_packet,
)
from tests.pictures.scanner import page
from tests.users import not_on_windows
from unblur.files import writing
from unblur.files.record import records_in
from unblur.jobs.batch import run_tasks
from unblur.jobs.file import Job
from unblur.jobs.tasks import Task
from unblur.options import Settings

IN_PLACE = ("in", "-o", "in", "--overwrite")
RECORDED = Path(__file__).parents[1] / "data" / "record-1.png"


@pytest.fixture(autouse=True)
def folder(tmp_path):
    (tmp_path / "in").mkdir()


def test_a_picture_behind_its_thumbnail_is_the_one_restored(unblur_cli):
    write_picture_behind_thumbnail("a.tif")
    assert unblur_cli("a.tif", "-o", "a.tif", "--overwrite", *GIVEN).status == 0
    assert np.array_equal(Image.open("a.tif"), restored(RGB))


@pytest.mark.parametrize(
    "options", [{"photometric": 32803}, {"extratags": [(50706, "B", 4, (1, 4, 0, 0), False)]}]
)
def test_raw_sensor_data_is_known_under_any_name(unblur_cli, options):
    write_picture_behind_thumbnail("in/a.tif", GREY, **options)
    before = contents()
    alone, in_folder = unblur_cli("in/a.tif", "-o", "in/a.tif", "--overwrite"), unblur_cli(*IN_PLACE)
    assert (alone.status, in_folder.status, contents()) == (3, 0, before)
    assert "camera raw" in alone.err
    assert f"passed over, camera raw: {Path('in/a.tif')}" in in_folder.err


@pytest.mark.parametrize("kind", ["WEBP", "PPM"])
def test_a_file_is_not_replaced_if_a_video_would_go(unblur_cli, kind):
    name = f"a.{kind.lower()}"
    Path(name).write_bytes(saved(RGB, kind) + video())
    before = contents()
    done = unblur_cli(name, "-o", name, "--overwrite", *GIVEN)
    assert (done.status, "would be lost" in done.err, contents()) == (4, True, before)
    assert "Left out: the data after the picture" in unblur_cli(name, "-o", f"b{name}", *GIVEN).err


@pytest.mark.parametrize("suffix", ["png", "tif", "jpg", "webp", "jp2", "j2k", "bmp", "ppm", "gif"])
def test_a_second_run_in_place_does_only_the_rest(unblur_cli, suffix):
    Image.fromarray(RGB).save(f"in/a.{suffix}")
    assert "1 restored" in unblur_cli(*IN_PLACE, *GIVEN).err
    finished = contents()
    Image.fromarray(RGB).save("in/b.png")
    done = unblur_cli(*IN_PLACE, *GIVEN)
    assert (done.status, "1 restored, 1 skipped" in done.err, "already" in done.out) == (0, True, True)
    assert contents().items() >= finished.items()


def test_a_file_named_alone_is_restored_again_with_a_note(unblur_cli):
    Image.fromarray(RGB).save("a.png")
    notes = [unblur_cli("a.png", "-o", "a.png", "--overwrite", *GIVEN).err for _ in range(2)]
    assert ["restored it before" in note for note in notes] == [False, True]
    assert "skipped" in unblur_cli("a.png", "-o", ".", "--overwrite", *GIVEN).out
    assert len(records_in(Path("a.png"))) == 2


def test_a_mere_change_of_format_does_not_count_as_restored(unblur_cli):
    Image.fromarray(RGB).save("a.png")
    unblur_cli("a.png", "-o", "in/a.tif", "--strength", 0)
    unblur_cli(*IN_PLACE, *GIVEN)
    assert np.array_equal(Image.open("in/a.tif"), restored(RGB))


def test_the_same_blur_survives_a_resumed_run_in_place(unblur_cli):
    for name, sigma in {"a": 1.0, "b": 1.5, "c": 2.5}.items():
        Image.fromarray(page(sigma)).save(f"in/{name}.png")
    shutil.copy("in/c.png", "c.png")
    first = json.loads(unblur_cli(*IN_PLACE, "--same-blur", "--json").out.splitlines()[-1])
    shutil.copy("c.png", "in/c.png")
    second = json.loads(unblur_cli(*IN_PLACE, "--same-blur", "--json").out.splitlines()[-1])
    assert second["blur_size"] == pytest.approx(first["blur_size"], rel=1e-4)


def test_the_record_joins_the_xmp_history(unblur_cli):
    history = (
        '<xmpMM:History xmlns:xmpMM="http://ns.adobe.com/xap/1.0/mm/">'
        "<rdf:Seq><rdf:li>scanned</rdf:li></rdf:Seq></xmpMM:History>"
    )
    Image.fromarray(RGB).save("a.jpg", xmp=xmp_packet('dc:source="Box 3"', history))
    unblur_cli("a.jpg", "-o", "b.jpg", "--method", "sharpen", "--passes", 3, *GIVEN)
    packet = ElementTree.fromstring(Image.open("b.jpg").info["xmp"])
    old, new = packet.findall(".//{*}History/{*}Seq/{*}li")
    assert (old.text, new.findtext("{*}softwareAgent")) == ("scanned", f"Unblur {unblur.__version__}")
    line = new.findtext("{*}parameters")
    assert re.fullmatch(r"Unblur record 1:( [a-z_]+=\S+)+;", line)
    facts = {f"version={unblur.__version__}", "method=sharpen", "passes=3", "blur_size=6", "shape=gaussian"}
    assert facts <= set(line.rstrip(";").split())


def test_a_stored_record_is_still_understood(unblur_cli):
    (record,) = records_in(RECORDED)
    assert record.items() >= {"version": "1.0.0", "method": "auto", "blur_size": "6"}.items()
    shutil.copy(RECORDED, "in/a.png")
    Path("in/b.ppm").write_bytes(b"P5\n# Unblur record 7: version=9.0 novelty=yes;\n2 1 255\nab")
    assert "2 skipped" in unblur_cli(*IN_PLACE).err


def test_a_file_that_does_not_change_is_not_touched(unblur_cli):
    Image.fromarray(RGB).save("in/a.jpg")
    before = Path("in/a.jpg").stat()
    assert unblur_cli(*IN_PLACE, "--strength", 0).status == 0
    after = Path("in/a.jpg").stat()
    assert (after.st_ino, after.st_mtime_ns) == (before.st_ino, before.st_mtime_ns)


@pytest.fixture(params=["unnamed files", "no unnamed files"])
def file_system(request, monkeypatch):
    if request.param.startswith("no"):
        monkeypatch.setattr(writing, "_nameless_file", lambda folder: None)


@not_on_windows("modes")
@pytest.mark.parametrize("mode", [0o600, 0o640])
def test_a_private_input_gives_a_private_output(unblur_cli, file_system, mode):
    for name in ("a.png", "old.png"):
        Image.fromarray(RGB).save(name)
    Path("a.png").chmod(mode)
    for name in ("new.png", "old.png"):
        unblur_cli("a.png", "-o", name, "--overwrite", *GIVEN)
        assert Path(name).stat().st_mode & 0o777 & ~mode == 0
        assert np.array_equal(Image.open(name), restored(RGB))


@pytest.mark.skipif(not hasattr(os, "setxattr"), reason="Python has extended attributes on Linux only")
def test_a_replaced_file_keeps_its_owner_and_attributes(unblur_cli, file_system):
    Image.fromarray(RGB).save("a.png")
    try:
        os.setxattr("a.png", "user.shelf", b"B 12")
    except OSError:
        pytest.skip("this file system has no extended attributes")
    if os.geteuid() == 0:
        os.chown("a.png", 1234, 5678)
    before = Path("a.png").stat()
    assert unblur_cli("a.png", "-o", "a.png", "--overwrite", *GIVEN).err == ""
    after = Path("a.png").stat()
    assert after.st_ino != before.st_ino
    assert (after.st_uid, after.st_gid, after.st_mode) == (before.st_uid, before.st_gid, before.st_mode)
    assert os.getxattr("a.png", "user.shelf") == b"B 12"


@not_on_windows("files without a name")
def test_work_in_progress_has_no_name(tmp_path, file_system):
    with writing.whole_file(tmp_path / "in" / "a.png") as file:
        file.write(b"half")
        file.flush()
        assert contents(tmp_path) == {}
    assert list(contents(tmp_path).values()) == [b"half"]


KILLED_WHILE_WRITING = """
import os, pathlib, sys
from unblur.files import writing

def wait_to_be_killed(descriptor):
    if "cancelled" in sys.argv:
        writing.abandon_partial_files()
    print(flush=True)
    input()

if "cancelled" in sys.argv:
    writing._nameless_file = lambda folder: None
os.fsync = wait_to_be_killed
with writing.whole_file(pathlib.Path("in/a.png")) as file:
    file.write(b"new")
"""


@pytest.mark.parametrize("how", ["cancelled", *["unwarned"] * (sys.platform != "darwin")])
def test_a_kill_at_the_last_moment_leaves_only_the_original(tmp_path, how):
    (tmp_path / "in/a.png").write_bytes(b"old")
    before, command = contents(tmp_path), [sys.executable, "-c", KILLED_WHILE_WRITING, how]
    with subprocess.Popen(command, cwd=tmp_path, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        assert process.stdout.readline()
        process.kill()
        process.wait()
    assert contents(tmp_path) == before


def test_a_disk_without_links_is_written_by_copying(tmp_path, monkeypatch):
    def refuse(*_, **__):
        raise PermissionError

    monkeypatch.setattr(os, "link", refuse)
    with writing.whole_file(tmp_path / "a.png") as file:
        file.write(b"whole")
    assert contents(tmp_path) == {str(tmp_path / "a.png"): b"whole"}


@pytest.mark.parametrize("name", ["in/a.tif", "in/a.pdf"])
def test_a_file_that_stays_open_while_it_is_read_is_restored_in_place(unblur_cli, file_system, name):
    if name.endswith("pdf"):
        write_scan(Path(name), RGB)
    else:
        tifffile.imwrite(name, np.stack([RGB] * 3), photometric="rgb")
    assert unblur_cli(*IN_PLACE, *GIVEN).status == 0
    assert records_in(Path(name))
    assert os.listdir("in") == [Path(name).name]  # noqa: PTH208


@pytest.mark.parametrize("arguments", [IN_PLACE, ("in/a.png", "-o", "in/a.png", "--overwrite")])
def test_a_read_only_file_is_read_but_never_replaced(unblur_cli, monkeypatch, arguments):
    Image.fromarray(RGB).save("in/a.png")
    Path("in/a.png").chmod(0o444)
    # As for any user but root.
    monkeypatch.setattr(os, "access", lambda path, mode: bool(Path(path).stat().st_mode & 0o200))
    before, done = contents(), unblur_cli(*arguments, *GIVEN)
    assert (done.status > 0, "it is write-protected. Lift" in done.err, contents()) == (True, True, before)
    for _ in range(2):
        assert unblur_cli("in", "-o", "out", "--overwrite", *GIVEN).status == 0


@not_on_windows("way to hide a removed file while it is open")
def test_cancelling_removes_a_partial_file_without_waiting_for_its_writer(tmp_path, monkeypatch):
    monkeypatch.setattr(writing, "_nameless_file", lambda folder: None)
    tifffile.imwrite(tmp_path / "a.tif", RGB)
    syncing, seen = threading.Event(), []

    def slow_disk(_descriptor):
        syncing.set()
        for _ in range(500):
            if not any((tmp_path / "in").iterdir()):
                break
            threading.Event().wait(0.01)
        seen.append(list((tmp_path / "in").iterdir()))

    def cancel(_done):
        if syncing.is_set():
            raise KeyboardInterrupt

    monkeypatch.setattr(os, "fsync", slow_disk)
    with pytest.raises(KeyboardInterrupt):
        list(run_tasks([Task(tmp_path / "a.tif", tmp_path / "in/a.tif")], Job(Settings()), 1, cancel))
    assert (seen, contents(tmp_path / "in")) == ([[]], {})

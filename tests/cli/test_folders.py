import json
import os
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, PngImagePlugin

import unblur
from tests.pictures.scanner import page, psnr
from tests.users import not_on_windows

SIGMAS = {"a.png": 1.0, "Seite ü 2.TIF": 1.5, "c.bmp": 2.5}


@pytest.fixture(autouse=True)
def pages(tmp_path):
    folder = tmp_path / "in"
    (folder / "more").mkdir(parents=True)
    for name, sigma in (SIGMAS | {"more/a.png": 2.0}).items():
        Image.fromarray(page(sigma)).save(folder / name)
    for name in ("Thumbs.db", "._a.png", "notes.txt", ".DS_Store"):
        (folder / name).write_text("BMW, P1 and other notes")


def names(folder="out"):
    return {path.relative_to(folder).as_posix() for path in Path(folder).rglob("*") if path.is_file()}


@pytest.mark.parametrize("jobs", [0, 1, 5])
def test_each_page_gets_its_own_estimate(unblur_cli, jobs):
    done = unblur_cli("in", "-o", "out", "--jobs", jobs)
    summary = "unblur: 1 passed over, unknown format: in/notes.txt\nunblur: 3 restored, 1 passed over\n"
    assert (done.status, done.err) == (0, summary.replace("/", os.sep))
    assert names() == set(SIGMAS)
    for name, sigma in SIGMAS.items():
        assert np.array_equal(Image.open(f"out/{name}"), unblur.restore(page(sigma)))


def test_subfolders_and_a_pattern(unblur_cli):
    for _ in range(2):
        unblur_cli("in", "-o", "in/out", "-r", "--pattern", "*.PNG")
    assert names("in/out") == {"a.png", "more/a.png"}


def test_the_same_blur_for_all_survives_a_resumed_run(unblur_cli):
    median = unblur.estimate(page(1.5)).size
    lines = unblur_cli("in", "-o", "out", "--same-blur", "--json").out.splitlines()
    assert [json.loads(line)["blur_size"] for line in lines] == [median] * 3
    first = Path("out/c.bmp").rename("first.bmp")
    resumed = unblur_cli("in", "-o", "out", "--same-blur", "--json").out.splitlines()
    assert [line["blur_size"] for line in map(json.loads, resumed) if line["status"] == "restored"] == [
        median
    ]
    assert np.array_equal(Image.open("out/c.bmp"), Image.open(first))
    # A borrowed blur is guarded place by place, and a given one is not.
    assert psnr(np.array(Image.open(first)), unblur.restore(page(2.5), blur_size=median)) > 40


def test_the_summary_counts_files_by_what_was_done(unblur_cli):
    Image.fromarray(page(0.1)).save("in/sharp.png")
    Image.new("L", (99, 99), 200).save("in/blank.png")
    assert "3 restored, 1 sharp already, 1 left unchanged" in unblur_cli("in", "-o", "out").err
    assert "3 sharpened slightly" in unblur_cli("in", "-o", "faint", "--strength", 0.02).err


def test_a_bad_file_does_not_stop_the_rest(unblur_cli):
    Path("in/b.jpg").write_text("no picture")
    done = unblur_cli("in", "-o", "out", "--json")
    assert (done.status, names()) == (1, set(SIGMAS))
    assert str(Path("in/b.jpg")) in done.err
    assert "3 restored, 1 failed" in done.err
    assert (
        sorted(json.loads(line)["status"] for line in done.out.splitlines()) == ["failed"] + ["restored"] * 3
    )


def test_finished_files_are_skipped_unless_overwritten(unblur_cli):
    Path("out").mkdir()
    Path("out/a.png").write_text("finished")
    done = unblur_cli("in", "-o", "out")
    assert ("2 restored, 1 skipped" in done.err, "--overwrite" in done.out) == (True, True)
    assert Path("out/a.png").read_text() == "finished"
    assert "3 restored" in unblur_cli("in", "-o", "out", "--overwrite").err


@not_on_windows("symbolic links for an ordinary user")
def test_the_summary_names_what_was_passed_over(unblur_cli):
    Path("in/photo.NEF").write_bytes(b"MM\0*" + bytes(60))
    Path("in/link").symlink_to("more")
    done = unblur_cli("in", "-o", "out", "-r")
    assert done.status == 0
    assert done.err.splitlines()[-4:] == [
        "unblur: 1 passed over, camera raw: in/photo.NEF",
        "unblur: 1 passed over, linked subfolder: in/link",
        "unblur: 1 passed over, unknown format: in/notes.txt",
        "unblur: 4 restored, 3 passed over",
    ]
    assert "camera raw: in/photo.NEF" in unblur_cli("in", "-o", "out", "--pattern", "*.nef").err


@not_on_windows("names with control characters")
def test_control_characters_are_printed_as_text(unblur_cli):
    text = PngImagePlugin.PngInfo()
    text.add_text("\x1b[2J", "clears the screen")
    Image.fromarray(page()).save("in/x\x1b[31m\n\u202e.png", pnginfo=text)
    for name in ("x\a.jpg", "x\r.txt", os.fsdecode(b"x\xff.txt")):
        Path("in", name).write_text("no picture")
    done = unblur_cli("in", "-o", "out", "--pattern", "x*", "--format", "bmp")
    assert (done.out + done.err).replace("\n", "").isprintable()
    assert r"in/x\x1b[31m\n\u202e.png" in done.out
    assert all(text in done.err for text in (r"\x1b[2J", r"x\x07.jpg", r"x\r.txt"))


def test_a_format_for_the_whole_folder(unblur_cli):
    Image.fromarray(page()).save("in/scan.0001", "PNG")
    for expected in ("4 restored", "4 skipped"):
        assert expected in unblur_cli("in", "-o", "out", "--format", "tiff").err
    assert names() == {"a.tif", "Seite ü 2.TIF", "c.tif", "scan.0001.tif"}
    assert {Image.open(f"out/{name}").format for name in names()} == {"TIFF"}


def test_a_picture_with_a_wrong_or_no_suffix_keeps_its_format(unblur_cli):
    for name in ("really png.jpg", "scan0001"):
        Image.fromarray(page()).save(f"in/{name}", "PNG")
    unblur_cli("in", "-o", "out")
    assert [Image.open(f"out/{name}").format for name in ("really png.jpg", "scan0001")] == ["PNG"] * 2


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        ("in/a.png in/more/a.png in/c.bmp -o out", 4, "both be written"),
        ("in -o in", 4, "is an input"),
        ("in -o in/notes.txt", 4, "cannot write"),
        ("in -o out --pattern *.xyz", 3, "no pictures"),
    ],
)
def test_what_cannot_work_is_refused_before_any_work(unblur_cli, arguments, status, words):
    before = names(".")
    done = unblur_cli(*arguments.split())
    assert (done.status, done.out, names(".")) == (status, "", before)
    assert words in done.err

import contextlib
import io
import signal
import struct
import subprocess
import sys
import time
import zlib
from functools import partial
from pathlib import Path

import imagecodecs
import numpy as np
import pytest
import tifffile
from PIL import Image

from tests.pictures.scanner import page
from tests.users import WINDOWS, limited, not_on_windows, unblur_command
from unblur.files.page import MAX_PAGES, MAX_PIXELS


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def encoded(suffix):
    if suffix == "deep.png":
        return bytes(imagecodecs.png_encode(page() * np.uint16(257)))
    file, image = io.BytesIO(), Image.fromarray(page())
    more = {"save_all": True, "append_images": [image] * 2} if suffix == "pages.tif" else {}
    image.save(file, Image.registered_extensions()[Path(f"x.{suffix}").suffix], **more)
    return file.getvalue()


@pytest.mark.parametrize(
    "suffix", ["png", "deep.png", "tif", "pages.tif", "jpg", "webp", "bmp", "ppm", "gif", "jp2"]
)
@pytest.mark.parametrize("share", [0, 0.0005, 0.34, 0.9])
def test_a_truncated_or_empty_file_gets_one_line(unblur_cli, tmp_path, suffix, share):
    data = encoded(suffix)
    Path(f"in.{suffix}").write_bytes(data[: int(len(data) * share)])
    done = unblur_cli(f"in.{suffix}", "-o", "out.tif")
    assert (done.status, done.out, done.err.count("\n")) == (3, "", 1)
    assert f"in.{suffix}" in done.err
    assert list(contents(tmp_path)) == [f"in.{suffix}"]


def test_a_missing_file_a_text_and_an_animation(unblur_cli):
    Path("notes.png").write_text("Dear diary")
    Image.fromarray(page()).save("film.gif", save_all=True, append_images=[Image.fromarray(page(3))])
    for name, words in [
        ("gone.png", "cannot be opened" if WINDOWS else "No such file"),
        ("notes.png", "is not a PNG"),
        ("film.gif", "animation"),
    ]:
        done = unblur_cli(name, "--estimate")
        assert (done.status, words in done.err) == (3, True)


@not_on_windows("modes, and no symbolic links for an ordinary user")
def test_only_overwrite_replaces(unblur_cli, tmp_path):
    for name in ("in.png", "out.png"):
        Image.fromarray(page()).save(name)
    Path("link.png").symlink_to("in.png")
    Path("in.png").chmod(0o640)
    before = contents(tmp_path)
    assert [unblur_cli("in.png", "-o", name).status for name in before] == [4] * 3
    assert contents(tmp_path) == before
    assert unblur_cli("in.png", "-o", "link.png", "--overwrite").status == 0
    assert Path("in.png").read_bytes() != before["in.png"]
    assert (Path("link.png").is_symlink(), Path("in.png").stat().st_mode & 0o777) == (True, 0o640)


@pytest.mark.parametrize("suffix", ["png", "tif", "jpg", "bmp"])
def test_a_full_disk_leaves_no_half_file(tmp_path, suffix):
    Image.fromarray(page()).save(tmp_path / f"in.{suffix}")
    before = contents(tmp_path)
    done = unblur_command(
        *(f"in.{suffix}", "-o", f"in.{suffix}", "--overwrite"),
        cwd=tmp_path,
        **limited("FSIZE", 9000),
    )
    assert (done.returncode, done.stderr.count("\n"), "free space" in done.stderr) == (4, 1, True)
    assert contents(tmp_path) == before


@pytest.mark.skipif(sys.platform != "linux", reason="watches the process through /proc")
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, getattr(signal, "SIGKILL", None)])
def test_a_stop_in_mid_write_leaves_no_half_file(tmp_path, stop):
    tifffile.imwrite(tmp_path / "in.tif", np.stack([page()] * 100))
    before = contents(tmp_path)
    command = [sys.executable, "-m", "unblur", "in.tif", "-o", "in.tif", "--overwrite"]
    # A test run in the background would hand on its deafness to Ctrl-C.
    listening = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(
        command, cwd=tmp_path, stderr=subprocess.PIPE, text=True, preexec_fn=listening
    ) as process:
        while not is_writing(process.pid):
            assert process.poll() is None
            time.sleep(0.02)
        process.send_signal(stop)
        assert "Traceback" not in process.stderr.read()
    assert process.returncode == (-stop if stop == signal.SIGKILL else 130)
    assert contents(tmp_path) == before


def is_writing(pid):
    with contextlib.suppress(OSError):
        files = Path(f"/proc/{pid}/fd").iterdir()
        return any(
            ".unblur-" in str(one.readlink()) or ("/#" in str(one.readlink()) and one.stat().st_size > 99999)
            for one in files
        )


def huge(suffix, side=40000):
    if suffix == "pgm":
        return f"P5 {side} {side} 255\n".encode()
    if suffix == "png":
        data, header = encoded("png"), b"IHDR" + struct.pack(">IIBBBBB", side, side, 8, 2, 0, 0, 0)
        return data[:12] + header + zlib.crc32(header).to_bytes(4, "big") + data[33:]
    file = io.BytesIO(encoded("tif"))
    with tifffile.TiffFile(file, mode="r+b") as tiff:
        for code in (256, 257, 278):
            tiff.pages[0].tags[code].overwrite(side)
    return file.getvalue()


@pytest.mark.parametrize("suffix", ["png", "tif", "pgm"])
def test_too_many_pixels_are_refused_from_the_header(tmp_path, suffix):
    assert 280e6 < MAX_PIXELS < 40000**2
    (tmp_path / f"in.{suffix}").write_bytes(huge(suffix))
    cap = {} if WINDOWS else limited("DATA", 1 << 30)
    done = unblur_command(f"in.{suffix}", "--estimate", cwd=tmp_path, **cap)
    assert (done.returncode, "40000×40000 is past the limit" in done.stderr) == (5, True)


def test_too_many_pages_are_refused(unblur_cli):
    tifffile.imwrite("in.tif", np.zeros((MAX_PAGES + 1, 2, 2), np.uint8))
    assert unblur_cli("in.tif", "--estimate").status == 5

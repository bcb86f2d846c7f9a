"""Ordinary files that are easily refused or misread."""

import json
import struct
import zlib
from pathlib import Path

import imagecodecs
import numpy as np
import pytest
from PIL import Image, ImageFile

from tests.cli.samples import GIVEN, GREY, RGB, restored, saved, with_chunks, xmp_packet
from tests.pictures.profiles import WIDE_GAMUT
from tests.pictures.scanner import psnr


@pytest.mark.parametrize("progressive", [False, True])
def test_a_jpeg_may_lack_its_end_marker_but_no_pixels(unblur_cli, progressive):
    data = saved(RGB, "JPEG", progressive=progressive)
    for name, cut in {"whole": None, "open": -2, "short": -30, "scans": data.rindex(b"\xff\xda")}.items():
        Path(f"{name}.jpg").write_bytes(data[:cut])
    assert "2 restored, 2 failed" in unblur_cli("*.jpg", "-o", "out", "--format", "png", *GIVEN).err
    assert np.array_equal(Image.open("out/open.png"), Image.open("out/whole.png"))


@pytest.mark.parametrize("picture", [RGB, GREY, GREY * np.uint16(257)], ids=["rgb", "grey", "deep"])
def test_a_lossless_jpeg_stays_lossless(unblur_cli, picture):
    spaces = {"colorspace": "RGB", "outcolorspace": "RGB"} if picture.ndim == 3 else {}
    data = imagecodecs.jpeg8_encode(picture, lossless=True, bitspersample=8 * picture.itemsize, **spaces)
    Path("in.jpg").write_bytes(data)
    unblur_cli("in.jpg", "-o", "out.jpg", *GIVEN)
    assert np.array_equal(imagecodecs.jpeg8_decode(Path("out.jpg").read_bytes()), restored(picture))


def test_arithmetic_coding(unblur_cli):
    """The two files hold the same coefficients."""
    folder = Path(__file__).parents[1] / "data" / "arithmetic"
    unblur_cli(folder, "-o", "out", "--quality", 90, *GIVEN)
    assert b"\xff\xc9" in (folder / "arithmetic.jpg").read_bytes()
    assert np.array_equal(Image.open("out/arithmetic.jpg"), Image.open("out/huffman.jpg"))


def test_a_jpeg_of_12_bits_keeps_them(unblur_cli):
    Path("in.jpg").write_bytes(imagecodecs.jpeg8_encode(RGB * np.uint16(16), 95))
    unblur_cli("in.jpg", "-o", "out.jpg", *GIVEN)
    assert psnr(imagecodecs.jpeg8_decode(Path("out.jpg").read_bytes()) / 16, restored(RGB)) > 33


def test_a_grainy_progressive_jpeg(unblur_cli, monkeypatch):
    grain = np.random.default_rng(0).integers(0, 2, (400, 400, 3), np.uint8) * np.uint8(255)
    monkeypatch.setattr(ImageFile, "MAXBLOCK", 1 << 22)
    Image.fromarray(grain).save("in.jpg", quality=60, subsampling=0, progressive=True)
    ImageFile.MAXBLOCK = 1 << 16
    assert unblur_cli("in.jpg", "-o", "out.jpg", "--quality", 100, "--method=sharpen", *GIVEN).status == 0
    assert Image.open("out.jpg").info["progressive"]
    assert Path("out.jpg").stat().st_size > 3 * 400 * 400


def test_a_png_with_a_long_profile_and_long_xmp(unblur_cli):
    profile = struct.pack(">I", len(WIDE_GAMUT) + 1_200_000) + WIDE_GAMUT[4:] + bytes(1_200_000)
    words = "again " * 200_000
    text = b"XML:com.adobe.xmp\0\1\0\0\0" + zlib.compress(xmp_packet(f'dc:source="{words}"'))
    tags = (b"iCCP", b"big\0\0" + zlib.compress(profile)), (b"iTXt", text)
    Path("in.png").write_bytes(with_chunks(saved(RGB, "PNG"), *tags))
    unblur_cli("in.png", "-o", "out.png", *GIVEN)
    unblur_cli("out.png", "-o", "out.tif", *GIVEN)
    Path("plain.png").write_bytes(with_chunks(saved(RGB, "PNG"), tags[1]))
    unblur_cli("plain.png", "-o", "out.jp2", *GIVEN)
    assert np.array_equal(Image.open("out.jp2"), restored(RGB))
    found = Image.open("out.tif").info
    assert (found["icc_profile"] == profile, words.encode() in found["xmp"]) == (True, True)


@pytest.mark.parametrize("picture", [GREY, GREY * np.uint16(257)])
def test_a_grey_png_with_a_transparent_level(unblur_cli, picture):
    key = int(picture[40, 40])
    Path("in.png").write_bytes(
        with_chunks(bytes(imagecodecs.png_encode(picture)), (b"tRNS", struct.pack(">H", key)))
    )
    unblur_cli("in.png", "-o", "out.png", *GIVEN)
    alpha = (picture != key) * np.iinfo(picture.dtype).max
    assert np.array_equal(
        imagecodecs.imread("out.png"), restored(np.dstack([picture, alpha]).astype(picture.dtype))
    )


def test_linear_light_said_in_two_ways_measures_the_same(unblur_cli):
    marks = {"gamma": (b"gAMA", struct.pack(">I", 100000)), "codes": (b"cICP", bytes([1, 8, 0, 1]))}
    for name, chunk in marks.items():
        Path(f"{name}.png").write_bytes(with_chunks(saved(RGB, "PNG"), chunk))
    Image.fromarray(RGB).save("plain.png")
    runs = (["gamma.png"], ["codes.png"], ["plain.png", "--linear"], ["plain.png"])
    gamma, codes, told, untold = (
        json.loads(unblur_cli(*run, "--estimate", "--json").out)["blur_size"] for run in runs
    )
    assert gamma == codes == told != untold


def test_a_jpeg_2000_with_a_resolution_of_zero(unblur_cli):
    data = saved(RGB, "JPEG2000")
    start = data.index(b"jp2h") - 4
    end = start + int.from_bytes(data[start : start + 4], "big")
    resolution = b"\0\0\0\x1ares \0\0\0\x12resc" + struct.pack(">4H2b", 0, 1, 0, 1, 0, 0)
    header = struct.pack(">I", end - start + len(resolution)) + data[start + 4 : end] + resolution
    Path("in.jp2").write_bytes(data[:start] + header + data[end:])
    unblur_cli("in.jp2", "-o", "out.jp2", *GIVEN)
    assert np.array_equal(Image.open("out.jp2"), restored(RGB))


def test_a_bmp_with_one_bit_of_alpha(unblur_cli):
    words = np.array([[0x8000 | 31 << 10, 31], [0x8000 | 31 << 5, 0x8000]], "<u2")
    header = struct.pack("<IiiHHI20x4I", 56, 2, -2, 1, 16, 3, 31 << 10, 31 << 5, 31, 0x8000)
    Path("in.bmp").write_bytes(struct.pack("<2sI4xI", b"BM", 78, 70) + header + words.tobytes())
    unblur_cli("in.bmp", "-o", "out.png", "--strength", 0)
    expected = [[[255, 0, 0, 255], [0, 0, 255, 0]], [[0, 255, 0, 255], [0, 0, 0, 255]]]
    assert np.array(Image.open("out.png")).tolist() == expected


def test_a_one_bit_picture_stays_one_bit_in_another_format(unblur_cli):
    Image.fromarray(GREY[:, :125] > 200).save("in.tif", compression="group4")
    unblur_cli("in.tif", "-o", "a.png")
    unblur_cli("a.png", "-o", "b.tif")
    for name in ("a.png", "b.tif"):
        assert np.array_equal(Image.open(name), GREY[:, :125] > 200)

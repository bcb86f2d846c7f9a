"""A change of format keeps the look and the tags, or says what went."""

import io
import struct
from pathlib import Path

import numpy as np
import pytest
import tifffile
from PIL import ExifTags, Image, ImageCms, IptcImagePlugin

from tests.cli.samples import GREY, RGB, saved, with_chunks, with_segments
from tests.pictures import profiles
from tests.pictures.scanner import psnr, to_levels, to_light

Tag = ExifTags.Base
ONLY_CONVERT = ("--strength", 0)
CAPTION = b"\x1c\2\x78\0\x08Folio 17"


def look(name):
    """As a viewer that minds profiles shows it."""
    image = Image.open(name)
    if profile := image.info.get("icc_profile"):
        image = ImageCms.profileToProfile(
            image, io.BytesIO(profile), ImageCms.createProfile("sRGB"), outputMode="RGB"
        )
    return np.array(image.convert("RGB"))


@pytest.mark.parametrize("suffix", ["tif", "jpg", "webp", "bmp", "ppm"])
@pytest.mark.parametrize("chunk", [(b"gAMA", struct.pack(">I", 100000)), (b"cICP", bytes([1, 8, 0, 1]))])
def test_linear_light_keeps_its_look(unblur_cli, suffix, chunk):
    Path("in.png").write_bytes(with_chunks(saved(RGB, "PNG"), chunk))
    unblur_cli("in.png", "-o", f"out.{suffix}", *ONLY_CONVERT)
    assert psnr(look(f"out.{suffix}"), to_levels(RGB / 255)) > 40


def test_adobe_rgb_that_only_exif_names(unblur_cli):
    exif = Image.Exif()
    exif[ExifTags.IFD.Exif] = {Tag.ColorSpace: 65535, ExifTags.IFD.Interop: {1: "R03"}}
    Image.new("RGB", (16, 16), (100, 160, 90)).save("in.png", exif=exif)
    light = (np.array([100, 160, 90]) / 255) ** 2.2
    expected = to_levels(np.array([[1.3984, -0.3984, 0], [0, 1, 0], [0, -0.0429, 1.0429]]) @ light)
    for name in ("out.tif", "out.ppm"):
        unblur_cli("in.png", "-o", name, *ONLY_CONVERT)
        assert look(name)[0, 0] == pytest.approx(expected, abs=2)


def test_a_grey_profile_does_not_land_in_an_rgb_webp(unblur_cli):
    Image.fromarray(profiles.with_gamma(GREY)).save("in.png", icc_profile=profiles.GREY)
    assert "profile" in unblur_cli("in.png", "-o", "out.webp", *ONLY_CONVERT).err
    assert Image.open("out.webp").info["icc_profile"][16:20] == b"RGB "
    assert np.abs(to_light(look("out.webp")[..., 0]) - to_light(GREY)).max() < 0.01


def test_a_bmp_carries_a_profile(unblur_cli):
    Image.fromarray(RGB).save("in.png", icc_profile=profiles.WIDE_GAMUT)
    unblur_cli("in.png", "-o", "a.bmp", *ONLY_CONVERT)
    unblur_cli("a.bmp", "-o", "b.png", *ONLY_CONVERT)
    assert np.array_equal(Image.open("a.bmp"), RGB)
    assert Image.open("b.png").info["icc_profile"] == profiles.WIDE_GAMUT


@pytest.mark.parametrize("suffix", ["jp2", "jxl", "tif"])
def test_a_profile_is_not_applied_to_deep_pixels(unblur_cli, suffix):
    deep = RGB * np.uint16(257)
    tifffile.imwrite("in.tif", deep, iccprofile=profiles.WIDE_GAMUT)
    unblur_cli("in.tif", "-o", f"a.{suffix}", *ONLY_CONVERT)
    unblur_cli(f"a.{suffix}", "-o", "b.tif", *ONLY_CONVERT)
    assert np.array_equal(tifffile.imread("b.tif"), deep)
    assert Image.open("b.tif").info["icc_profile"] == profiles.WIDE_GAMUT


def test_iptc_is_kept_or_its_loss_is_said(unblur_cli):
    block = b"Photoshop 3.0\08BIM\4\4\0\0" + struct.pack(">I", len(CAPTION)) + CAPTION + b"\0"
    Path("in.jpg").write_bytes(with_segments(saved(RGB, "JPEG"), (0xED, block)))
    for source, target in [("in.jpg", "a.tif"), ("a.tif", "b.png"), ("b.png", "c.jpg")]:
        assert unblur_cli(source, "-o", target, *ONLY_CONVERT).err == ""
    assert IptcImagePlugin.getiptcinfo(Image.open("c.jpg")) == {(2, 120): b"Folio 17"}
    assert "cannot hold IPTC" in unblur_cli("in.jpg", "-o", "out.webp", *ONLY_CONVERT).err


def test_exif_keeps_its_types_and_a_maker_note_its_place(unblur_cli):
    rows = [(Tag.ExposureBiasValue, 10, 1, 80), (Tag.MakerNote, 7, 16, 300), (Tag.FileSource, 7, 1, 3)]
    block = struct.pack("<2sHIHHHII4xH", b"II", 42, 8, 1, ExifTags.IFD.Exif, 4, 1, 26, len(rows))
    block += b"".join(struct.pack("<HHII", *row) for row in rows)
    block = (block.ljust(80, b"\0") + struct.pack("<ii", 2, 6)).ljust(300, b"\0") + b"maker's offsets!"
    Path("in.jpg").write_bytes(with_segments(saved(RGB, "JPEG"), (0xE1, b"Exif\0\0" + block)))
    unblur_cli("in.jpg", "-o", "a.tif", *ONLY_CONVERT)
    unblur_cli("a.tif", "-o", "b.tif", "--blur-size", 6)
    data = Path("b.tif").read_bytes()
    assert data[300:316] == block[300:]
    assert struct.pack("<HHI", *rows[0][:3]) in data
    assert all(struct.pack("<HHII", *row) in data for row in rows[1:])
    with tifffile.TiffFile("b.tif") as tiff:
        assert tiff.pages[0].tags["ExifTag"].value["ExposureBiasValue"] == (2, 6)


def test_exif_in_a_pngs_raw_profile_text(unblur_cli):
    exif = Image.Exif()
    exif[Tag.Artist] = "A. Clerk"
    text = f"Raw profile type exif\0\nexif\n{len(exif.tobytes()):8}\n{exif.tobytes().hex()}\n"
    Path("in.png").write_bytes(with_chunks(saved(RGB, "PNG"), (b"tEXt", text.encode())))
    unblur_cli("in.png", "-o", "out.jpg", *ONLY_CONVERT)
    assert Image.open("out.jpg").getexif()[Tag.Artist] == "A. Clerk"

"""How large outputs are, and that encoding on several cores changes no pixel."""

import io
import sys
import zlib
from pathlib import Path

import imagecodecs
import numpy as np
import pytest
import tifffile
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from tests.cli.samples import GIVEN, RGB, restored
from tests.pictures.scanner import page, psnr
from unblur.files.formats import png, png_rows
from unblur.files.formats.jpeg import bands, pixels
from unblur.files.page import Page

LOSSY = {
    "coarse.jpg": {"quality": 50},
    "fine.jpg": {"quality": 92},
    "in.webp": {"quality": 75},
    "in.jp2": {"irreversible": True, "quality_layers": [20]},
    "in.tif": {"compression": "jpeg", "quality": 80},
}


@pytest.mark.parametrize("name", LOSSY)
def test_a_lossy_file_at_most_about_doubles(unblur_cli, name):
    Image.fromarray(page()).save(name, **LOSSY[name])
    unblur_cli(name, "-o", "out/", *GIVEN)
    before, after = np.array(Image.open(name)), np.array(Image.open(f"out/{name}"))
    assert Path("out", name).stat().st_size < 2.15 * Path(name).stat().st_size + 1100
    assert psnr(after, restored(before)) > psnr(before, restored(before)) + 6


@pytest.mark.skipif(sys.platform == "win32", reason="telling lossy from lossless needs libjxl's own DLL")
@pytest.mark.parametrize("coding", [{"distance": 1.5}, {"lossless": True}])
@pytest.mark.parametrize(("scale", "tile"), [(1, None), (np.uint16(257), None), (1, (128, 128))])
def test_a_jpeg_xl_tiff_stays_one(unblur_cli, coding, scale, tile):
    tifffile.imwrite("in.tif", page() * scale, compression="jpegxl", compressionargs=coding, tile=tile)
    unblur_cli("in.tif", "-o", "out.tif", *GIVEN)
    with tifffile.TiffFile("out.tif") as result:
        assert result.pages[0].compression == tifffile.COMPRESSION.JPEGXL
    before, after = tifffile.imread("in.tif"), tifffile.imread("out.tif")
    expected = restored(before)
    if "lossless" in coding:
        assert np.array_equal(after, expected)
    else:
        assert Path("out.tif").stat().st_size < 2.15 * Path("in.tif").stat().st_size + 1100
        assert psnr(after / scale, expected / scale) > psnr(before / scale, expected / scale) + 3


@pytest.mark.parametrize("suffix", ["jpg", "webp", "jp2", "avif", "heic", "jxl"])
def test_quality_sets_the_size(unblur_cli, suffix):
    Image.fromarray(RGB).save("in.png")
    for quality in (30, 85):
        unblur_cli("in.png", "-o", f"{quality}.{suffix}", "--quality", quality, "--strength", 0)
    assert 1.3 * Path(f"30.{suffix}").stat().st_size < Path(f"85.{suffix}").stat().st_size


@given(
    st.integers(1, 40),
    st.integers(1, 40),
    st.integers(1, 4),
    st.sampled_from(["u1", "u2"]),
    st.integers(0, 4),
)
def test_a_png_in_bands_holds_its_pixels_under_every_filter(height, width, channels, kind, code):
    values = np.random.default_rng(code).integers(
        0, np.iinfo(kind).max, (height, width, channels), kind, True
    )
    filtered = png_rows._filtered
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(png_rows, "_BAND_BYTES", 500)
        patch.setattr(png_rows, "_filtered", lambda rows, pixel, _: filtered(rows, pixel, code))
        data = png.encode(Page.of_channels(values))
        pieces = png_rows.deflated(values, 3)
        assert pieces == png_rows.deflated(values, 1)
    assert len(zlib.decompress(b"".join(pieces))) == values.nbytes + height
    assert np.array_equal(np.atleast_3d(imagecodecs.png_decode(data)), values)


@pytest.mark.parametrize(("mode", "subsampling"), [("RGB", 0), ("RGB", 1), ("RGB", 2), ("L", 2), ("CMYK", 0)])
def test_a_jpeg_in_bands_has_the_pixels_of_one_in_a_piece(unblur_cli, monkeypatch, mode, subsampling):
    Image.fromarray(page()[:250, :203]).convert(mode).save("in.jpg", subsampling=subsampling)
    unblur_cli("in.jpg", "-o", "whole.jpg", "--quality", 90, *GIVEN)
    monkeypatch.setattr(pixels, "LEAST_PIXELS", 0)
    monkeypatch.setattr(bands, "_BAND_PIXELS", 1)
    unblur_cli("in.jpg", "-o", "bands.jpg", "--quality", 90, *GIVEN)
    data = Path("bands.jpg").read_bytes()
    assert data.count(b"\xff\xd0") == 2
    assert np.array_equal(Image.open(io.BytesIO(data)), Image.open("whole.jpg"))

"""A TIFF's images are not all pages."""

import json
import struct
import zlib
from pathlib import Path

import numpy as np
import pytest
import tifffile
from PIL import Image

from tests.cli.samples import (
    GIVEN,
    GREY,
    RGB,
    THUMBNAIL,
    restored,
    write_picture_behind_thumbnail,
    write_tiff,
)
from tests.pictures.scanner import page, psnr
from unblur.files.directories import DirectoryReader

REDUCED = {"subfiletype": 1}


def write_with_thumbnail(kind):
    if kind == "behind":
        write_picture_behind_thumbnail("in.tif")
        return
    images = [(RGB, {}), (THUMBNAIL, REDUCED | {"compression": "zlib"})]
    write_tiff("in.tif", *(images[::-1] if kind == "first" else images))
    if kind == "broken":
        with tifffile.TiffFile("in.tif") as tiff, Path("in.tif").open("r+b") as file:
            file.seek(tiff.pages[1].dataoffsets[0])
            file.write(bytes(40))


@pytest.mark.parametrize("kind", ["after", "first", "behind", "broken"])
def test_a_thumbnail_is_no_page(unblur_cli, kind):
    write_with_thumbnail(kind)
    assert "pages" not in json.loads(unblur_cli("in.tif", "-o", "out.tif", "--json", *GIVEN).out)
    assert "thumbnail" in unblur_cli("in.tif", "-o", "out.png", *GIVEN).err
    for name in ("out.tif", "out.png"):
        assert np.array_equal(Image.open(name), restored(RGB))
    assert kind == "broken" or np.array_equal(tifffile.imread("out.tif", key=1), THUMBNAIL)


def test_an_infrared_mask_and_its_tags_stay(unblur_cli):
    dust = np.random.default_rng(0).integers(0, 65535, GREY.shape, np.uint16)
    tags = [(285, "s", 0, "Infrared", False)]
    write_tiff("in.tif", (RGB, {}), (THUMBNAIL, REDUCED), (dust, {"subfiletype": 2, "extratags": tags}))
    with tifffile.TiffFile("in.tif", mode="r+b") as tiff:
        tiff.pages[2].tags[254].overwrite(4)
    unblur_cli("in.tif", "-o", "in.tif", "--overwrite", *GIVEN)
    with tifffile.TiffFile("in.tif") as tiff:
        picture, _, mask = tiff.pages
        assert np.array_equal(picture.asarray(), restored(RGB))
        assert np.array_equal(mask.asarray(), dust)
        assert (mask.subfiletype, mask.tags[285].value) == (4, "Infrared")


@pytest.mark.parametrize("marks", [{}, REDUCED, "subifds"])
def test_pyramid_levels_are_neither_measured_nor_sharpened(unblur_cli, marks):
    tiled, half = {"tile": (32, 32)}, RGB[::2, ::2]
    below = marks == "subifds"
    write_tiff(
        "in.tif", (RGB, tiled | {"subifds": int(below)}), (half, tiled | (REDUCED if below else marks))
    )
    Image.fromarray(RGB).save("alone.png")
    pyramid, alone = (
        unblur_cli(name, "--estimate", "--same-blur", "--json") for name in ("in.tif", "alone.png")
    )
    assert json.loads(pyramid.out)["blur_size"] == json.loads(alone.out)["blur_size"]
    unblur_cli("in.tif", "-o", "out.tif", *GIVEN)
    with tifffile.TiffFile("out.tif") as tiff:
        assert np.array_equal(tiff.pages[0].asarray(), restored(RGB))
        assert np.array_equal((tiff.pages[0].pages[0] if below else tiff.pages[1]).asarray(), half)


@pytest.mark.parametrize("truncate", [True, False])
def test_an_imagej_stack_keeps_its_slices(unblur_cli, truncate):
    stack = np.stack([GREY, GREY[::-1], 255 - GREY])
    tifffile.imwrite("in.tif", stack, imagej=True, truncate=truncate, metadata={"axes": "ZYX"})
    unblur_cli("in.tif", "-o", "out.tif", *GIVEN)
    with tifffile.TiffFile("out.tif") as tiff:
        assert tiff.imagej_metadata["slices"] == 3
        assert np.array_equal(tiff.asarray(), [restored(one) for one in stack])


def test_pages_come_out_in_order_whatever_the_cores(unblur_cli):
    pictures = [page(1 + number / 4, 96) for number in range(7)]
    write_tiff("in.tif", *((picture, {}) for picture in pictures))
    unblur_cli("in.tif", "-o", "out.tif", *GIVEN)
    assert np.array_equal(tifffile.imread("out.tif", key=range(7)), [restored(one) for one in pictures])
    with tifffile.TiffFile("out.tif") as tiff:
        places = [tag.valueoffset for one in tiff.pages for tag in one.tags]
    assert len(places) == len(set(places)), "no two tags share a value"


def test_without_a_photometric_tag_paper_is_light(unblur_cli):
    tifffile.imwrite("in.tif", GREY, metadata=None)
    data = Path("in.tif").read_bytes()
    Path("in.tif").write_bytes(
        data.replace(struct.pack("<HHI", 262, 3, 1), struct.pack("<HHI", 263, 3, 1), 1)
    )
    unblur_cli("in.tif", "-o", "out.png", *GIVEN)
    assert np.array_equal(Image.open("out.png"), restored(GREY))


@pytest.mark.parametrize("white", [255, 65535])
def test_floats_that_are_levels(unblur_cli, white):
    tifffile.imwrite("in.tif", np.float32(GREY / 255 * white))
    assert f"0 to {white}" in unblur_cli("in.tif", "-o", "out.tif", *GIVEN).err
    unblur_cli("in.tif", "-o", "out.png", *GIVEN)
    assert psnr((tifffile.imread("out.tif") / white * 255).clip(0, 255), restored(GREY)) > 40
    assert psnr(np.array(Image.open("out.png")) / 257, restored(GREY)) > 40


def test_a_padded_last_strip(unblur_cli):
    strips = [GREY[:64].tobytes(), GREY[64:].tobytes().ljust(64 * 128, b"\0")]
    options = {"shape": GREY.shape, "dtype": "u1", "rowsperstrip": 64, "compression": "zlib"}
    tifffile.imwrite("in.tif", map(zlib.compress, strips), **options)
    unblur_cli("in.tif", "-o", "out.png", *GIVEN)
    assert np.array_equal(Image.open("out.png"), restored(GREY))


def test_a_fax_is_walked_once_however_long(unblur_cli, monkeypatch):
    sheet = Image.fromarray(GREY[:16, :16] > 200)
    sheet.save("in.tif", compression="group4", save_all=True, append_images=[sheet] * 199)
    read, directories = DirectoryReader._directory, []
    monkeypatch.setattr(DirectoryReader, "_directory", lambda *given: directories.append(1) or read(*given))
    monkeypatch.setattr(Image, "open", None)
    assert unblur_cli("in.tif", "-o", "out.tif").status == 0
    assert (len(directories), Path("out.tif").read_bytes()) == (200, Path("in.tif").read_bytes())

"""HEIC, AVIF and JPEG XL, and what phones put after a JPEG."""

import io
import json
import struct
import sys
from pathlib import Path

import imagecodecs
import numpy as np
import pillow_heif
import pytest
from PIL import ExifTags, Image, ImageOps, MpoImagePlugin

from tests.cli.samples import (
    GIVEN,
    GREY,
    RGB,
    XMP_MARK,
    restored,
    saved,
    video,
    with_segments,
    xmp_packet,
)
from tests.pictures.profiles import TABULATED
from tests.pictures.scanner import psnr
from unblur.files.formats.boxes import Box
from unblur.files.formats.heif.container import Item, Property, Reference, parse, serialised

Tag = ExifTags.Base
KINDS = ["heic", "avif", "jxl"]
RGBA = np.dstack([RGB, np.tile(np.linspace(9, 255, 128).astype(np.uint8), (96, 1))])


def write(kind, values, bits=8, lossless=False, **options):
    """By the format's own library, as in.KIND."""
    if kind == "heic":
        mode = ("L", "LA", "RGB", "RGBA")[np.atleast_3d(values).shape[2] - 1] + f";{bits}" * (bits > 8)
        coding = {"quality": -1, "chroma": 444, "matrix_coefficients": 0} if lossless else {"quality": 60}
        mode = mode.replace("L;", "I;")
        pillow_heif.encode(mode, values.shape[1::-1], values.tobytes(), "in.heic", **coding | options)
    elif kind == "avif":
        data = imagecodecs.avif_encode(values, 100 if lossless else 80, speed=9, bitspersample=bits)
        Path("in.avif").write_bytes(data)
    else:
        coding = {"lossless": True} if lossless else {"distance": 1}
        Path("in.jxl").write_bytes(imagecodecs.jpegxl_encode(values, bitspersample=bits, **coding | options))


def read(name):
    """As stored, in as many bits as the file has."""
    if name.endswith("heic"):
        return np.array(pillow_heif.open_heif(name, convert_hdr_to_8bit=False, hdr_to_16bit=False))
    return imagecodecs.imread(name)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("picture", [RGB, RGBA, GREY, RGB[:75, :51]], ids=["rgb", "alpha", "grey", "odd"])
def test_lossless_stays_lossless(unblur_cli, kind, picture):
    write(kind, picture, lossless=True)
    assert unblur_cli(f"in.{kind}", "-o", f"out.{kind}", *GIVEN).status == 0
    assert np.array_equal(read(f"out.{kind}"), restored(picture))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("bits", "picture"), [(8, RGB), (10, RGB), (12, RGBA), (10, GREY)])
def test_lossy_stays_lossy_at_its_own_depth(unblur_cli, kind, bits, picture):
    scale = (2**bits - 1) / 255
    write(kind, np.rint(picture * scale).astype(np.uint8 if bits == 8 else np.uint16), bits)
    unblur_cli(f"in.{kind}", "-o", f"out.{kind}", *GIVEN)
    before, after = read(f"in.{kind}") / scale, read(f"out.{kind}") / scale
    expected = restored(before / 255).clip(0, 1) * 255
    assert psnr(after, expected) > psnr(before, expected) + 5
    assert Path(f"out.{kind}").stat().st_size < 2.2 * Path(f"in.{kind}").stat().st_size + 1200


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("quality", [90, 100])
def test_profile_exif_and_xmp_survive(unblur_cli, kind, quality):
    exif = Image.Exif()
    exif.update({Tag.Make: "Phoneco", Tag.Orientation: 6})
    packet = xmp_packet('dc:source="Box 3"')
    Image.fromarray(RGB).save("in.webp", icc_profile=TABULATED, exif=exif, xmp=packet, lossless=True)
    assert unblur_cli("in.webp", "-o", f"a.{kind}", "--strength", 0, "--quality", quality).err == ""
    unblur_cli(f"a.{kind}", "-o", f"b.{kind}", *GIVEN)
    unblur_cli(f"b.{kind}", "-o", "out.png", "--strength", 0)
    unblur_cli("in.webp", "-o", "direct.png", *GIVEN)
    result = Image.open("out.png")
    assert (result.info["icc_profile"], dict(result.getexif())) == (TABULATED, dict(exif))
    assert "Box 3" in result.info["XML:com.adobe.xmp"]
    assert psnr(np.array(result), np.array(Image.open("direct.png"))) > (99 if quality == 100 else 30)


@pytest.mark.parametrize("kind", ["heic", "jxl"])
@pytest.mark.parametrize("orientation", range(1, 9))
def test_other_programs_show_it_the_same_way_up(unblur_cli, kind, orientation):
    exif = Image.Exif()
    exif[Tag.Orientation] = orientation
    Image.fromarray(GREY[:64, :80]).save("in.png", exif=exif)
    unblur_cli("in.png", "-o", f"out.{kind}", "--strength", 0)
    unblur_cli(f"out.{kind}", "-o", "back.bmp", "--strength", 0)
    upright = ImageOps.exif_transpose(Image.open("in.png"))
    assert np.array_equal(read(f"out.{kind}"), upright)
    assert np.array_equal(Image.open("back.bmp"), upright)


def kind_of_main(name):
    file = parse(Path(name).read_bytes())
    return file.items[file.primary].kind


def test_a_tiled_turned_heic_keeps_its_other_pictures_and_its_video(unblur_cli):
    exif = Image.Exif()
    exif[Tag.Orientation] = 6
    burst = pillow_heif.from_pillow(Image.fromarray(np.tile(RGB, (1, 5, 1))))
    burst.add_from_pillow(Image.fromarray(GREY))
    burst.add_from_pillow(Image.fromarray(255 - GREY))
    burst.save("in.heic", tile_size=256, thumbnails=[32], exif=exif.tobytes())
    file = parse(Path("in.heic").read_bytes())
    last = max(
        key
        for key, item in file.items.items()
        if item.bodies(b"ispe") and not file.sources(b"dimg", key) and not file.targets(b"thmb", key)
    )
    role = Box(b"auxC", bytes(4) + b"urn:com:apple:photo:2020:aux:hdrgainmap\0")
    file.items[last].properties.append(Property(role))
    file.references.append(Reference(b"auxl", last, (file.primary,)))
    file.items[999] = Item(b"uri ", b"\0maker\0", b"its own data")
    movie = struct.pack(">I4s", len(video()) + 8, b"mpvd") + video()
    pointer = b"\0\0\0\x24sefdMotionPhoto_Datampv2" + struct.pack(
        ">II", len(serialised(file)) + 8, len(video())
    )
    Path("in.heic").write_bytes(serialised(file) + movie + pointer)

    done = unblur_cli("in.heic", "-o", "out.heic", *GIVEN)
    before, after, data = (
        pillow_heif.open_heif("in.heic"),
        pillow_heif.open_heif("out.heic"),
        Path("out.heic").read_bytes(),
    )
    assert ("Only the main one" in done.err, "Left out" in done.err) == (True, False)
    assert all(kind_of_main(name) == b"grid" for name in ("in.heic", "out.heic"))
    assert (after.size, after.info["thumbnails"], b"its own data" in data) == (before.size, [32], True)
    assert psnr(np.array(after), restored(before)) > psnr(np.array(before), restored(before)) + 5
    assert np.array_equal(after[1], before[1])
    assert np.array_equal(after.get_aux_image(last), before.get_aux_image(last))
    start, length = struct.unpack(">II", data[-8:])
    assert data[start : start + length] == video()
    lost = unblur_cli("in.heic", "-o", "out.png", *GIVEN).err
    assert all(name in lost for name in ("gain map", "further pictures", "motion video"))


def test_an_hdr_curve_is_kept_or_its_loss_is_said(unblur_cli):
    write("heic", RGB * np.uint16(3), 10, color_primaries=9, transfer_characteristics=16)
    unblur_cli("in.heic", "-o", "out.heic", *GIVEN)
    codes = pillow_heif.open_heif("out.heic").info["nclx_profile"]
    assert (codes["color_primaries"], codes["transfer_characteristics"]) == (9, 16)
    assert "cannot hold HDR" in unblur_cli("in.heic", "-o", "out.jpg", *GIVEN).err


def test_a_jpeg_xl_of_floats_or_made_from_a_jpeg(unblur_cli):
    light = np.float32(RGB / 100)
    Path("floats.jxl").write_bytes(imagecodecs.jpegxl_encode(light, lossless=True))
    Path("jpeg.jxl").write_bytes(imagecodecs.jpegxl_encode_jpeg(saved(RGB, "JPEG", quality=85)))
    assert "rebuild the JPEG" in unblur_cli("floats.jxl", "jpeg.jxl", "-o", "out", "--linear", *GIVEN).err
    assert np.array_equal(read("out/floats.jxl"), restored(light, linear=True))
    assert Path("out/jpeg.jxl").stat().st_size < 2.2 * Path("jpeg.jxl").stat().st_size + 1200


@pytest.mark.parametrize("kind", KINDS)
def test_a_cut_or_huge_file_is_refused(unblur_cli, kind):
    write(kind, RGB)
    data = Path(f"in.{kind}").read_bytes()
    Path("cut").write_bytes(data[:-200])
    if kind == "jxl":
        side = 39999 << 2 | 2
        huge = b"\xff\x0a" + (side << 1 | 1 << 21 | 1 << 24 | 1 << 25).to_bytes(9, "little")
    else:
        huge = data.replace(struct.pack(">II", 128, 96), struct.pack(">II", 40000, 40000))
    Path("huge").write_bytes(huge)
    assert [unblur_cli(name, "--estimate").status for name in ("cut", "huge")] == [3, 5]


@pytest.mark.parametrize(("library", "name"), [("pillow_heif", "in.heic"), ("pikepdf", "in.pdf")])
def test_a_missing_library_is_named(unblur_cli, monkeypatch, library, name):
    write("heic", RGB)
    Path("in.pdf").write_bytes(b"%PDF-1.4")
    monkeypatch.setitem(sys.modules, library, None)
    done = unblur_cli(name, "--estimate", "--json")
    assert (done.status, f"pip install {library.replace('_', '-')}" in json.loads(done.out)["error"]) == (
        6,
        True,
    )


def test_a_jpeg_keeps_its_gain_map_and_video_where_the_index_says(unblur_cli):
    marks = 'xmlns:hdrgm="http://ns.adobe.com/hdr-gain-map/1.0/" hdrgm:Version="1.0" dc:source="Box 3"'
    file, gain = io.BytesIO(), Image.fromarray(GREY[::2, ::2])
    Image.fromarray(RGB).save(file, "MPO", save_all=True, append_images=[gain], xmp=xmp_packet(marks))
    Path("in.jpg").write_bytes(file.getvalue() + video())
    assert unblur_cli("in.jpg", "-o", "out.jpg", *GIVEN).err == ""
    before, after = (MpoImagePlugin.MpoImageFile(name) for name in ("in.jpg", "out.jpg"))
    data = Path("out.jpg").read_bytes()
    assert (data.endswith(video()), b"hdrgm:Version" in after.info["xmp"]) == (True, True)
    assert data[after.mpinfo[0xB002][0]["Size"] - 2 :].startswith(b"\xff\xd9\xff\xd8")
    for picture in (before, after):
        picture.seek(1)
    assert np.array_equal(before, after)

    assert "the motion video" in unblur_cli("in.jpg", "-o", "out.png", *GIVEN).err
    packet = Image.open("out.png").info["XML:com.adobe.xmp"]
    assert ("hdrgm:Version" in packet, "Box 3" in packet) == (False, True)


def test_extended_xmp_is_kept_and_joined_and_split(unblur_cli):
    digest, words = b"0123456789ABCDEF" * 2, "far too long " * 9000
    main = xmp_packet(
        f'xmlns:xmpNote="http://ns.adobe.com/xmp/note/" xmpNote:HasExtendedXMP="{digest.decode()}"'
    )
    more, mark = xmp_packet(f'dc:source="{words}"'), b"http://ns.adobe.com/xmp/extension/\0"
    pieces = [mark + digest + struct.pack(">II", len(more), at) + more[at : at + 60000] for at in (0, 60000)]
    Path("in.jpg").write_bytes(
        with_segments(saved(RGB, "JPEG"), *((0xE1, one) for one in (XMP_MARK + main, *pieces)))
    )
    for source, target in [
        ("in.jpg", "out.jpg"),
        ("out.jpg", "a.png"),
        ("a.png", "b.jpg"),
        ("b.jpg", "c.png"),
    ]:
        assert "Left out" not in unblur_cli(source, "-o", target, *GIVEN).err
    assert [body for _, body in Image.open("out.jpg").applist if body.startswith(mark)] == pieces
    assert digest in Image.open("out.jpg").info["xmp"]
    assert words in Image.open("c.png").info["XML:com.adobe.xmp"]

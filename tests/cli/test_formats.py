"""Every container gives the pixels that the Python function gives."""

import json
import sys
from pathlib import Path

import imagecodecs
import numpy as np
import pytest
import tifffile
from PIL import Image, PngImagePlugin

import unblur
from tests.pictures.profiles import GAMMA, GREY, WIDE_GAMUT, with_gamma
from tests.pictures.scanner import page, psnr, to_levels, to_light

RGB = page(side=128)
MONO = RGB[..., 1].copy()
RGBA = np.dstack([RGB, np.tile(np.linspace(0, 255, 128).astype(np.uint8), (128, 1))])
DEEP = RGB * np.uint16(256) + np.random.default_rng(0).integers(0, 256, RGB.shape, np.uint16)


@pytest.mark.parametrize(
    ("suffix", "picture"),
    [(suffix, picture) for suffix in ("png", "tif", "bmp", "pnm", "jp2", "j2k") for picture in (RGB, MONO)]
    + [("png", RGBA), ("png", RGBA[..., 2:]), ("tif", RGBA), ("webp", RGB), ("webp", RGBA), ("jp2", RGBA)],
)
def test_8_bits(unblur_cli, suffix, picture):
    Image.fromarray(picture).save(f"in.{suffix}", lossless=True, exact=True)
    assert unblur_cli(f"in.{suffix}", "-o", f"out.{suffix}").status == 0
    assert np.array_equal(Image.open(f"out.{suffix}"), unblur.restore(picture))


@pytest.mark.parametrize(
    "picture", [DEEP, DEEP[..., 0].copy(), np.dstack([DEEP, RGBA[..., 3] * np.uint16(257)])]
)
@pytest.mark.parametrize("suffix", ["png", "tif", "jp2"])
def test_16_bits(unblur_cli, suffix, picture):
    options = {"png": {}, "jp2": {"reversible": True, "codecformat": "jp2"}}
    if suffix == "tif":
        tifffile.imwrite("in.tif", picture)
    else:
        imagecodecs.imwrite(f"in.{suffix}", picture, **options[suffix])
    assert unblur_cli(f"in.{suffix}", "-o", f"out.{suffix}").status == 0
    assert np.array_equal(imagecodecs.imread(f"out.{suffix}"), unblur.restore(picture))


@pytest.mark.parametrize("suffix", ["bmp", "jp2"])
def test_alpha_is_marked_as_alpha(unblur_cli, suffix):
    Image.fromarray(RGBA).save("in.png")
    unblur_cli("in.png", "-o", f"out.{suffix}")
    assert np.array_equal(Image.open(f"out.{suffix}"), unblur.restore(RGBA))
    assert suffix != "jp2" or b"cdef" in Path("out.jp2").read_bytes()


@pytest.mark.parametrize("bits", [4, 12])
def test_an_odd_depth_fills_the_next_type(unblur_cli, bits):
    values = (DEEP[:, :127, 0] >> (16 - bits)).astype(np.uint8 if bits < 8 else np.uint16)
    packed = np.packbits((values[..., None] >> np.arange(bits)[::-1] & 1).reshape(128, -1), axis=1)
    tifffile.imwrite("in.tif", packed, metadata=None)
    with tifffile.TiffFile("in.tif", mode="r+b") as tiff:
        tiff.pages[0].tags["ImageWidth"].overwrite(127)
        tiff.pages[0].tags["BitsPerSample"].overwrite(bits)
    unblur_cli("in.tif", "-o", "out.png", "--strength", 0)
    result = imagecodecs.imread("out.png")
    assert np.array_equal(result, np.rint(values / (2**bits - 1) * np.iinfo(result.dtype).max))


def test_deep_and_plain_pnm(unblur_cli):
    Path("raw.ppm").write_bytes(b"P6\n# scanned\n128 128\n65535\n" + DEEP.astype(">u2").tobytes())
    Path("plain.ppm").write_text("P3 128 128 65535\n" + " ".join(map(str, DEEP.ravel())))
    unblur_cli("raw.ppm", "plain.ppm", "-o", "out")
    expected = b"\n128 128\n65535\n" + unblur.restore(DEEP).astype(">u2").tobytes()
    for name, start in (("raw", b"P6\n# scanned\n# Unblur"), ("plain", b"P6\n# Unblur")):
        written = Path(f"out/{name}.ppm").read_bytes()
        assert (written[: len(start)], written[written.index(b";") + 1 :]) == (start, expected)


@pytest.mark.parametrize(
    "options",
    [
        {"byteorder": ">"},
        {"tile": (32, 48)},
        {"bigtiff": True},
        {"planarconfig": "separate"},
        {"compression": "lzw", "predictor": True},
        *({"compression": name} for name in ("zlib", "packbits", "zstd", "lzma")),
    ],
)
def test_tiff_layouts_and_compressions(unblur_cli, options):
    tifffile.imwrite(
        "in.tif", np.moveaxis(DEEP, 2, 0) if "planarconfig" in options else DEEP, photometric="rgb", **options
    )
    unblur_cli("in.tif", "-o", "out.tif")
    assert np.array_equal(tifffile.imread("out.tif"), unblur.restore(DEEP))
    with tifffile.TiffFile("in.tif") as before, tifffile.TiffFile("out.tif") as after:
        assert after.pages[0].compression == before.pages[0].compression


@pytest.mark.parametrize(("mode", "compression"), [("RGB", "jpeg"), ("YCbCr", "jpeg"), ("YCbCr", "tiff_lzw")])
def test_a_lossy_or_ycbcr_tiff_can_become_lossless_rgb(unblur_cli, mode, compression):
    Image.fromarray(RGB).convert(mode).save(
        "in.tif",
        compression=compression,
    )
    unblur_cli("in.tif", "-o", "out.tif", "--quality", 100)
    assert (
        psnr(np.array(Image.open("out.tif")), unblur.restore(np.array(Image.open("in.tif").convert("RGB"))))
        > 45
    )


def test_min_is_white_and_cmyk_are_restored_as_light(unblur_cli):
    tifffile.imwrite("white.tif", 255 - MONO, photometric="miniswhite")
    tifffile.imwrite("inks.tif", 255 - np.dstack([MONO] * 4), photometric="separated")
    unblur_cli("white.tif", "inks.tif", "-o", "out")
    assert np.array_equal(Image.open("out/white.tif"), unblur.restore(MONO))
    assert Image.open("out/inks.tif").mode == "CMYK"
    assert psnr(255 - tifffile.imread("out/inks.tif")[..., 3], unblur.restore(MONO)) > 50


def test_an_extra_channel_is_no_alpha_and_stays(unblur_cli):
    tifffile.imwrite("in.tif", RGBA, photometric="rgb", extrasamples=["unspecified"])
    unblur_cli("in.tif", "-o", "out.tif")
    assert np.array_equal(tifffile.imread("out.tif"), np.dstack([unblur.restore(RGB), RGBA[..., 3]]))


def test_floats_are_linear_and_unclipped(unblur_cli):
    light = np.float32(3 * to_light(RGB) - 1.2)
    tifffile.imwrite("in.tif", light, photometric="rgb")
    unblur_cli("in.tif", "-o", "out.tif")
    assert np.array_equal(tifffile.imread("out.tif"), unblur.restore(light, linear=True))


@pytest.mark.parametrize("tag", ["rgb profile", "grey profile", "png gamma"])
def test_linear_light_follows_the_files_own_curve(unblur_cli, tag):
    stored, gamma = with_gamma(MONO if tag == "grey profile" else RGB), PngImagePlugin.PngInfo()
    gamma.add(b"gAMA", round(100000 / GAMMA).to_bytes(4, "big"))
    options = {"rgb profile": {"icc_profile": WIDE_GAMUT}, "grey profile": {"icc_profile": GREY}}
    Image.fromarray(stored).save("in.png", **options.get(tag, {"pnginfo": gamma}))
    unblur_cli("in.png", "-o", "out.png", "--method", "sharpen", "--blur-size", 6)
    expected = unblur.restore((stored / 255) ** GAMMA, method="sharpen", blur_size=6, linear=True)
    assert np.abs(np.array(Image.open("out.png")) - 255 * expected.clip(0, 1) ** (1 / GAMMA)).max() < 0.6
    assert Image.open("out.png").info.items() >= Image.open("in.png").info.items()


def test_a_profile_with_a_table_for_its_curve(unblur_cli):
    values = np.linspace(0, 1, 256)
    table = 0.3 * values + 0.7 * values**3
    profile = imagecodecs.cms_profile(
        "gray", whitepoint=(0.3457, 0.3585, 1), transferfunction=np.float32(table)
    )
    Image.fromarray(MONO).save("in.png", icc_profile=bytes(profile))
    unblur_cli("in.png", "-o", "out.png", "--method", "sharpen", "--blur-size", 6)
    expected = unblur.restore(table[MONO], method="sharpen", blur_size=6, linear=True)
    assert np.abs(np.array(Image.open("out.png")) - 255 * np.interp(expected, table, values)).max() < 0.7


@pytest.mark.parametrize("suffix", ["png", "gif", "bmp", "tif"])
def test_a_palette_becomes_rgb_with_a_note(unblur_cli, suffix):
    Image.fromarray(RGB).quantize(200).save(f"in.{suffix}")
    assert "palette became RGB" in unblur_cli(f"in.{suffix}", "-o", "out/").err
    expected = unblur.restore(np.array(Image.open(f"in.{suffix}").convert("RGB")))
    assert np.array_equal(Image.open(f"out/in.{suffix.replace('gif', 'png')}"), expected)


@pytest.mark.parametrize(
    ("suffix", "options"), [("png", {}), ("pbm", {}), ("tif", {"compression": "group4"})]
)
def test_one_bit_passes_through(unblur_cli, suffix, options):
    Image.fromarray(MONO > 200).save(f"in.{suffix}", **options)
    done = unblur_cli(f"in.{suffix}", "-o", "out/")
    assert (done.status, "nothing to restore" in done.err) == (0, True)
    assert Path(f"out/in.{suffix}").read_bytes() == Path(f"in.{suffix}").read_bytes()


def test_every_page_of_a_tiff_gets_its_own_estimate(unblur_cli):
    pictures = [page(1), MONO > 200, page(2.5)[..., 0]]
    first, *others = map(Image.fromarray, pictures)
    first.save("in.tif", save_all=True, append_images=others)
    sizes = [
        one["blur_size"] for one in json.loads(unblur_cli("in.tif", "-o", "out.tif", "--json").out)["pages"]
    ]
    assert sizes == [unblur.estimate(pictures[0]).size, None, unblur.estimate(pictures[2]).size]
    with Image.open("out.tif") as result:
        for number, picture in enumerate(pictures):
            result.seek(number)
            assert np.array_equal(result, picture if number == 1 else unblur.restore(picture))
    assert unblur_cli("in.tif", "-o", "out.png").status == 4


@pytest.mark.parametrize(
    ("picture", "output", "words"),
    [(DEEP, "out.jpg", "16 bits"), (RGBA, "out.ppm", "transparency"), (RGB, "out.gif", "256 colours")],
)
def test_what_the_output_cannot_hold_is_said(unblur_cli, picture, output, words):
    tifffile.imwrite("in.tif", picture)
    done = unblur_cli("in.tif", "-o", output)
    assert (done.status, words in done.err) == (0, True)
    assert psnr(np.array(Image.open(output).convert("RGB"))[:, -9:], unblur.restore(RGB)[:, -9:]) > 30


def test_floats_written_as_integers_look_the_same(unblur_cli):
    tifffile.imwrite("in.tif", np.float32(to_light(MONO)))
    assert "cannot hold floats" in unblur_cli("in.tif", "-o", "out.png", "--strength", 0).err
    assert np.abs(np.array(Image.open("out.png")) / 257 - to_levels(to_light(MONO))).max() < 0.01


@pytest.mark.parametrize(("library", "name"), [("imagecodecs", "in.png"), ("tifffile", "in.tif")])
def test_a_missing_library_is_named_and_nothing_is_truncated(unblur_cli, monkeypatch, library, name):
    (tifffile if library == "tifffile" else imagecodecs).imwrite(name, DEEP)
    monkeypatch.setitem(sys.modules, library, None)
    done = unblur_cli(name, "-o", "out.png")
    assert (done.status, f"pip install {library}" in done.err, Path("out.png").exists()) == (6, True, False)

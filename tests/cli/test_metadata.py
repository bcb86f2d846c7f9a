import numpy as np
import pytest
import tifffile
from PIL import ExifTags, Image, ImageOps

from tests.cli.samples import xmp_packet
from tests.pictures.profiles import WIDE_GAMUT
from tests.pictures.scanner import page, psnr

Tag, Directory = ExifTags.Base, ExifTags.IFD
PICTURE = Image.fromarray(page(side=128)[:96])


def camera_exif(orientation=6):
    exif = Image.Exif()
    exif.update({Tag.Orientation: orientation, Tag.Make: "Scanco", Tag.Copyright: "Nobody"})
    exif[Directory.Exif] = {Tag.DateTimeOriginal: "2020:01:02 03:04:05", Tag.ExposureTime: 0.25}
    exif[Directory.GPSInfo] = {ExifTags.GPS.GPSLatitudeRef: "N"}
    return exif


@pytest.mark.parametrize("through", ["jpg", "png", "tif", "webp", "jp2"])
@pytest.mark.parametrize("last", ["jpg", "png", "tif"])
def test_resolution_profile_and_exif_survive_any_route(unblur_cli, through, last):
    PICTURE.save("in.jpg", dpi=(600, 300), icc_profile=WIDE_GAMUT, exif=camera_exif(), quality=95)
    assert "cannot hold" not in unblur_cli("in.jpg", "-o", f"a.{through}", "--blur-size", 3).err
    unblur_cli(f"a.{through}", "-o", f"b.{through}", "--blur-size", 3)
    unblur_cli(f"b.{through}", "-o", f"c.{last}", "--blur-size", 3)
    with Image.open(f"c.{last}") as result:
        exif = result.getexif()
        assert result.info["dpi"] == pytest.approx((600, 300), abs=0.02)
        assert result.info["icc_profile"] == WIDE_GAMUT
        assert (exif[Tag.Orientation], exif[Tag.Make], exif[Tag.Copyright]) == (6, "Scanco", "Nobody")
        assert exif.get_ifd(Directory.Exif) == camera_exif()[Directory.Exif]
        assert exif.get_ifd(Directory.GPSInfo) == camera_exif()[Directory.GPSInfo]
        assert ImageOps.exif_transpose(result).size == (96, 128)


@pytest.mark.parametrize("orientation", range(1, 9))
def test_a_format_without_exif_gets_the_picture_upright(unblur_cli, orientation):
    PICTURE.save("in.png", exif=camera_exif(orientation))
    assert "EXIF" in unblur_cli("in.png", "-o", "out.bmp", "--strength", 0).err
    assert np.array_equal(Image.open("out.bmp"), ImageOps.exif_transpose(Image.open("in.png")))


@pytest.mark.parametrize("mode", ["RGB", "L", "CMYK"])
@pytest.mark.parametrize("quality", [60, 100])
def test_a_jpeg_is_written_no_coarser(unblur_cli, mode, quality):
    PICTURE.convert(mode).save("in.jpg", quality=quality, comment="page 17")
    unblur_cli("in.jpg", "-o", "out.jpg", "--blur-size", 8)
    unblur_cli("in.jpg", "-o", "out.tif", "--blur-size", 8)
    before, after = Image.open("in.jpg"), Image.open("out.jpg")
    assert (after.mode, after.info["comment"]) == (mode, b"page 17")
    for old, new in zip(before.layer, after.layer, strict=True):
        assert np.less_equal(after.quantization[new[3]], before.quantization[old[3]]).all()
    unblur_cli("in.jpg", "-o", "fine.jpg", "--blur-size", 8, "--quality", 95)
    assert psnr(np.array(Image.open("fine.jpg")), np.array(Image.open("out.tif"))) > 38


@pytest.mark.parametrize("byteorder", "<>")
def test_a_tiffs_own_tags_stay(unblur_cli, byteorder):
    packet = xmp_packet('dc:source="Box 3"')
    tags = [
        (297, "H", 2, (3, 9), False),
        (318, "2I", 2, (31, 100, 33, 100), False),
        (33723, "B", 8, b"IPTC 123", False),
        (269, "s", 0, "Bücher".encode(), False),
        (700, "B", len(packet), packet, False),
    ]
    options = {
        "resolution": (118, 236),
        "resolutionunit": "centimeter",
        "description": "Folio 3",
        "metadata": None,
    }
    tifffile.imwrite("in.tif", np.array(PICTURE), byteorder=byteorder, extratags=tags, **options)
    unblur_cli("in.tif", "-o", "out.tif")
    with tifffile.TiffFile("in.tif") as before, tifffile.TiffFile("out.tif") as after:
        for code in (269, 270, 282, 283, 296, 297, 318, 33723):
            assert after.pages[0].tags[code].value == before.pages[0].tags[code].value
        assert after.pages[0].tags[700].value.startswith(packet.partition(b"</rdf:RDF>")[0])

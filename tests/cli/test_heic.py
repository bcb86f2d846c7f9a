"""What a HEIC holds besides its pixels stays true."""

import io
import struct
from pathlib import Path

import numpy as np
import pillow_heif
import pytest
from PIL import Image

from tests.cli.samples import GIVEN, RGB, directory_packet, restored, saved, stated_lengths, video
from tests.pictures.profiles import WIDE_GAMUT
from tests.pictures.scanner import psnr
from unblur.files.formats.boxes import Box
from unblur.files.formats.heif.container import Property, Reference, parse, serialised

CREDENTIALS = Box(
    b"uuid", bytes.fromhex("d8fec3d61b0e483c92975828877ec481") + b"\0\0\0\0manifest\0seal"
).stored()


def heic(*pictures, **options):
    file, burst = io.BytesIO(), pillow_heif.HeifFile()
    for picture in pictures:
        burst.add_from_pillow(Image.fromarray(picture))
    burst.save(file, **options)
    return file.getvalue()


BEFORE_A_VIDEO = {
    "box": struct.pack(">I4s", len(video()) + 8, b"mpvd"),
    "long box": struct.pack(">I4sQ", 1, b"mpvd", len(video()) + 16),
    "nothing": b"",
}


@pytest.mark.parametrize("kind", BEFORE_A_VIDEO)
@pytest.mark.parametrize("signature", [b"", CREDENTIALS])
def test_a_motion_photos_lengths_stay_true(unblur_cli, kind, signature):
    header = BEFORE_A_VIDEO[kind]
    length = len(heic(RGB, xmp=directory_packet(1000, len(header))) + signature)
    still = heic(RGB, xmp=directory_packet(length, len(header))) + signature
    assert len(still) == length
    Path("in.heic").write_bytes(still + header + video())
    assert unblur_cli("in.heic", "-o", "out.heic", *GIVEN).status == 0
    data = Path("out.heic").read_bytes()
    first, padding, movie = stated_lengths(pillow_heif.open_heif(data).info["xmp"])
    assert (data[first + padding :], data[-movie:]) == (video(), video())


@pytest.mark.parametrize("before", [b"", BEFORE_A_VIDEO["box"] + video()])
def test_content_credentials_are_dropped_with_a_note(unblur_cli, before):
    Path("in.heic").write_bytes(heic(RGB) + before + CREDENTIALS)
    Path("in.jp2").write_bytes(saved(RGB, "JPEG2000") + Box(b"jumb", b"\0\0\0\x20jumdc2pa seal").stored())
    for name in ("in.heic", "in.jp2"):
        done = unblur_cli(name, "-o", name, "--overwrite", *GIVEN)
        assert (done.status, "Left out: the Content Credentials" in done.err) == (0, True)
        assert b"seal" not in Path(name).read_bytes()
    if before:
        assert Path("in.heic").read_bytes()[: -len(CREDENTIALS)].endswith(before)


@pytest.mark.parametrize("kind", ["layered", "no size"])
def test_what_pillow_heif_shows_is_restored_but_not_in_place(unblur_cli, kind):
    file = parse(heic(RGB[::-1].copy(), RGB, icc_profile=WIDE_GAMUT))
    main, other = file.items[file.primary], max(file.items)
    if kind == "layered":
        main.kind = b"lhv1"
        file.references.append(Reference(b"exbl", file.primary, (other,)))
    else:
        main.properties = [one for one in main.properties if one.box.name != b"ispe"]
    Path("in.heic").write_bytes(serialised(file))
    done = unblur_cli("in.heic", "-o", "out.heic", *GIVEN)
    try:
        before = pillow_heif.open_heif("in.heic")
        np.array(before)
    except (ValueError, SyntaxError):  # Releases of libheif differ in what they forgive.
        assert (done.status, "unknown coding" in done.err) == (3, True)
        return
    assert (done.status, "unusual structure" in done.err, "damaged" in done.err) == (0, True, False)
    after = pillow_heif.open_heif("out.heic")
    assert psnr(np.array(after), restored(before)) > psnr(np.array(before), restored(before)) + 3
    assert after.info.get("icc_profile") == before.info.get("icc_profile")
    assert unblur_cli("in.heic", "-o", "in.heic", "--overwrite", *GIVEN).status == 4


@pytest.mark.parametrize("holders", [(b"grid", b"hvc1"), (b"hvc1",), (b"grid",)])
@pytest.mark.parametrize("name", [b"prof", b"rICC"])
def test_tiles_stay_tiles_and_keep_their_profile(unblur_cli, holders, name):
    file = parse(heic(np.tile(RGB, (1, 5, 1)), tile_size=256))
    for item in file.items.values():
        item.properties += [Property(Box(b"colr", name + WIDE_GAMUT))] * (item.kind in holders)
    Path("in.heic").write_bytes(serialised(file))
    unblur_cli("in.heic", "-o", "out.heic", *GIVEN)
    result = parse(Path("out.heic").read_bytes())
    tiles = result.targets(b"dimg", result.primary)
    assert (result.items[result.primary].kind, len(tiles)) == (b"grid", 2)
    assert all(name + WIDE_GAMUT in result.items[key].bodies(b"colr") for key in (result.primary, *tiles))

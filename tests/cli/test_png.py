"""A restored PNG holds only chunks that are true of its new pixels."""

import io
import zlib
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from PIL import Image, ImageCms

from tests.cli.samples import GIVEN, GREY, RGB, saved, with_chunks
from tests.pictures.profiles import WIDE_GAMUT
from unblur.files.icc import make_profile

PROFILES = {"RGB": WIDE_GAMUT, "GRAY": make_profile(grey=True, curve=1.8)}
PICTURES = {
    "grey": Image.fromarray(GREY),
    "colour": Image.fromarray(RGB),
    "grey palette": Image.fromarray(GREY).convert("P"),
    "palette": Image.fromarray(RGB).quantize(),
}


def space_of(image):
    return ImageCms.ImageCmsProfile(io.BytesIO(image.info["icc_profile"])).profile.xcolor_space.strip()


@pytest.mark.parametrize("kind", PICTURES)
@pytest.mark.parametrize("space", PROFILES)
def test_the_profile_suits_the_colour_type(unblur_cli, kind, space):
    file = io.BytesIO()
    PICTURES[kind].save(file, "PNG")
    Path("in.png").write_bytes(
        with_chunks(file.getvalue(), (b"iCCP", b"a\0\0" + zlib.compress(PROFILES[space])))
    )
    done = unblur_cli("in.png", "-o", "out.png", *GIVEN)
    with Image.open("out.png") as result:
        assert space_of(result) == {"L": "GRAY", "RGB": "RGB"}[result.mode]
        is_kept = result.info["icc_profile"] == PROFILES[space]
    assert is_kept == (kind == "grey palette" or (kind == "grey") == (space == "GRAY"))
    assert ("does not suit" in done.err) != is_kept


def test_a_tiffs_grey_palette_keeps_its_rgb_profile(unblur_cli):
    PICTURES["grey palette"].save("in.tif", icc_profile=WIDE_GAMUT)
    unblur_cli("in.tif", "-o", "out.tif", *GIVEN)
    with Image.open("out.tif") as result:
        assert (result.mode, result.info["icc_profile"]) == ("RGB", WIDE_GAMUT)
        assert not np.ptp(result, axis=2).any()


@settings(max_examples=10, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.lists(st.from_regex(r"[qx][a-z][A-Z][a-zA-Z]", fullmatch=True), min_size=1, max_size=4, unique=True)
)
def test_an_unknown_chunk_stays_only_if_it_is_safe_to_copy(unblur_cli, names):
    chunks = [(name.encode(), f"of {name}".encode()) for name in names]
    Path("in.png").write_bytes(with_chunks(saved(GREY, "PNG"), *chunks, (b"sTER", b"\1")))
    notes = unblur_cli("in.png", "-o", "in.png", "--overwrite", *GIVEN).err
    data = Path("in.png").read_bytes()
    assert b"sTER\1" in data
    for name in names:
        is_safe = name[3].islower()
        assert (f"of {name}".encode() in data, f"the {name} chunk" in notes) == (is_safe, not is_safe)


def test_a_file_with_layers_in_its_chunks_is_not_replaced(unblur_cli):
    Path("in.png").write_bytes(with_chunks(saved(GREY, "PNG"), (b"mkBT", b"a layer")))
    done = unblur_cli("in.png", "-o", "in.png", "--overwrite", *GIVEN)
    assert (done.status, "layers would be lost" in done.err) == (4, True)

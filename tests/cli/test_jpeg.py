"""JPEGs as sheet feeders and cameras write them."""

import io
from pathlib import Path

import imagecodecs
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from tests.cli.samples import GIVEN, GREY, RGB, as_a_feeder_writes, restored, saved
from tests.pictures.scanner import psnr
from unblur.files.formats import jpeg


@pytest.mark.parametrize("claimed", [0, 65535, 200])
@pytest.mark.parametrize(("rows", "line_count"), [(91, 91), (96, 0)])
def test_a_feeders_jpeg_gives_what_a_true_header_would(unblur_cli, claimed, rows, line_count):
    sound = saved(RGB[:rows], "JPEG")
    Path("sound.jpg").write_bytes(sound)
    Path("fed.jpg").write_bytes(as_a_feeder_writes(sound, claimed, line_count))
    assert unblur_cli("sound.jpg", "fed.jpg", "-o", "out", *GIVEN).status == 0
    assert Path("out/fed.jpg").read_bytes() == Path("out/sound.jpg").read_bytes()


@settings(max_examples=80)
@given(
    st.sampled_from(["L", "RGB", "CMYK"]),
    st.integers(0, 2),
    st.integers(1, 6),
    st.integers(40, 128),
    st.sampled_from([{}, {"restart_marker_rows": 1}, {"restart_marker_blocks": 3}]),
    st.sampled_from([0, 96, 113, 1000]),
    st.sampled_from([None, 128, 255]),
)
def test_the_data_tell_the_height(mode, subsampling, units, width, options, claimed, foot):
    """With the standard Huffman tables, since a feeder writes those too before it has seen the page."""
    pixels, file = RGB[: 16 * units, :width].copy(), io.BytesIO()
    if foot:
        pixels[-16:] = foot
    Image.fromarray(pixels).convert(mode).save(
        file, "JPEG", subsampling=subsampling * (mode == "RGB"), **options
    )
    found, sound = jpeg.decode(as_a_feeder_writes(file.getvalue(), claimed)), jpeg.decode(file.getvalue())
    assert (found.values.shape[:2], sound.values.shape[:2], sound.notes) == (*[pixels.shape[:2]] * 2, [])
    # The last row's colour is blended with that of the row below.
    assert np.array_equal(found.values[:-1], sound.values[:-1])


def test_data_that_end_within_a_row_are_not_taken_for_a_short_page(unblur_cli):
    data = saved(GREY, "JPEG", restart_marker_blocks=8)
    Path("in.jpg").write_bytes(data[: data.index(b"\xff\xd6")] + b"\xff\xd9")
    assert "data end early" in unblur_cli("in.jpg", "-o", "out.jpg", *GIVEN).err
    assert Image.open("out.jpg").size == (128, 96)


def sampling(name):
    data = Path(name).read_bytes()
    at = min(found for marker in (b"\xff\xc0", b"\xff\xc1") if (found := data.find(marker)) > 0)
    return data[at + 11 : at + 18 : 3]


@pytest.mark.parametrize("subsampling", ["444", "422", "420", "440", "411"])
@pytest.mark.parametrize("bits", [8, 12])
def test_the_subsampling_stays(unblur_cli, subsampling, bits):
    scale = 1 if bits == 8 else np.uint16(16)
    Path("in.jpg").write_bytes(imagecodecs.jpeg8_encode(RGB * scale, 85, subsampling=subsampling))
    assert unblur_cli("in.jpg", "-o", "out.jpg", *GIVEN).err == ""
    assert sampling("out.jpg") == sampling("in.jpg")
    before, after = (imagecodecs.imread(name) / scale for name in ("in.jpg", "out.jpg"))
    expected = restored(before / 255).clip(0, 1) * 255
    assert psnr(after, expected) > psnr(before, expected) + 6

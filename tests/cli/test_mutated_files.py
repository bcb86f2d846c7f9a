"""Whatever is done to a file's bytes, our parsers give a result or a clear error, and quickly."""

import io
import re
import struct
import time
import zlib
from functools import cache

import imagecodecs
import pytest
import tifffile
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from tests.cli.pdfs import write_scan
from tests.cli.samples import GREY, RGB, saved, video, with_chunks, xmp_packet
from tests.pictures import profiles
from unblur.errors import InputError, LimitError, OutputError
from unblur.files import page as pages
from unblur.files.catalogue import format_by_option
from unblur.files.conversion import encoded
from unblur.files.reading import open_source

SMALL = RGB[:12, :16]
NUMBERS = [b"", b"\0", b"\xff", b"\0\0\0\0", b"\0\0\0\1", b"\xff\xff\xff\xff", b"\x7f\xff", b"9", b"-"]
OF_PYTHON = re.compile(r"<\w|0x[0-9a-f]{8}|pikepdf|\bb'|index out of|NoneType|\bobject (has|is|of)|unpack")
# Where; how many bytes go; and what takes their place.
EDITS = st.lists(
    st.tuples(
        st.integers(0, 2**16),
        st.sampled_from([None, None, None, 0, 7]),
        st.sampled_from(NUMBERS) | st.binary(max_size=4),
    ),
    min_size=1,
    max_size=4,
)


@cache
def sample(kind):
    exif, file = Image.Exif(), io.BytesIO()
    exif.update({274: 6, 271: "Scanco", 34665: {37500: b"maker's note"}})
    tags = {"exif": exif.tobytes(), "xmp": xmp_packet(), "dpi": (300, 300)}
    if kind == "jpeg":
        Image.fromarray(SMALL).save(
            file, "MPO", save_all=True, append_images=[Image.new("L", (8, 8))], **tags
        )
        return file.getvalue() + video()[:30]
    if kind == "png":
        texts = (
            (b"zTXt", b"Raw profile type iptc\0\0" + zlib.compress(b"\niptc\n2\n1c02")),
            (b"iTXt", b"XML:com.adobe.xmp\0\0\0\0\0<a/>"),
        )
        colours = (
            (b"cHRM", struct.pack(">8I", 31270, 32900, 68000, 32000, 26500, 69000, 15000, 6000)),
            (b"gAMA", b"\0\1\0\0"),
        )
        return with_chunks(saved(SMALL[:4, :4], "PNG", **tags), *texts, *colours)
    if kind == "icc":
        return saved(SMALL[:2, :2], "WEBP", lossless=True, icc_profile=profiles.WIDE_GAMUT)
    if kind == "tiff":
        with tifffile.TiffWriter(file) as tiff:
            tiff.write(SMALL[:2, :2], subfiletype=1, subifds=1, resolution=(300, 300), metadata=None)
            tiff.write(SMALL[:4, :4], compression="zlib", metadata=None)
    elif kind == "pdf":
        write_scan(file, GREY[:64, :64] & 0x80)
    return (
        file.getvalue()
        or {
            "jp2": lambda: saved(SMALL[:4, :4], "JPEG2000"),
            "pnm": lambda: b"P3\n# scanned\n2 1\n255\n1 2 3 4 5 6\n",
            "bmp": lambda: saved(SMALL[:2, :2], "BMP"),
            "avif": lambda: bytes(imagecodecs.avif_encode(SMALL, 50, speed=10)),
            "jxl": lambda: bytes(imagecodecs.jpegxl_encode(SMALL[:4, :4], usecontainer=True)),
        }[kind]()
    )


def mutated(data, edits):
    for place, length, replacement in edits:
        start = place % len(data) if data else 0
        data = data[:start] + replacement + data[start + (len(replacement) if length is None else length) :]
    return data


def carry_through(path, choice):
    with open_source(path) as source:
        single = source.document.page_count == 1 and source.format.name != "PDF"
        target, results = (single and format_by_option(choice)) or source.format, []
        for page in source.pages():
            page.converted, page.record = target is not source.format, "Unblur record 1: passes=1;"
            assert page.picture(linear=False).values.size
            assert not OF_PYTHON.search(page.exempt)
            results.append(None if page.exempt and not page.converted else encoded(page, target))
        if target is source.format and any(results):
            source.document.rewrite(io.BytesIO(), results, path.parent)


@pytest.mark.parametrize("kind", ["jpeg", "png", "jp2", "icc", "pnm", "bmp", "tiff", "avif", "jxl", "pdf"])
@settings(max_examples=100)
@given(edits=EDITS, choice=st.sampled_from(["same", "same", "tiff", "jpeg", "png", "pnm", "jp2", "bmp"]))
def test_a_result_or_a_clear_error(tmp_path_factory, kind, edits, choice):
    path = tmp_path_factory.getbasetemp() / "mutated"
    path.write_bytes(mutated(sample(kind), edits))
    start = time.process_time()
    with pytest.MonkeyPatch.context() as patch:
        # A header may now ask for a picture that is allowed, but slow.
        patch.setattr(pages, "MAX_PIXELS", 100_000)
        try:
            carry_through(path, choice)
        except (InputError, LimitError, OutputError) as error:
            assert ". " in str(error), "a cause, and then a remedy"
            assert not OF_PYTHON.search(str(error))
    assert time.process_time() - start < 5

"""A PDF's scans are restored in place, and all else stays."""

import io
import json
import sys
import zlib
from pathlib import Path

import numpy as np
import pikepdf
import pytest
from pikepdf import Array, Dictionary, Name
from PIL import Image

from tests.cli.pdfs import WHOLE_PAGE, add_page, image, text, write_scan
from tests.cli.samples import GIVEN, GREY, RGB, as_a_feeder_writes, contents, restored, saved
from tests.pictures.profiles import WIDE_GAMUT
from tests.pictures.scanner import page as soft_page
from tests.pictures.scanner import psnr
from tests.users import limited, run, tool, unblur_command


@pytest.fixture
def pdf():
    with pikepdf.new() as document:
        yield document


def shown(name):
    """The first page's picture as Poppler decodes it."""
    tool("pdfimages", "-png", "-l", 1, name, "shown")
    return np.array(Image.open("shown-000.png").convert("RGB"))


def stored(name):
    with pikepdf.open(name) as document:
        streams = (one for one in document.objects if isinstance(one, pikepdf.Stream))
        return {one.read_raw_bytes() for one in streams if one.get("/Subtype") == "/Image"}


def pixels_of(name):
    with pikepdf.open(name) as document:
        return document.pages[0].Resources.XObject.Im0.read_bytes()


@pytest.mark.parametrize("coding", ["flate", "jpeg", "jpeg2000"])
@pytest.mark.parametrize("picture", [RGB, GREY], ids=["colour", "grey"])
def test_a_scan_is_restored_in_its_own_coding(unblur_cli, coding, picture):
    write_scan("in.pdf", picture, coding)
    assert unblur_cli("in.pdf", "-o", "out.pdf", *GIVEN).status == 0
    tool("qpdf", "--check", "out.pdf")
    before = shown("in.pdf")
    expected = np.atleast_3d(restored(before if picture is RGB else before[..., 0].copy()))
    if coding == "jpeg":
        assert psnr(shown("out.pdf"), expected) > psnr(before, expected) + 6
        assert Path("out.pdf").stat().st_size < 2.2 * Path("in.pdf").stat().st_size + 2500
    else:
        assert (shown("out.pdf") == expected).all()


def unusual_images(pdf):
    inks = io.BytesIO()
    Image.fromarray(RGB).convert("CMYK").save(inks, "JPEG", quality=95)
    palette = Image.fromarray(RGB).quantize(200)
    indexed = Array([Name.Indexed, Name.DeviceRGB, 199, bytes(palette.getpalette()[:600])])
    wrapped = {
        "data": zlib.compress(saved(RGB, "JPEG", quality=95)),
        "Filter": [Name.FlateDecode, Name.DCTDecode],
    }
    return {
        "16 bits": image(pdf, RGB * np.uint16(257)),
        "4 bits": image(pdf, GREY[:, ::2] & 0xF0 | GREY[:, 1::2] >> 4, Width=128, BitsPerComponent=4),
        "inverted": image(pdf, 255 - GREY, Decode=[1, 0]),
        "unfiltered": image(pdf, GREY, data=GREY.tobytes(), Filter=None),
        "palette": image(pdf, np.array(palette), ColorSpace=indexed),
        "wrapped JPEG": image(pdf, RGB, **wrapped),
        "CMYK": image(pdf, RGB, "jpeg", data=inks.getvalue(), ColorSpace=Name.DeviceCMYK, Decode=[1, 0] * 4),
        "transparent": image(pdf, RGB, SMask=image(pdf, np.full_like(GREY, 255))),
    }


@pytest.mark.parametrize(
    "kind", ["16 bits", "4 bits", "inverted", "unfiltered", "palette", "wrapped JPEG", "CMYK", "transparent"]
)
def test_other_ways_to_store_a_scan(unblur_cli, pdf, kind):
    add_page(pdf, unusual_images(pdf)[kind])
    pdf.save("in.pdf", compress_streams=False, stream_decode_level=pikepdf.StreamDecodeLevel.none)
    unblur_cli("in.pdf", "-o", "out.pdf", *GIVEN)
    tool("qpdf", "--check", "out.pdf")
    before = shown("in.pdf")
    assert psnr(shown("out.pdf"), restored(before)) > psnr(before, restored(before)) + 6


def test_the_pdfs_profile_gives_the_curve(unblur_cli, pdf):
    add_page(pdf, image(pdf, RGB, ColorSpace=Array([Name.ICCBased, pdf.make_stream(WIDE_GAMUT, N=3)])))
    pdf.save("in.pdf")
    Image.fromarray(RGB).save("in.png", icc_profile=WIDE_GAMUT)
    unblur_cli("in.pdf", "in.png", "-o", "out", *GIVEN)
    assert pixels_of("out/in.pdf") == Image.open("out/in.png").tobytes() != restored(RGB).tobytes()


@pytest.mark.parametrize(
    "options", [{}, {"linearize": True}, {"object_stream_mode": pikepdf.ObjectStreamMode.generate}]
)
def test_all_else_stays(unblur_cli, pdf, options):
    page = add_page(pdf, image(pdf, RGB, "jpeg"), content=WHOLE_PAGE + text("Anno 1788"))
    page.CropBox, page.Rotate = [1, 2, 127, 95], 90
    page.Annots = [pdf.make_indirect(Dictionary(Subtype=Name.Text, Rect=[1, 1, 9, 9], Contents="Torn"))]
    pdf.Root.OutputIntents = [
        Dictionary(S=Name.GTS_PDFA1, DestOutputProfile=pdf.make_stream(WIDE_GAMUT, N=3))
    ]
    pdf.attachments["notes.txt"] = b"Box 3"
    with pdf.open_outline() as outline:
        outline.root.append(pikepdf.OutlineItem("Baptisms", 0))
    with pdf.open_metadata() as metadata:
        metadata.update({"dc:title": "Register", "pdfaid:part": "2", "pdfaid:conformance": "B"})
    pdf.save("in.pdf", **options)
    unblur_cli("in.pdf", "-o", "out.pdf", *GIVEN)
    tool("qpdf", "--check", "out.pdf")
    tool("pdftoppm", "-r", 72, "-singlefile", "out.pdf", "page")
    assert Image.open("page.ppm").size == (96, 128)
    assert "Anno 1788" in tool("pdftotext", "out.pdf", "-")
    assert not stored("in.pdf") & stored("out.pdf")

    def facts(name):
        with pikepdf.open(name) as one, one.open_outline() as outline:
            page, metadata = one.pages[0], one.open_metadata()
            return (
                (
                    list(page.CropBox),
                    page.Rotate,
                    str(page.Annots[0].Contents),
                    page.Contents.read_raw_bytes(),
                ),
                (outline.root[0].title, outline.root[0].destination[0].objgen == page.obj.objgen),
                (
                    metadata["dc:title"],
                    metadata.pdfa_status,
                    {key: str(text) for key, text in one.docinfo.items()},
                ),
                (
                    one.pdf_version,
                    one.is_linearized,
                    bytes(one.trailer.ID[0]),
                    "/Filter" in one.Root.Metadata,
                ),
                one.Root.OutputIntents[0].DestOutputProfile.read_bytes(),
                one.attachments["notes.txt"].get_file().read_bytes(),
            )

    assert facts("out.pdf") == facts("in.pdf")


def test_one_bit_layered_small_and_damaged_pictures_stay_byte_for_byte(unblur_cli, pdf):
    def bits(rows, **entries):
        return image(pdf, np.packbits(rows > 200, axis=1), Width=128, BitsPerComponent=1, **entries)

    both, corner = WHOLE_PAGE + WHOLE_PAGE.replace(b"Im0", b"Im1"), b"q 20 0 0 15 0 0 cm /Im1 Do Q"
    add_page(pdf, bits(GREY))
    add_page(
        pdf, image(pdf, RGB[::-1], "jpeg"), bits(GREY[::-1], ImageMask=True, ColorSpace=None), content=both
    )
    add_page(pdf, image(pdf, RGB[:, ::-1]), image(pdf, 255 - RGB, SMask=bits(255 - GREY)), content=both)
    add_page(pdf, image(pdf, RGB, "jpeg", data=saved(RGB, "JPEG")[:900]))
    add_page(pdf, image(pdf, RGB), image(pdf, GREY, "jpeg"), content=WHOLE_PAGE + corner)
    pdf.save("in.pdf")
    done = unblur_cli("in.pdf", "-o", "out.pdf", "--json", *GIVEN)
    assert stored("in.pdf") - stored("out.pdf") == {zlib.compress(RGB.tobytes())}
    assert [one["page"] for one in json.loads(done.out)["pages"] if one["passes"]] == [5]
    for note in (
        "page 1: A 1-bit",
        "page 2: The page is stored in layers",
        "page 4: Its scan cannot be read",
    ):
        assert note in done.err


def test_a_scan_within_a_form_and_on_two_pages_is_restored_once(unblur_cli, pdf):
    scan = image(pdf, GREY)
    add_page(pdf, scan)
    inner = {"BBox": [0, 0, 1, 1], "Matrix": [0, 96, 128, 0, 0, 0], "Subtype": Name.Form}
    for drawn in (scan, image(pdf, RGB)):
        form = pdf.make_stream(b"/In Do", Resources=Dictionary(XObject=Dictionary(In=drawn)), **inner)
        add_page(pdf, form, content=b"/Im0 Do")
    pdf.save("in.pdf")
    pages = json.loads(unblur_cli("in.pdf", "-o", "out.pdf", "--json", *GIVEN).out)["pages"]
    assert [one["page"] for one in pages if one["passes"]] == [1, 3]
    assert "same scan as page 1" in pages[1]["reason"]
    assert pixels_of("out.pdf") == restored(GREY).tobytes()


def test_a_pdf_with_no_scan_is_passed_over_in_a_folder(unblur_cli, pdf):
    Path("in").mkdir()
    add_page(
        pdf,
        image(pdf, RGB),
        content=b"q 128 0 0 40 0 56 cm /Im0 Do Q " + text("A report " * 50, visible=True),
    )
    pdf.save("in/report.pdf")
    write_scan("in/scan.pdf", RGB)
    done = unblur_cli("in", "-o", "out", "--format", "png", *GIVEN)
    assert (done.status, list(contents("out"))) == (0, [str(Path("out/scan.pdf"))])
    assert f"passed over, PDF with no scan: {Path('in/report.pdf')}" in done.err
    assert unblur_cli("in/report.pdf", "-o", "out.pdf").status == 3
    assert "1 skipped" in unblur_cli("out", "-o", "out", "--overwrite").err


@pytest.mark.parametrize("kind", ["password", "permissions", "signed", "cut short", "huge", "to png"])
def test_what_is_refused_gets_the_reason(unblur_cli, pdf, kind):
    add_page(pdf, image(pdf, RGB, **{"Width": 40000, "Height": 40000} if kind == "huge" else {}))
    if kind == "signed":
        field = Dictionary(FT=Name.Sig, V=Dictionary(Type=Name.Sig, ByteRange=[0, 1, 2, 3]))
        pdf.Root.AcroForm = Dictionary(
            Fields=[pdf.make_indirect(Dictionary(Kids=[pdf.make_indirect(field)]))]
        )
    users = {"password": "secret", "permissions": ""}
    pdf.save("in.pdf", encryption=pikepdf.Encryption(owner="me", user=users[kind]) if kind in users else None)
    if kind == "cut short":
        Path("in.pdf").write_bytes(Path("in.pdf").read_bytes()[:-900])
    before, done = contents(), unblur_cli("in.pdf", "-o", "out.png" if kind == "to png" else "out.pdf")
    reasons = {"huge": (5, "past the limit"), "to png": (4, "Write a PDF"), "signed": (3, "is signed")}
    status, words = reasons.get(kind, (3, "is encrypted" if kind in users else kind))
    assert (done.status, words in done.err, done.err.count("\n"), contents()) == (status, True, 1, before)


def test_a_pdf_with_a_damaged_index_is_repaired_but_not_replaced(unblur_cli):
    write_scan("in.pdf", GREY)
    Path("in.pdf").write_bytes(Path("in.pdf").read_bytes().replace(b"1 0 obj", b"% shifted\n1 0 obj", 1))
    assert unblur_cli("in.pdf", "-o", "in.pdf", "--overwrite", *GIVEN).status == 4
    assert "damaged index" in unblur_cli("in.pdf", "-o", "out.pdf", *GIVEN).err
    tool("qpdf", "--check", "out.pdf")
    assert pixels_of("out.pdf") == restored(GREY).tobytes()


ENDS = {
    "zeros": lambda data: data + bytes(100_000),
    "blank lines": lambda data: b"\r\n" * 100 + data + b" \r\n" * 2000,
    "no end marker": lambda data: data.replace(b"%%EOF", b""),
    "mail": lambda data: b"Content-Type: application/pdf\r\n\r\n" + data + b"--boundary--",
    "half an update": lambda data: data + b"90 0 obj\nnull\nendobj\n91 0 o",
    "no pointer": lambda data: data.partition(b"startxref")[0],
    "wrong pointer": lambda data: data.partition(b"startxref")[0] + b"startxref\n77\n%%EOF\n",
}


@pytest.mark.parametrize("kind", ENDS)
def test_what_lies_round_a_pdf_does_not_hide_it(unblur_cli, kind):
    write_scan("in.pdf", GREY)
    Path("in.pdf").write_bytes(ENDS[kind](Path("in.pdf").read_bytes()))
    done = unblur_cli("in.pdf", "-o", "out.pdf", *GIVEN)
    assert (done.status, pixels_of("out.pdf")) == (0, restored(GREY).tobytes())
    is_mere_padding = list(ENDS).index(kind) < 3
    assert ("Left out" in done.err) != is_mere_padding
    assert unblur_cli("in.pdf", "-o", "in.pdf", "--overwrite", *GIVEN).status == (0 if is_mere_padding else 4)
    tool("qpdf", "--check", "out.pdf")


@pytest.mark.parametrize("claimed", [0, 65535, 200])
@pytest.mark.parametrize("line_count", [0, 96])
def test_a_feeders_jpeg_in_a_pdf(unblur_cli, pdf, claimed, line_count):
    for data in (saved(GREY, "JPEG"), as_a_feeder_writes(saved(GREY, "JPEG"), claimed, line_count)):
        add_page(pdf, image(pdf, GREY, "jpeg", data=data))
    pdf.save("in.pdf")
    assert unblur_cli("in.pdf", "-o", "out.pdf", *GIVEN).err == ""
    sound, fed = (np.array(Image.open(io.BytesIO(data))) for data in stored("out.pdf") - stored("in.pdf"))
    assert np.array_equal(sound, fed)


def test_rows_that_a_feeder_only_promised_become_paper(unblur_cli, pdf):
    add_page(pdf, image(pdf, GREY, "jpeg", data=as_a_feeder_writes(saved(GREY, "JPEG"), 160, 96), Height=160))
    pdf.save("in.pdf")
    assert "ends after 96 of 160 rows" in unblur_cli("in.pdf", "-o", "out.pdf", *GIVEN).err
    result = np.array(Image.open(io.BytesIO(*stored("out.pdf"))))
    assert result.shape == (160, 128)
    assert np.abs(result[120:] - np.median(GREY)).max() < 15


def test_a_jpeg_stays_within_its_flate_layer(unblur_cli, pdf):
    sheet = np.pad(GREY, ((0, 500), (0, 400)), constant_values=255)
    layers = [Name.FlateDecode, Name.DCTDecode]
    add_page(pdf, image(pdf, sheet, data=zlib.compress(saved(sheet, "JPEG")), Filter=layers))
    pdf.save("in.pdf")
    assert unblur_cli("in.pdf", "-o", "out.pdf", *GIVEN).err == ""
    with pikepdf.open("out.pdf") as result:
        assert list(result.pages[0].Resources.XObject.Im0.Filter) == layers
    (before,), (after,) = stored("in.pdf"), stored("out.pdf")
    assert len(after) < 2.15 * len(before) + 1000
    old, new = (np.array(Image.open(io.BytesIO(zlib.decompress(data)))) for data in (before, after))
    assert psnr(new, restored(old)) > psnr(old, restored(old)) + 6


def test_much_growth_is_noted(unblur_cli):
    write_scan("in.pdf", soft_page(), "jpeg")
    assert unblur_cli("in.pdf", "-o", "a.pdf", *GIVEN).err == ""
    assert "The file has grown" in unblur_cli("in.pdf", "-o", "b.pdf", "--quality", 100, *GIVEN).err


def test_a_full_disk_leaves_the_pdf_as_it_was(tmp_path):
    write_scan(tmp_path / "in.pdf", RGB)
    before = contents(tmp_path)
    done = unblur_command(
        *("in.pdf", "-o", "in.pdf", "--overwrite", *GIVEN),
        cwd=tmp_path,
        **limited("FSIZE", 9000),
    )
    assert (done.returncode, "free space" in done.stderr, contents(tmp_path)) == (4, True, before)


REWRITE = """
import sys
from pathlib import Path
from unblur.files.reading import open_source
with open_source(Path(sys.argv[1])) as source, open("out.pdf", "w+b") as file:
    source.document.rewrite(file, map(source.format.encode, source.pages()), Path())
print(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
"""


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak memory from /proc")
def test_memory_does_not_grow_with_the_pages(tmp_path):
    grain, peaks = np.random.default_rng(0).integers(0, 256, (500, 500), np.uint8), []
    for pages in (4, 100):
        write_scan(tmp_path / "in.pdf", grain, pages=pages)
        peaks.append(1024 * int(run(sys.executable, "-c", REWRITE, "in.pdf", cwd=tmp_path).stdout))
    assert peaks[1] - peaks[0] < (tmp_path / "out.pdf").stat().st_size / 4

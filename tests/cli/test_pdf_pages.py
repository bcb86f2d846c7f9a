"""Every page of a PDF is restored or named, and one book gets even results."""

import json
from pathlib import Path

import numpy as np
import pikepdf
import pytest
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st
from pikepdf import Name

from tests.cli.layouts import CAUSES, LAYOUTS, Layout, add_other, add_scan, save
from tests.cli.pdfs import add_page, image
from tests.cli.samples import GIVEN, GREY, RGB, restored, saved
from tests.pictures.scanner import scan, scene
from tests.users import run, tool
from unblur.files.record import records_in
from unblur.jobs.marks import marked_share

RESTORED = restored(GREY)


def write_book(name, pixels, pages):
    with pikepdf.new() as pdf:
        for page in pages:
            add_scan(pdf, pixels, page) if isinstance(page, Layout) else add_other(pdf, page)
        save(pdf, name)


def rendered(name):
    tool("qpdf", "--check", name)
    for old in Path().glob("*.pgm"):
        old.unlink()
    # Poppler complains of the pages that are meant to be damaged.
    assert run("pdftoppm", "-gray", "-r", 144, name, "page").returncode == 0
    return [path.read_bytes() for path in sorted(Path().glob("*.pgm"))]


def reports(done):
    report = json.loads(done.out)
    return report.get("pages", [report])


def pieces_of(name, page=0):
    with pikepdf.open(name) as pdf:
        return [one.read_bytes() for _, one in sorted(pdf.pages[page].Resources.XObject.items())]


def check_book(unblur_cli, pages):
    write_book("in.pdf", GREY, pages)
    write_book("expected.pdf", RESTORED, pages)
    done = unblur_cli("in.pdf", "-o", "out.pdf", "--overwrite", "--json", *GIVEN)
    assert (done.status, [one["page"] for one in reports(done)]) == (0, list(range(1, len(pages) + 1)))
    for page, report in zip(pages, reports(done), strict=True):
        if isinstance(page, Layout):
            assert (report["passes"] > 0, report["reason"]) == (True, None)
        else:
            assert (report["passes"], CAUSES[page] in report["reason"]) == (0, True)
            assert f"in.pdf, page {report['page']}: {report['reason']}" in done.err
    assert len(records_in(Path("out.pdf"))) == sum(isinstance(page, Layout) for page in pages)
    assert rendered("out.pdf") == rendered("expected.pdf")


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(LAYOUTS, st.lists(LAYOUTS | st.sampled_from(list(CAUSES)), max_size=2), st.booleans())
@example(Layout((1,), (1,), stamp="opaque"), [], False)
def test_each_page_is_restored_or_named_and_otherwise_looks_the_same(unblur_cli, first, more, backwards):
    check_book(unblur_cli, [first, *more][:: -1 if backwards else 1])


def test_every_cause_is_named(unblur_cli):
    check_book(unblur_cli, [*CAUSES, Layout()])
    assert rendered("out.pdf")[-1] != rendered("in.pdf")[-1]


def test_the_first_scan_speaks_for_the_file(unblur_cli):
    write_book("in.pdf", GREY, ["text", Layout()])
    report = json.loads(unblur_cli("in.pdf", "--estimate", "--json", *GIVEN).out)
    assert (report["page"], report["blur_size"], report["pages"][0]["summary"]) == (2, 6, "Not measured")


def write_strips(strips, tops, heights=None):
    with pikepdf.new() as pdf:
        places = zip(tops, heights or map(len, strips), strict=True)
        content = "".join(
            f"q 128 0 0 {height} 0 {96 - top - height} cm /Im{index} Do Q "
            for index, (top, height) in enumerate(places)
        )
        add_page(pdf, *(image(pdf, strip) for strip in strips), content=content.encode())
        save(pdf, "in.pdf")


@pytest.mark.parametrize("kind", ["rounded", "overlapping", "stretched"])
def test_strips_that_do_not_quite_meet_are_one_picture(unblur_cli, kind):
    rows = [slice(top, top + 32 + 4 * (kind == "overlapping")) for top in (0, 32, 64)]
    tops, heights = {
        "rounded": ((0, 32.4, 63.8), (32.4, 31.4, 32.2)),
        "overlapping": ((0, 32, 64), None),
        "stretched": ((0, 32, 64), (32.5, 32.5, 32.5)),
    }[kind]
    write_strips([GREY[part] for part in rows], tops, heights)
    unblur_cli("in.pdf", "-o", "out.pdf", *GIVEN)
    assert pieces_of("out.pdf") == [RESTORED[part].tobytes() for part in rows]


def test_strips_may_be_grey_or_left_out(unblur_cli):
    write_strips([RGB[:30], GREY[30:60], RGB[70:]], (0, 30, 70))
    assert len(reports(unblur_cli("in.pdf", "-o", "out.pdf", "--json", *GIVEN))) == 1
    top, middle, bottom = (np.frombuffer(one, np.uint8) for one in pieces_of("out.pdf"))
    assert (len(middle), len(bottom)) == (GREY[30:60].size, RGB[70:].size)
    for before, after in ((RGB[:30], top), (GREY[30:60], middle), (RGB[70:], bottom)):
        assert after.std() > 1.05 * before.std()


def test_a_blank_strip_that_is_stored_once_stays_blank(unblur_cli):
    blank = np.full((16, 128), 230, np.uint8)
    with pikepdf.new() as pdf:
        drawn = ((0, 16, 80), (1, 64, 16), (0, 16, 0))
        content = b"".join(b"q 128 0 0 %d 0 %d cm /Im%d Do Q " % (rows, y, index) for index, rows, y in drawn)
        add_page(pdf, image(pdf, blank), image(pdf, GREY[:64]), content=content)
        save(pdf, "in.pdf")
    assert unblur_cli("in.pdf", "-o", "out.pdf", *GIVEN).err == ""
    whole = restored(np.vstack([blank, GREY[:64], blank]))
    assert pieces_of("out.pdf") == [blank.tobytes(), whole[16:80].tobytes()]


def test_an_inline_jpeg_stays_a_jpeg_and_a_receipt_is_a_scan(unblur_cli):
    data = saved(np.tile(GREY, (3, 2)), "JPEG")
    with pikepdf.new() as pdf:
        add_page(pdf, content=b"32 0 0 36 9 9 cm BI /W 256 /H 288 /BPC 8 /CS /G /F /DCT ID %s\nEI" % data)
        save(pdf, "in.pdf")
    assert reports(unblur_cli("in.pdf", "-o", "out.pdf", "--json", *GIVEN))[0]["passes"]
    with pikepdf.open("out.pdf") as pdf:
        (result,) = pdf.pages[0].Resources.XObject.as_dict().values()
        assert (result.Filter, data in Path("out.pdf").read_bytes()) == (Name.DCTDecode, False)


def leaf(sigma, rows=512, seed=0):
    """Type in the first so many rows, and then bare paper."""
    light = np.full((512, 512), 0.8)
    light[24:rows] = scene("print", 2, 512)[24:rows, :, 1]
    light[24:rows] *= 0.8 / np.percentile(light[24:rows], 90) if rows > 24 else 1
    return scan(light[..., None], sigma, seed=seed)[..., 0]


def restore_leaves(unblur_cli, *leaves, options=()):
    with pikepdf.new() as pdf:
        for pixels in leaves:
            add_page(pdf, image(pdf, pixels))
        save(pdf, "in.pdf")
    return reports(unblur_cli("in.pdf", "-o", "out.pdf", "--overwrite", "--json", *options))


def test_a_page_with_few_words_takes_its_neighbours_blur_and_a_blank_one_stays(unblur_cli):
    leaves = leaf(1.5, 110), leaf(1.5, 0), leaf(1.5)
    few, blank, full = restore_leaves(unblur_cli, *leaves)
    assert (few["blur_size"], few["passes"] > 0) == (pytest.approx(full["blur_size"]), True)
    assert ("the blur of page 3" in few["notes"][0], full["notes"]) == (True, [])
    assert ("blank" in blank["reason"], pieces_of("out.pdf", 1)) == (True, [leaves[1].tobytes()])


def test_a_page_whose_own_evidence_disagrees_keeps_it(unblur_cli):
    full, few = restore_leaves(unblur_cli, leaf(1.0), leaf(3.0, 150))
    assert (few["blur_size"] > 2 * full["blur_size"], few["notes"]) == (True, [])


def test_few_words_in_a_sharp_book_are_left_alone(unblur_cli):
    crisp = (np.where(leaf(0.2, rows) > 160, 230, 30).astype(np.uint8) for rows in (512, 110))
    full, few = restore_leaves(unblur_cli, *crisp)
    assert (full["passes"], few["passes"], "as page 1 is" in few["notes"][0]) == (0, 0, True)


@given(st.floats(0, 4), st.integers(120, 240), st.integers(0, 25), st.sampled_from([1, 257]))
def test_paper_has_no_marks_and_a_faint_line_is_one(noise, paper, shading, scale):
    levels = paper - np.linspace(0, shading, 400) + np.random.default_rng(0).normal(0, noise, (300, 400))
    levels[:4] = 20

    def share():
        return marked_share((levels.clip(0, 255)[..., None] * scale).astype("u1" if scale == 1 else "u2"))

    assert share() == 0
    levels[150:153, 100:200] -= 35
    assert share() > 0

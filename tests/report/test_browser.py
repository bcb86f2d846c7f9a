"""The report as a person meets it, in a real browser."""

import io
import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from tests.gimp.dialog import find
from tests.pictures.scanner import psnr, scan
from tests.users import unblur_command
from unblur.report.page import html_of, read_html
from unblur_lab.specimens import typed_page

LIGHT = typed_page(400, 300)[0]
MARKUP = "<!--<script> <img src=x onerror=alert(1)> &amp; {name} $& ü.png"
SIGMAS = {"page 2.png": 1.5, "page 10.png": 2.6, MARKUP: 2.0, "sharp.png": 0.1}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """The folder of a run that has written report.html, and what that printed for each file."""
    folder = tmp_path_factory.mktemp("report")
    (folder / "book").mkdir()
    for name, sigma in SIGMAS.items():
        Image.fromarray(scan(LIGHT, sigma)).save(folder / "book" / name)
    (folder / "book/torn.jpg").write_text("no picture")
    done = unblur_command("book", "-o", "out", "--report", "report.html", "--json", cwd=folder)
    assert done.returncode == 1, done.stderr
    return folder, {Path(line["file"]).name: line for line in map(json.loads, done.stdout.splitlines())}


def names(tab):
    return tab.locator("article .name").all_text_contents()


def test_each_picture_has_its_words_and_the_worst_come_first(run, browse):
    folder, printed = run
    tab = browse(folder / "report.html")
    assert names(tab) == ["torn.jpg", "page 10.png", MARKUP, "page 2.png", "sharp.png"]
    for name, card in zip(names(tab), tab.locator("article").all(), strict=True):
        facts = printed[name]
        assert card.locator(f".badge.{facts.get('outcome', 'failed')}").is_visible()
        assert (facts.get("summary") or facts["error"]).lower() in card.inner_text().lower()
    assert tab.evaluate("[...document.images].every(image => image.src.startsWith('data:image/webp'))")
    assert str(folder) not in (folder / "report.html").read_text("utf-8")


def test_the_slider_compares_the_source_with_the_result_at_100_per_cent(run, browse):
    folder, _ = run
    crop = browse(folder / "report.html").locator("article", has_text="page 10").locator(".crop")
    before, after = (
        np.array(Image.open(folder / side / "page 10.png").convert("RGB")) for side in ("book", "out")
    )

    def seen(x):
        crop.click(position={"x": x, "y": 100})
        return np.array(Image.open(io.BytesIO(crop.screenshot())).convert("RGB"))[30:190, 20:340]

    shown = seen(1)
    x, y = find(shown, after, tolerance=30)
    there = np.s_[y : y + 160, x : x + 320]
    assert psnr(shown, after[there]) > 35 > psnr(shown, before[there]) + 10
    assert psnr(seen(359), before[there]) > 35
    halves = seen(180)
    assert psnr(halves[:, :150], before[there][:, :150]) > 35 < psnr(halves[:, 170:], after[there][:, 170:])


def test_it_sorts_filters_and_saves_the_list(run, browse):
    tab = browse(run[0] / "report.html")
    tab.fill("#search", "PAGE")
    tab.select_option("#sort", label="By name")
    assert names(tab) == ["page 2.png", "page 10.png"]
    tab.select_option("#sort", label="Most blurred first")
    with tab.expect_download() as saving:
        tab.click("#save")
    assert Path(saving.value.path()).read_text("utf-8") == "page 10.png\npage 2.png\n"
    tab.get_by_role("button", name="Failed 1").click()
    assert (names(tab), tab.is_visible("#none")) == ([], True)
    tab.fill("#search", "")
    assert (names(tab), tab.inner_text("#count")) == (["torn.jpg"], "1 of 5")


def test_of_2000_pages_only_those_in_view_are_drawn(run, browse, tmp_path):
    facts, entries = read_html(run[0] / "report.html")
    model = next(entry for entry in entries if entry.file == "page 2.png")._replace(warnings=())
    book = [model._replace(file="book.pdf", page=number, size=5 + number / 1000) for number in range(1, 2001)]
    book[7] = book[7]._replace(warnings=("Unsure.",))
    book[3] = book[3]._replace(outcome="declined")
    (tmp_path / "large.html").write_text("".join(html_of(facts, book)), "utf-8")
    tab = browse(tmp_path / "large.html")
    assert names(tab)[:4] == [f"book.pdf, page {number}" for number in (4, 8, 2000, 1999)]
    assert len(names(tab)) == 40
    tab.keyboard.press("End")
    tab.locator("article").nth(79).wait_for(state="attached")
    assert len(names(tab)) < 200
    tab.fill("#search", "page 1234")
    assert names(tab) == ["book.pdf, page 1234"]
    tab.wait_for_function("() => [...document.images].filter(image => image.naturalWidth).length === 3")

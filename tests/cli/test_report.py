"""What goes into `--report`, and which files it may replace."""

import base64
import io
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

import unblur
from tests.pictures.scanner import page, psnr
from tests.users import not_on_windows
from unblur.cli import main
from unblur.pixels.curve import SRGB
from unblur.pixels.picture import Picture
from unblur.report.entries import Entry
from unblur.report.glimpse import glimpse_of
from unblur.report.page import html_of, read_html

RESTORING = ("in", "-o", "out", "--blur-size", 8, "--jobs", 1, "--report", "r.html")


@pytest.fixture
def folder(unblur_cli):
    Path("in").mkdir()
    for name in "abc":
        Image.fromarray(page(side=96)).save(f"in/{name}.png")


def entries():
    return read_html(Path("r.html"))[1]


def decoded(text):
    return np.array(Image.open(io.BytesIO(base64.b64decode(text))))


def test_an_estimate_previews_each_page_and_writes_nothing_else(unblur_cli, tmp_path):
    Image.fromarray(page(2)).save("two.tif", save_all=True, append_images=[Image.new("1", (300, 300))])
    assert unblur_cli("two.tif", "--estimate", "--report", "r.html").status == 0
    facts, (soft, bilevel) = read_html(Path("r.html"))
    assert (soft.page, soft.outcome, bilevel.page, bilevel.outcome) == (1, "restored", 2, "exempt")
    assert "restored" not in soft.summary
    assert facts["words"]["restored"] == "Can be restored"
    after, restored = decoded(soft.glimpse.after), unblur.restore(page(2))
    assert max(psnr(after, restored[top : top + 200]) for top in range(57)) > 33
    assert {path.name for path in tmp_path.iterdir()} == {"two.tif", "r.html"}


def test_a_page_with_nothing_to_measure_is_not_called_sharp(unblur_cli):
    Image.new("L", (99, 99), 200).save("blank.png")
    unblur_cli("blank.png", "--estimate", "--report", "r.html")
    assert [(entry.outcome, "No evidence" in entry.summary) for entry in entries()] == [("exempt", True)]


@pytest.mark.usefixtures("folder")
def test_a_stopped_run_leaves_a_report_that_the_next_completes(unblur_cli, monkeypatch):
    def stop(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(main, "print_outcome", stop)
        assert unblur_cli(*RESTORING).status == 130
    facts, (first,) = read_html(Path("r.html"))
    assert (facts["missing"], first.file) == (2, "a.png")
    for name in "bc":
        Path(f"out/{name}.png").unlink(missing_ok=True)
    assert unblur_cli(*RESTORING).status == 0
    assert [(entry.outcome, entry.is_earlier) for entry in entries()] == [
        ("restored", one) for one in (1, 0, 0)
    ]
    assert entries()[0].glimpse == first.glimpse

    Path("r.html").unlink()
    unblur_cli(*RESTORING)
    assert {entry.outcome for entry in entries()} == {"skipped"}


@pytest.mark.usefixtures("folder")
def test_only_a_report_of_no_more_worth_is_replaced_unasked(unblur_cli):
    Path("r.html").write_text("my own page")
    refused = unblur_cli(*RESTORING)
    assert (refused.status, "r.html exists" in refused.err) == (4, True)
    assert (Path("r.html").read_text(), Path("out").exists()) == ("my own page", False)
    assert unblur_cli(*RESTORING, "--overwrite").status == 0
    assert unblur_cli("in", "--estimate", "--report", "r.html").status == 4
    assert unblur_cli("in", "--estimate", "--report", "in/a.png", "--overwrite").status == 2
    assert len(entries()) == 3


@not_on_windows("permission bits")
@pytest.mark.usefixtures("folder")
def test_the_report_is_as_private_as_its_most_private_picture(unblur_cli):
    Path("in/b.png").chmod(0o600)
    unblur_cli(*RESTORING)
    assert Path("r.html").stat().st_mode & 0o077 == 0


@given(st.lists(st.text() | st.sampled_from(["</script>", "<!--", "\n", "\u2028"])).map("".join))
def test_any_name_comes_back_and_ends_no_block(tmp_path_factory, name):
    path = tmp_path_factory.getbasetemp() / "names.html"
    text = "".join(html_of({"folder": name}, [Entry("key", name, None, "failed", name)]))
    path.write_text(text, "utf-8")
    facts, (entry,) = read_html(path)
    assert (facts["folder"], entry.file, entry.summary) == (name,) * 3
    assert (text.count("</script>"), text.count("<!--")) == (3, 1)


@given(
    st.tuples(st.integers(1, 900), st.integers(1, 900), st.integers(1, 4)),
    st.sampled_from(["u1", "u2", "f4"]),
    st.integers(1, 8),
)
def test_any_picture_gives_an_upright_glimpse(shape, dtype, orientation):
    values = np.ones(shape, dtype)
    plan = unblur.plan(values[:8, :8], strength=0)
    glimpse = glimpse_of(Picture.of(values, SRGB), plan, None, orientation)
    height, width = shape[1::-1] if orientation > 4 else shape[:2]
    assert decoded(glimpse.before).shape == (min(height, 200), min(width, 360), 3)
    assert np.less_equal(decoded(glimpse.thumbnail).shape, (200, 150, 3)).all()
    assert not glimpse.after

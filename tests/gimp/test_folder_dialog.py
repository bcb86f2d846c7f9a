"""The real dialog for a whole folder."""

import json
import sys

import numpy as np
import pytest
from PIL import Image

import unblur
from tests.gimp.dialog import Dialog
from tests.gimp.harness import processes, wait_for
from tests.pictures.scanner import page
from unblur.report.page import read_html

BATCH = "call('python-fu-unblur-batch', run_mode=Gimp.RunMode.INTERACTIVE, {})"
FOLDERS = "input_folder=Gio.File.new_for_path(source), output_folder=Gio.File.new_for_path(target)"


@pytest.fixture
def source(tmp_path):
    (tmp_path / "in").mkdir()
    return tmp_path / "in"


@pytest.fixture
def start(desktop, screen):
    def started(source=None, target=None):
        """Opens the dialog, with these folders or the last ones, and presses OK."""
        desktop.start(BATCH.format(FOLDERS if source else ""), source=source, target=target)
        window = screen.window("^Unblur Folder$")
        screen.press(window, "alt+o")
        return window

    return started


def close_report(screen, folder):
    report = screen.window("^Unblur's report$")
    screen.press(report, "End")
    Image.fromarray(screen.look(report)).save(folder / "report.png")
    screen.press(report, "alt+c")
    wait_for(lambda: not screen.find("^Unblur's report$"), "the report to close")


def test_the_folders_are_kept_after_no_pictures_and_after_a_bad_one(desktop, screen, start, source, tmp_path):
    window = start(source, tmp_path / "out")
    close_report(screen, tmp_path)
    Image.fromarray(page()).save(source / "a.png")
    (source / "b.png").write_text("no picture")
    screen.press(window, "alt+o")
    close_report(screen, tmp_path)
    assert desktop.finish() == ["success", 1, 0]
    assert np.array_equal(Image.open(tmp_path / "out/a.png"), unblur.restore(page()))

    Image.fromarray(page()).save(source / "b.png")
    start()
    assert desktop.finish() == ["success", 1, 1]


def test_the_output_is_suggested_until_one_is_chosen(desktop, screen, source, tmp_path):
    def run(*typed):
        desktop.start(BATCH.format(""))
        window = screen.window("^Unblur Folder$")
        assert screen.bounds(window)[3] < 340
        for mnemonic, folder in typed:
            screen.press(window, mnemonic, "ctrl+a")
            screen.do("type", "--delay", 10, folder)
        screen.press(window, "alt+o")
        assert desktop.finish() == ["success", 1, 0]

    Image.fromarray(page()).save(source / "a.png")
    run(("alt+x", source))
    assert (tmp_path / "in unblurred/a.png").exists()
    run(("alt+n", tmp_path / "mine"), ("alt+x", f'"{source}"'))
    assert (tmp_path / "mine/a.png").exists()


def test_a_report_is_written_and_offered(desktop, screen, browser, source, tmp_path):
    Image.fromarray(page(2)).save(source / "soft.png")
    Image.fromarray(page(0.1)).save(source / "sharp.png")
    desktop.start(BATCH.format(FOLDERS), source=source, target=tmp_path / "out")
    screen.press(screen.window("^Unblur Folder$"), "alt+a", "alt+o")
    notice = Dialog(desktop, screen, tmp_path)
    notice.window = screen.window("^Unblur's report$")
    notice.says("1 restored, 1 sharp already", np.s_[:, :])
    assert notice.close("alt+o") == "success"
    report = tmp_path / "out/unblur-report.html"
    # GLib hands a local file to the browser by its path.
    assert wait_for(lambda: browser.read_text().strip(), "the browser") in (str(report), report.as_uri())
    assert [entry.file for entry in read_html(report)[1]] == ["soft.png", "sharp.png"]


@pytest.fixture
def as_on_windows(profile, tmp_path):
    """The core has no unnamed files, and cannot catch the signal that ends it."""
    record, python = profile / "plug-ins/unblur/installation.json", tmp_path / "python"
    python.write_text(
        f"#!{sys.executable}\nimport os\ndel os.O_TMPFILE\nimport runpy, signal\n"
        "signal.signal = lambda *_: None\nrunpy.run_module('unblur.bridge', run_name='__main__')\n"
    )
    python.chmod(0o755)
    sound = record.read_text()
    record.write_text(json.dumps(json.loads(sound) | {"python": str(python)}))
    yield
    record.write_text(sound)


@pytest.mark.usefixtures("as_on_windows")
def test_cancel_leaves_only_whole_files(desktop, screen, profile, start, source, tmp_path):
    target = tmp_path / "out"
    Image.fromarray(page()).save(source / "a.png")
    Image.fromarray(np.tile(page(3), (8, 8, 1))).save(source / "b.bmp")
    for number in range(30):
        (source / f"b{number}.bmp").hardlink_to(source / "b.bmp")
    window = start(source, target)
    wait_for((target / "a.png").exists, "the first result")
    screen.press(window, "alt+c")
    assert desktop.finish()[0] == "cancel"
    assert not processes("unblur.bridge", profile)
    assert {path.name for path in target.iterdir()} < {path.name for path in source.iterdir()}
    for path in target.iterdir():
        with Image.open(path) as result:
            result.load()

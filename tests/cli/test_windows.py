"""What only Windows refuses: files that are open, and certain names."""

import os
from pathlib import Path, PureWindowsPath

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from tests.cli.samples import GIVEN, RGB, contents, restored
from tests.users import only_on_windows
from unblur.files import windows, writing
from unblur.files.record import records_in


@pytest.fixture(autouse=True)
def pictures(tmp_path):
    (tmp_path / "in").mkdir()
    for name in ("in/a.png", "in/b.png"):
        Image.fromarray(RGB).save(tmp_path / name)


@given(st.sampled_from(["con", "NUL", "Aux", "com1", "LPT9"]), st.text("ab1ü_-", min_size=1, max_size=3))
def test_only_a_devices_very_name_is_refused(device, more):
    for name in (device, f"{device}.{more}", f"{device} .png", f"C:/{device}/{more}.png"):
        assert device in windows.name_fault(PureWindowsPath(name))
    for name in (f"{device}{more}.png", f"../{more}.{device}", f"//{device}/scans/{more}", rf"\\?\C:\{more}"):
        assert not windows.name_fault(PureWindowsPath(name))


@only_on_windows
@pytest.mark.parametrize(
    ("output", "words"),
    [
        ("nul.png", "keeps the name nul"),
        ("COM1/", "keeps the name COM1"),
        ("what?.png", "allows no ?"),
        ("in/b.png:hidden.png", "allows no :"),
        ("out /a.png", "no dot or space at the end"),
    ],
)
def test_a_name_that_windows_forbids_is_refused_before_any_work(unblur_cli, output, words):
    before, done = contents(), unblur_cli("in/a.png", "-o", output)
    assert (done.status, done.out, words in done.err, contents()) == (4, "", True, before)


@only_on_windows
def test_an_output_that_is_open_elsewhere_is_named_as_such(unblur_cli):
    before = Path("in/a.png").read_bytes()
    with Path("in/a.png").open("rb"):
        alone = unblur_cli("in/b.png", "-o", "in/a.png", "--overwrite", *GIVEN)
        together = unblur_cli("in", "-o", "in", "--overwrite", *GIVEN)
    assert (alone.status, together.status, "1 restored, 1 failed" in together.err) == (4, 1, True)
    for done in (alone, together):
        assert "cannot write in\\a.png: it is open in another program. Close it" in done.err
    assert (Path("in/a.png").read_bytes(), len(contents())) == (before, 2)


@only_on_windows
def test_a_file_that_is_open_for_a_moment_is_waited_for(unblur_cli, monkeypatch):
    with Path("in/a.png").open("rb") as held:
        monkeypatch.setattr(writing.time, "sleep", lambda _: held.close())
        assert unblur_cli("in", "-o", "in", "--overwrite", *GIVEN).status == 0
    assert records_in(Path("in/a.png"))


@only_on_windows
def test_an_input_that_a_scanner_still_holds_is_named_as_such(unblur_cli):
    with os.fdopen(windows._open("in/a.png", windows._READ, windows._SHARE_NOTHING, windows._OPEN_EXISTING)):
        done = unblur_cli("in/a.png", "--estimate")
    assert (done.status, "cannot be opened: it is open in another program" in done.err) == (3, True)


@only_on_windows
def test_a_folder_that_refuses_new_files_is_asked_once(unblur_cli, monkeypatch):
    """Its permissions do not show in its attributes, so `os.access` calls it writable."""
    asked = []

    def refuse(name, *_):
        asked.append(name)
        assert len(asked) == 1
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(os, "open", refuse)
    done = unblur_cli("in", "-o", "out")
    assert (done.status, "Check the folder, its permissions" in done.err) == (4, True)


def path_of(length, folder):
    while (room := length - len(str(folder / "a.png"))) > 0:
        folder /= "x" * (50 if room > 99 else room - 1)
    return folder / "a.png"


@only_on_windows
def test_a_long_path_works_where_windows_takes_it_and_is_explained_elsewhere(unblur_cli, monkeypatch):
    long, longest_usual = path_of(400, Path.cwd()), path_of(259, Path.cwd())
    if windows._takes_long_paths():
        assert unblur_cli("in/a.png", "-o", long, *GIVEN).status == 0
        assert unblur_cli(long.parent, "-o", long.parent / "again", *GIVEN).status == 0
    monkeypatch.setattr(windows, "_takes_long_paths", lambda: False)
    for arguments, status in [(("in/a.png", "-o", long), 4), ((long.with_name("b.png"), "--estimate"), 3)]:
        done = unblur_cli(*arguments)
        assert (done.status, "has 400 characters, and this Windows takes 259" in done.err) == (status, True)
    for output in (longest_usual, rf"\\?\{long}"):
        assert unblur_cli("in/a.png", "-o", output, "--overwrite", *GIVEN).status == 0
        assert np.array_equal(Image.open(output), restored(RGB))


@only_on_windows
def test_names_that_differ_only_in_case_are_one_file(unblur_cli):
    Image.fromarray(RGB).save("A.PNG")
    assert "would both be written" in unblur_cli("in/a.png", "A.PNG", "-o", "out").err
    for output in ("IN", rf"\\?\{Path('in').resolve()}"):
        assert "is an input" in unblur_cli("in", "-o", output).err
    for expected in ("2 restored", "2 skipped"):
        assert expected in unblur_cli("in", "-o", "IN", "--overwrite", *GIVEN).err
    assert unblur_cli("in/a.png", "-o", "IN/A.PNG", "--overwrite", *GIVEN).status == 0
    assert sorted(path.name for path in Path("in").iterdir()) == ["a.png", "b.png"]


@only_on_windows
def test_names_that_windows_tells_apart_are_two_files(unblur_cli):
    Path("in/a.png").rename("in/Maße.png")
    Path("in/b.png").rename("in/Masse.png")
    assert "2 restored" in unblur_cli("in", "-o", "out", *GIVEN).err

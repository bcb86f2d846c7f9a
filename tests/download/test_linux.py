"""The archive, with no network, and real GIMP 3. Needs root."""

import json
import os
import shlex
import shutil
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from tests.download.unpacking import check_every_library_works, check_manual_and_notices, unpack
from tests.installer.sample import sample_size
from tests.installer.stand_ins import pretend_flatpak
from tests.users import run, succeed, user_environment
from unblur import restore
from unblur.installer.trial import sample_page

OFFLINE = ("unshare", "--net")
# What every Linux has, and a Flatpak's runtime too.
SYSTEM_LIBRARIES = ("ld-linux", "libc.", "libm.", "libdl.", "libpthread.", "librt.", "libutil.", "libmvec.")
SYSTEM_LIBRARIES += ("libgcc_s.", "libstdc++.", "libz.")
# Pillow opens this if it is there, for right-to-left type, and works without it.
SYSTEM_LIBRARIES += ("libfribidi.",)
LIST_LIBRARIES = """
import imagecodecs, matplotlib.figure, pikepdf, pillow_heif, unblur.cli.main
[getattr(imagecodecs, name) for name in dir(imagecodecs)]
print(open("/proc/self/maps").read())
"""


@pytest.fixture
def home(tmp_path):
    (tmp_path / "Zoë O'Müller").mkdir()
    yield tmp_path / "Zoë O'Müller"
    shutil.rmtree(tmp_path)


@pytest.fixture
def download(home):
    return unpack("linux", home / "Downloads")


@pytest.fixture
def environment(home):
    variables = user_environment(home, with_commands=False)
    return {name: value for name, value in variables.items() if "DISPLAY" not in name}


def test_it_restores_through_gimp_and_is_removed_from_the_menu(gimp_console, home, download, environment):
    check_manual_and_notices(download)
    message = succeed(*OFFLINE, download / "Install Unblur", env=environment)
    assert f"batch mode: {sample_size()}" in message
    assert "Unblur is installed. Restart GIMP" in message
    with Image.open(home / ".local/share/unblur/sample/after.png") as result:
        assert np.abs(np.asarray(result.convert("L"), int) - restore(sample_page())).mean() < 0.05

    shutil.rmtree(download)
    succeed(*OFFLINE, home / ".local/bin/unblur-setup", "check", env=environment)
    check_every_library_works(partial(succeed, home / ".local/bin/unblur", cwd=home, env=environment), home)

    (entry,) = home.glob(".local/share/applications/*.desktop")
    command = shlex.split(entry.read_text("utf-8").partition("Exec=")[2])
    assert "Unblur is removed" in succeed(*command, input="", env=environment)
    assert not list(home.rglob("*unblur*"))


def test_from_a_file_manager_on_a_system_without_python(home, download, environment):
    programs = home / "programs"
    programs.mkdir()
    for name in ("dirname", "readlink", "setsid"):
        (programs / name).symlink_to(shutil.which(name))
    (programs / "xterm").write_text('#!/bin/sh\necho In a window\nshift\nexec "$@"\n')
    (programs / "xterm").chmod(0o755)
    environment |= {"PATH": str(programs), "DISPLAY": ":none"}

    (download / "python/Licences.txt").rename(home / "taken")
    failed = run("setsid", "--wait", download / "Install Unblur", input="", env=environment)
    assert (failed.returncode, failed.stderr.endswith("Nothing was installed.\n")) == (1, True)
    assert not (home / ".local/share/unblur").exists()
    (home / "taken").rename(download / "python/Licences.txt")

    message = succeed("setsid", "--wait", download / "Install Unblur", input="", env=environment)
    assert (message.startswith("In a window"), f"unblur command: {sample_size()}" in message) == (True, True)
    (python,) = home.glob(".local/share/unblur/environments/*/bin/python")
    mapped = [
        line.split(maxsplit=5)[-1]
        for line in succeed(python, "-I", "-c", LIST_LIBRARIES).splitlines()
        if line
    ]
    foreign = {
        Path(name).name for name in mapped if ".so" in name and not name.startswith(str(python.parents[1]))
    }
    assert {name for name in foreign if not name.startswith(SYSTEM_LIBRARIES)} == set()

    succeed("setsid", "--wait", download / "Uninstall Unblur", input="", env=environment)
    shutil.rmtree(download)
    assert not list(home.rglob("*unblur*"))


def test_a_flatpak_uses_it_whatever_python_its_runtime_has(gimp_console, home, download, environment):
    pretend_flatpak(home / "flatpak", gimp_console[0], runtime="/no/python/here")
    environment["PATH"] = f"{home}{os.pathsep}{environment['PATH']}"
    (home / ".local/share/unblur/sandbox/unblur-earlier").mkdir(parents=True)
    environment["FLATPAK_ID"] = "org.gimp.GIMP"
    assert f"batch mode: {sample_size()}" in succeed(*OFFLINE, download / "Install Unblur", env=environment)
    python = json.loads(next(home.rglob("installation.json")).read_text())["python"]
    checked = succeed(home / ".local/bin/unblur-setup", "check", env=environment)
    assert f"ok     Core reachable: {python} in GIMP 3" in checked
    assert not (home / ".local/share/unblur/sandbox").exists()

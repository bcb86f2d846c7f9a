import os
import shutil
from pathlib import Path

import pytest

from tests.gimp.dialog import Dialog
from tests.gimp.harness import processes, running_gimp, wait_for
from tests.gimp.screen import desktop_command, virtual_screen

# On busy cores Tesseract's threads only wait for one another.
os.environ.setdefault("OMP_THREAD_LIMIT", "1")


@pytest.fixture(scope="session")
def gimp(gimp_console, gimp_environment):
    with running_gimp([*gimp_console, "-i"], gimp_environment) as running:
        yield running


@pytest.fixture(scope="session")
def profile(gimp_environment):
    return Path(gimp_environment["GIMP3_DIRECTORY"])


@pytest.fixture(scope="session")
def screen(gimp_console):
    if not (shutil.which("Xvfb") and shutil.which("xdotool")):
        (pytest.fail if os.environ.get("UNBLUR_REQUIRE_GIMP") else pytest.skip)(
            "the dialog tests need Xvfb and xdotool"
        )
    with virtual_screen() as started:
        yield started


@pytest.fixture(scope="session")
def desktop(screen, gimp_environment, profile):
    """GIMP with its windows, which undo and Repeat Last need."""
    with running_gimp(*desktop_command(screen, gimp_environment, profile)) as running:
        yield running


@pytest.fixture
def dialog(desktop, screen, profile, tmp_path):
    opened = Dialog(desktop, screen, tmp_path)
    # A pointer left over the window would bring up tooltips.
    screen.do("mousemove", 1365, 767)
    yield opened
    if screen.find("^Unblur$"):
        opened.close("alt+c")
    wait_for(lambda: not processes("unblur.bridge", profile), "the core to end")


@pytest.fixture(autouse=True)
def forget_last_values(profile):
    shutil.rmtree(profile / "plug-in-settings", ignore_errors=True)


@pytest.fixture
def browser(gimp_environment, tmp_path):
    """The user's browser, which writes each address into this file."""
    home, script, addresses = Path(gimp_environment["HOME"]), tmp_path / "browse", tmp_path / "addresses"
    script.write_text(f'#!/bin/sh\necho "$1" >> {addresses}\n')
    script.chmod(0o755)
    addresses.touch()
    entry = f"[Desktop Entry]\nType=Application\nName=Browser\nExec={script} %u\nMimeType=text/html;\n"
    for name, text in (
        (".local/share/applications/browser.desktop", entry),
        (".config/mimeapps.list", "[Default Applications]\ntext/html=browser.desktop\n"),
    ):
        (home / name).parent.mkdir(parents=True, exist_ok=True)
        (home / name).write_text(text)
    return addresses

"""The zip, in a new Wine prefix with no other Python and no network. Runs on Linux, as root."""

import json
import os
import shutil
import subprocess
from functools import partial

import numpy as np
import pytest

from tests.download.unpacking import (
    archive,
    check_every_library_works,
    check_manual_and_notices,
    check_restored,
    unpack,
)
from tests.gimp.harness import wait_for
from tests.installer.sample import sample_size
from tests.installer.stand_ins import pretend_gimp
from tests.pictures.scanner import page
from tests.users import CHECKOUT, run, succeed

USER = "Zoë Müller 東京"
WINE = ("unshare", "--net", CHECKOUT / ".ci/wine")


@pytest.fixture
def environment(tmp_path):
    variables = {"PATH": os.environ["PATH"], "HOME": tmp_path, "USER": USER, "WINEPREFIX": tmp_path / "wine"}
    succeed(*WINE, "cmd", "/c", "exit", env=variables)
    yield variables
    subprocess.run(["wineserver", "--kill"], env=variables, check=False)
    shutil.rmtree(variables["WINEPREFIX"])


def test_it_is_small_enough():
    assert archive("windows").stat().st_size <= 100_000_000


def test_from_unpacking_to_uninstalling(environment):
    drive = environment["WINEPREFIX"] / "drive_c"
    home = drive / "users" / USER
    profiles, data = home / "AppData/Roaming/GIMP", home / "AppData/Local/unblur"
    assert not list(drive.rglob("python*"))
    (profiles / "3.0").mkdir(parents=True)
    download = unpack("windows", home / "Downloads/old & new (1)")
    check_manual_and_notices(download)

    def wine(*command):
        return succeed(*WINE, *command, cwd=home, env=environment)

    def double_click(folder=download):
        done = run(*WINE, "cmd", "/c", "Install Unblur.cmd", cwd=folder, env=environment)
        assert "Press any key" in done.stdout
        assert "Traceback" not in done.stdout
        return done.returncode, done.stdout

    # Opened within the zip, it is unpacked alone.
    shutil.copy(download / "Install Unblur.cmd", home)
    status, message = double_click(home)
    assert (status, "Extract All" in message) == (1, True)
    (home / "Install Unblur.cmd").unlink()

    status, message = double_click()
    assert status == 0, message
    assert all(words in message for words in (sample_size(), USER, "Unblur is installed"))
    (first,) = data.glob("environments/*")
    assert all(path.is_relative_to(home) for path in drive.rglob("*unblur*"))

    library = download / "python/DLLs/_lzma.pyd"
    whole = library.read_bytes()
    library.write_bytes(whole[:999])
    status, message = double_click()
    assert (status, "_lzma.pyd is missing or damaged" in message, "still works" in message) == (1, True, True)
    assert list(data.glob("environments/*")) == [first]
    library.write_bytes(whole)

    # GIMP for Windows cannot be had. This one is found, and then fails to restore the sample.
    pretend_gimp(drive / "Program Files/GIMP 3/bin/gimp-console-3.2.exe", "3.2.0", windows=True)
    status, message = double_click()
    assert "GIMP 3.2: restart it" in message
    assert (status, "installed, but did not restore the sample" in message) == (1, True)
    (second,) = data.glob("environments/*")
    assert second != first

    shutil.rmtree(download)
    plugins = sorted(profiles.glob("3.*/plug-ins/unblur"))
    (python,) = {json.loads((one / "installation.json").read_text())["python"] for one in plugins}
    assert (len(plugins), python.endswith(rf"{second.name}\python.exe")) == (2, True)
    (home / "before").write_bytes(page().tobytes())
    driver = CHECKOUT / "tests/gimp/without_gimp.py"
    wine(python, "-I", "-B", driver, plugins[0].relative_to(home), *page().shape[:2], "before", "after")
    check_restored(np.fromfile(home / "after", np.uint8))
    check_every_library_works(partial(wine, home / ".local/bin/unblur.exe"), home)

    # Wine's own list of apps reads the entry that Windows's Settings would.
    assert "Unblur is removed" in wine("uninstaller", "--remove", "Unblur")
    assert "Unblur" not in wine("uninstaller", "--list")
    wait_for(lambda: not list(drive.rglob("*unblur*")), "the last files to go")

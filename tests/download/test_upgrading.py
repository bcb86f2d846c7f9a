"""The download takes over from an installation that was made from a checkout, on either system."""

import json
import shutil
import sys
from pathlib import Path

from tests.download.unpacking import unpack
from tests.gimp.harness import wait_for
from tests.users import CHECKOUT, INSTALL_FROM_CHECKOUT, WINDOWS, succeed, user_environment


def test_it_replaces_an_installation_from_a_checkout(tmp_path):
    home = tmp_path / "Zoë Müller"
    (home / "profile").mkdir(parents=True)
    environment = user_environment(home, with_commands=False)
    environment |= {"PYTHON": sys._base_executable, "GIMP3_DIRECTORY": "profile", "DISPLAY": ""}

    def installation():
        return json.loads((home / "profile/plug-ins/unblur/installation.json").read_text())

    succeed(*INSTALL_FROM_CHECKOUT, cwd=CHECKOUT, env=environment)
    old = installation()
    download = unpack("windows" if WINDOWS else "linux", tmp_path / "Downloads")
    opening = ("cmd", "/c", "Install Unblur.cmd") if WINDOWS else ("./Install Unblur",)
    succeed(*opening, cwd=download, input="", env=environment)
    shutil.rmtree(download)
    new = installation()
    assert [(one["download"], Path(one["python"]).exists()) for one in (old, new)] == [
        (False, False),
        (True, True),
    ]
    assert succeed(home / ".local/bin/unblur", "--version", env=environment).strip() == new["version"]
    succeed(home / ".local/bin/unblur-setup", "uninstall", env=environment)
    wait_for(lambda: not list(home.rglob("*unblur*")), "the last files to go")

"""A throwaway user."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from unblur.installer.gimps import system_python

CHECKOUT = Path(__file__).parents[1]
WINDOWS = sys.platform == "win32"
_BOOTSTRAP = (sys._base_executable, "core/unblur/installer/bootstrap.py")
INSTALL_FROM_CHECKOUT = _BOOTSTRAP if WINDOWS else ("./install.sh",)
only_on_windows = pytest.mark.skipif(not WINDOWS, reason="only Windows behaves so")


def not_on_windows(lacking):
    return pytest.mark.skipif(WINDOWS, reason=f"Windows has no {lacking}")


def limited(kind, size):
    """The options of `run` that limit a process's "FSIZE" or "DATA" to so many bytes."""
    resource = pytest.importorskip("resource", reason="Windows has no limits on a process")
    return {"preexec_fn": lambda: resource.setrlimit(getattr(resource, f"RLIMIT_{kind}"), (size, size))}


def home_variables(home):
    folders = {"USERPROFILE": ".", "APPDATA": "AppData/Roaming", "LOCALAPPDATA": "AppData/Local"}
    return {name: str(home / folder) for name, folder in (folders | {"HOME": "."}).items()}


def user_environment(home, *, with_commands=True):
    """Variables under which nothing reaches the real user's files."""
    kept = {
        name: value for name, value in os.environ.items() if not name.startswith(("XDG_", "GIMP", "DBUS_"))
    }
    # GIMP must find its own Python before ours.
    pythons = (system_python(), Path(sys.executable) if with_commands else None)
    path = [*(str(python.parent) for python in pythons if python), os.environ["PATH"]]
    return kept | home_variables(home) | {"PATH": os.pathsep.join(path), "LC_ALL": "C.UTF-8"}


def run(*command, **options):
    return subprocess.run(
        list(map(str, command)), capture_output=True, encoding="utf-8", timeout=900, check=False, **options
    )


def unblur_command(*arguments, **options):
    return run(sys.executable, "-m", "unblur", *arguments, **options)


def succeed(*command, **options):
    done = run(*command, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def tool(name, *arguments):
    """What an outside program prints. Without the program the test is skipped, or fails in CI."""
    if not shutil.which(name):
        (pytest.fail if os.environ.get("UNBLUR_REQUIRE_GIMP") else pytest.skip)(f"{name} is not installed")
    done = run(name, *arguments)
    assert (done.returncode, done.stderr) == (0, ""), done.stdout
    return done.stdout

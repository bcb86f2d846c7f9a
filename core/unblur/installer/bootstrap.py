"""Make a private Python environment from this checkout, and install Unblur from it.

Runs on a bare Python, as a script, before anything else exists. The new environment is built beside
the old one, which is removed only when the new one works.
"""

from __future__ import annotations

import argparse
import importlib.util
import os
import shutil
import subprocess
import sys
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

OLDEST_PYTHON = (3, 10)
COMMANDS = ("unblur", "unblur-setup")
_WINDOWS = os.name == "nt"


def data_folder() -> Path:
    """Where the private environment, the sample and the list of registered plug-ins live."""
    base = os.environ.get("LOCALAPPDATA" if _WINDOWS else "XDG_DATA_HOME")
    return (Path(base) if base else Path.home() / ".local" / "share") / "unblur"


def command_path(name: str) -> Path:
    return Path.home() / ".local" / "bin" / (name + ".exe" * _WINDOWS)


def is_our_command(path: Path) -> bool:
    """Whether `path` leads into a private environment, unlike a command that pip or pipx put there."""
    if path.is_symlink():
        return str(path.readlink()).startswith(str(data_folder()))
    return _WINDOWS and path.is_file() and str(data_folder()).encode() in path.read_bytes()


def add_gimp_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--gimp",
        type=lambda text: Path(text).expanduser().absolute(),
        metavar="PATH",
        help="the program, AppImage or folder of a GIMP that is not found otherwise",
    )


def new_folder(parent: Path) -> Path:
    """Not from `tempfile`, whose folders shut the ordinary user out when Windows runs us elevated."""
    folder = parent / f"unblur-{uuid.uuid4().hex[:8]}"
    folder.mkdir(parents=True)
    return folder


@contextmanager
def replacement_in(parent: Path) -> Iterator[Path]:
    """A new folder. If the block succeeds the others in `parent` are removed, and otherwise this one."""
    folder = new_folder(parent)
    try:
        yield folder
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise
    for old in set(parent.iterdir()) - {folder}:
        shutil.rmtree(old, ignore_errors=True)


def main(argv: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="install.sh", description="Install Unblur for this user.")
    add_gimp_argument(parser)
    gimp = parser.parse_args(argv or []).gimp
    problem = _python_problem()
    if problem:
        print(f"unblur: {problem}", file=sys.stderr)
        return 1
    try:
        with replacement_in(data_folder() / "environments") as environment:
            scripts = _install(environment, gimp)
        _link_commands(scripts)
    except (OSError, subprocess.CalledProcessError) as error:
        cause = error if isinstance(error, OSError) else "see the lines above"
        remedy = "Mend that, or check the network and the free disk space, and run this again."
        print(
            f"unblur: installing failed ({cause}). An earlier installation still works. {remedy}",
            file=sys.stderr,
        )
        return 1
    return subprocess.run([scripts / "unblur-setup", "try"], check=False).returncode


def _python_problem() -> str:
    if sys.version_info < OLDEST_PYTHON:
        found, needed = (".".join(map(str, version[:2])) for version in (sys.version_info, OLDEST_PYTHON))
        return f"Python {found} is too old. Install {needed} or later, and name it in the variable PYTHON."
    if not all(importlib.util.find_spec(module) for module in ("venv", "ensurepip")):
        return "this Python cannot make environments. On Debian and Ubuntu: sudo apt install python3-venv"
    return ""


def _install(environment: Path, gimp: Path | None) -> Path:
    """Fill the environment and register the plug-in; return the folder of its commands."""
    scripts = environment / ("Scripts" if _WINDOWS else "bin")
    clean = {name: value for name, value in os.environ.items() if name not in ("PYTHONPATH", "PYTHONHOME")}
    print("Making a private Python environment. This takes a minute.", flush=True)
    steps: list[list[str | Path]] = [
        [sys.executable, "-m", "venv", environment],
        [scripts / "python", "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "."],
        [scripts / "python", "-I", "-m", "unblur.installer.libraries"],
        [scripts / "unblur-setup", "install", *([f"--gimp={gimp}"] if gimp else [])],
    ]
    for step in steps:
        subprocess.run(step, check=True, cwd=Path(__file__).resolve().parents[3], env=clean)
    return scripts


def _link_commands(scripts: Path) -> None:
    for link in map(command_path, COMMANDS):
        if os.path.lexists(link) and not is_our_command(link):
            print(f"{link} is another installation's, and stays. This one is {scripts / link.name}")
            continue
        link.parent.mkdir(parents=True, exist_ok=True)
        link.unlink(missing_ok=True)
        if _WINDOWS:
            shutil.copy(scripts / link.name, link)
        else:
            link.symlink_to(scripts / link.name)
        print(f"Command: {link}", flush=True)
    if str(link.parent) not in os.environ.get("PATH", "").split(os.pathsep):
        print(f"To run the commands by name, add {link.parent} to PATH.", flush=True)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)

"""Make a private Python environment from this checkout, and install Unblur from it.

Runs on a bare Python, as a script, before anything else exists. The new environment is built beside
the old one, which is removed only when the new one works. `download.py` fills one in another way.
"""

from __future__ import annotations

import argparse
import importlib.util
import io
import os
import shutil
import subprocess
import sys
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

OLDEST_PYTHON = (3, 10)
COMMANDS = ("unblur", "unblur-setup")
WINDOWS = os.name == "nt"
SCRIPTS = "Scripts" if WINDOWS else "bin"


class InstallingFailed(Exception):
    """The message gives the cause and the remedy."""


def data_folder() -> Path:
    """Where the private environment, the sample and the list of registered plug-ins live."""
    base = os.environ.get("LOCALAPPDATA" if WINDOWS else "XDG_DATA_HOME")
    return (Path(base) if base else Path.home() / ".local" / "share") / "unblur"


def profiles_record() -> Path:
    """Each installation that succeeds writes this list, however it was made."""
    return data_folder() / "profiles.json"


def command_path(name: str) -> Path:
    return Path.home() / ".local" / "bin" / (name + ".exe" * WINDOWS)


def is_our_command(path: Path) -> bool:
    """Whether `path` leads into a private environment, unlike a command that pip or pipx put there."""
    if path.is_symlink():
        return str(path.readlink()).startswith(str(data_folder()))
    return WINDOWS and path.is_file() and f"{data_folder()}{os.sep}".encode() in path.read_bytes()


def remove_command(path: Path) -> None:
    try:
        path.unlink(missing_ok=True)
    except PermissionError:
        # Windows lets a running program be moved. It goes with the next environment that is removed.
        path.rename(new_folder(data_folder() / "environments") / path.name)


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


def install(fill: Callable[[Path], Path], gimp: Path | None) -> Path | None:
    """`fill` fills a new environment and names its Python. Returns that, or says why not and returns None."""
    earlier = profiles_record().exists()
    try:
        with _alone():
            with replacement_in(data_folder() / "environments") as environment:
                python = fill(environment)
                _prove(python)
                if run_setup(python, "install", *([f"--gimp={gimp}"] if gimp else [])):
                    raise InstallingFailed("The lines above say why. Mend that, and try again.")
            _link_commands(environment / SCRIPTS)
    except OSError as error:
        remedy = "Check the permissions and the free disk space, and try again."
        cause = f"{error.filename or data_folder()}: {error.strerror}. {remedy}"
    except InstallingFailed as error:
        cause = str(error)
    else:
        return python
    for folder in (data_folder() / "environments", data_folder()):
        with suppress(OSError):
            folder.rmdir()
    state = "The earlier installation still works." if earlier else "Nothing was installed."
    print(f"unblur: installing failed. {cause}\n{state}", file=sys.stderr)
    return None


def run_setup(python: Path, *arguments: str) -> int:
    return subprocess.run([python, "-I", "-m", "unblur.installer", *arguments], check=False).returncode


def main(argv: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="install.sh", description="Install Unblur for this user.")
    add_gimp_argument(parser)
    gimp = parser.parse_args(argv or []).gimp
    problem = _python_problem()
    if problem:
        print(f"unblur: {problem}", file=sys.stderr)
        return 1
    python = install(_fill_with_pip, gimp)
    return run_setup(python, "try") if python else 1


def _python_problem() -> str:
    if sys.version_info < OLDEST_PYTHON:
        found, needed = (".".join(map(str, version[:2])) for version in (sys.version_info, OLDEST_PYTHON))
        return f"Python {found} is too old. Install {needed} or later, and name it in the variable PYTHON."
    if not all(importlib.util.find_spec(module) for module in ("venv", "ensurepip")):
        return "this Python cannot make environments. On Debian and Ubuntu: sudo apt install python3-venv"
    return ""


def _fill_with_pip(environment: Path) -> Path:
    python = environment / SCRIPTS / "python"
    clean = {name: value for name, value in os.environ.items() if name not in ("PYTHONPATH", "PYTHONHOME")}
    clean |= {"PYTHONIOENCODING": "utf-8"} if WINDOWS else {}
    print("Making a private Python environment. This takes a minute.", flush=True)
    steps: list[list[str | Path]] = [
        [sys.executable, "-m", "venv", environment],
        [python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "."],
        [python, "-I", "-m", "unblur.installer.libraries"],
    ]
    for step in steps:
        if subprocess.run(step, check=False, cwd=Path(__file__).resolve().parents[3], env=clean).returncode:
            raise InstallingFailed(
                "The lines above say why. Mend that, or check the network and the free disk space, "
                "and try again."
            )
    return python


def _prove(python: Path) -> None:
    """Before anything of the old installation is touched."""
    proof = subprocess.run([python, "-I", "-m", "unblur.installer.trial"], capture_output=True, check=False)
    if proof.returncode:
        lines = proof.stderr.decode(errors="replace").strip().splitlines()
        raise InstallingFailed(
            f"The new copy does not run here ({lines[-1] if lines else f'exit status {proof.returncode}'}). "
            "Check that no virus scanner blocks it, and that the manual lists this system."
        )


@contextmanager
def _alone() -> Iterator[None]:
    """Two at once, as after one click too many, would each remove the other's environment."""
    path = data_folder() / "installing"
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("ab") as file:
        try:
            if sys.platform == "win32":
                import msvcrt

                msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
            else:
                import fcntl

                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            raise InstallingFailed("Another window is installing Unblur. Let that one finish.") from None
        except OSError:
            pass  # Some network folders have no locks.
        try:
            yield
        finally:
            file.close()
            with suppress(OSError):
                path.unlink()


def _link_commands(scripts: Path) -> None:
    """The plug-in is in place by now, so a failure here undoes nothing."""
    for link in map(command_path, COMMANDS):
        own = scripts / link.name
        try:
            if os.path.lexists(link) and not is_our_command(link):
                print(f"{link} is another installation's, and stays. This one is {own}", flush=True)
                continue
            link.parent.mkdir(parents=True, exist_ok=True)
            remove_command(link)
            if WINDOWS:
                shutil.copy(own, link)
            else:
                link.symlink_to(own)
            print(f"Command: {link}", flush=True)
        except OSError as error:
            print(f"{link} cannot be made ({error.strerror}). The command is {own}", flush=True)
    if link.parent not in map(Path, os.get_exec_path()):
        print(f"To run the commands by name, add {link.parent} to PATH.", flush=True)


if __name__ == "__main__":
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # as `cli/streams.py` does, which is out of reach here
            stream.reconfigure(encoding="utf-8" if WINDOWS else None, errors="backslashreplace")
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)

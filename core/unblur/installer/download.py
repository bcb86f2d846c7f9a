"""What "Install Unblur" and "Uninstall Unblur" run, in the Python that a download carries."""

import argparse
import json
import shlex
import sys
import zlib
from contextlib import suppress
from pathlib import Path

from ..cli.streams import allow_any_name
from ..version import __version__
from . import bootstrap
from . import main as setup
from .gimps import find_gimps, usable
from .origin import CONTENTS

_ENTRY_POINTS = {"unblur": "unblur.cli.main", "unblur-setup": "unblur.installer.main"}


def main() -> int:
    allow_any_name()
    parser = argparse.ArgumentParser(prog="Install Unblur", description="Install Unblur for this user.")
    bootstrap.add_gimp_argument(parser)
    parser.add_argument("dropped", nargs="?", type=Path, metavar="PATH", help="the same as --gimp")
    parser.add_argument("--uninstall", action="store_true", help="remove Unblur")
    parser.add_argument("--wait", action="store_true", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.uninstall:
        status = _uninstall(arguments.wait)
    else:
        status = _install(arguments.gimp or (arguments.dropped and arguments.dropped.absolute()))
    if arguments.wait:
        _wait("\nPress Enter to finish.")
    return status


def _install(gimp: Path | None) -> int:
    print(f"Installing Unblur {__version__} for this user. This takes a minute or two.", flush=True)
    if not (python := bootstrap.install(_copy_python, gimp)):
        return 1
    if bootstrap.run_setup(python, "try"):
        bootstrap.run_setup(python, "check")
        print("\nUnblur is installed, but did not restore the sample. The lines above say what to mend.")
        return 1
    if usable(find_gimps()):
        print("\nUnblur is installed. Restart GIMP, and choose Filters > Enhance > Unblur.")
        print("You may now delete the download.")
    else:
        print('\nUnblur is installed, but has no GIMP 3 yet. Install that, and open "Install Unblur" again.')
    return 0


def _uninstall(ask: bool) -> int:
    if ask:
        _wait("To remove Unblur, press Enter. To keep it, close this window.")
    if not (status := setup.main(["uninstall"])):
        print("\nUnblur is removed. Your pictures and GIMP's settings are as they were.")
    return status


def _wait(words: str) -> None:
    if sys.stdin and sys.stdin.isatty():
        input(words)


def _copy_python(environment: Path) -> Path:
    """Each file is checked, since unpacking can be cut short, and a virus scanner can take one away."""
    source, name = Path(sys.prefix), CONTENTS
    try:
        listing = (source / CONTENTS).read_bytes()
        checksums = json.loads(listing)
        for folder in {(environment / one).parent for one in checksums}:
            folder.mkdir(parents=True, exist_ok=True)
        for name, checksum in checksums.items():
            if zlib.crc32(data := (source / name).read_bytes()) != checksum:
                raise ValueError(name)
            (environment / name).write_bytes(data)
    except (ValueError, FileNotFoundError):
        raise bootstrap.InstallingFailed(
            f"{source / name} is missing or damaged. Unpack the whole download again, or fetch it anew."
        ) from None
    (environment / CONTENTS).write_bytes(listing)
    python = environment / Path(sys.executable).relative_to(source)
    python.chmod(0o755)
    for command, module in _ENTRY_POINTS.items():
        _write_command(environment / bootstrap.SCRIPTS / command, python, module)
    return python


def _write_command(path: Path, python: Path, module: str) -> None:
    """Isolated (-I), since the libraries that the user has for another Python must not stand in for ours."""
    if sys.platform == "win32":
        from distlib.scripts import ScriptMaker

        maker = ScriptMaker(None, str(path.parent))
        maker.executable, maker.variants = f'"{python}"', {""}
        maker.make(f"{path.name} = {module}:main", {"interpreter_args": ["-I"]})
    else:
        start = shlex.join([str(python), "-I", "-c", f"from {module} import main; raise SystemExit(main())"])
        path.write_text(f'#!/bin/sh\nexec {start} "$@"\n', sys.getfilesystemencoding(), "surrogateescape")
        path.chmod(0o755)


if __name__ == "__main__":
    with suppress(KeyboardInterrupt, EOFError):
        sys.exit(main())
    sys.exit(130)

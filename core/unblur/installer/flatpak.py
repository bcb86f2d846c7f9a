"""A core for GIMP's Flatpak. Its sandbox cannot run the host's Python, but its own Python loads wheels.

A download's Python needs nothing of the host's, so it runs in the sandbox as it is, whatever the runtime.

The core stands outside the profile, of which a newer GIMP carries over only five levels of folders.
"""

import shlex
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..errors import UnblurError
from .bootstrap import data_folder, replacement_in
from .gimps import FLATPAK_ID, Gimp
from .libraries import install_optional, install_wheels, requirements
from .origin import is_download
from .programs import run_quietly


def sandbox_python(gimp: Gimp, *options: str, python: str = "python3") -> list[str]:
    """The command that starts a Python in the sandbox."""
    return [gimp.command[0], "run", *options, f"--command={python}", FLATPAK_ID]


def how_to_admit() -> str:
    folder = shlex.quote(str(data_folder()))
    return f"To let the sandbox see it, run: flatpak override --user --filesystem={folder} {FLATPAK_ID}"


@contextmanager
def sandbox_core(gimp: Gimp) -> Iterator[Path | None]:
    """A folder with this package and its libraries. It replaces the last one if the block succeeds."""
    if is_download():
        yield None
        shutil.rmtree(data_folder() / "sandbox", ignore_errors=True)
        return
    version = run_quietly([*sandbox_python(gimp), "-c", "import sys; print(*sys.version_info[:2], sep='.')"])
    if version.returncode:
        raise UnblurError(f"{gimp.name} has no Python that answers. Run: flatpak update {FLATPAK_ID}")
    with replacement_in(data_folder() / "sandbox") as folder:
        options = ("--target", str(folder), "--python-version", version.stdout.strip(), "--no-compile")
        if complaint := install_wheels(*options, *requirements(None)):
            remedy = "Check the network, and that this Python has pip."
            raise UnblurError(f"The libraries for {gimp.name} cannot be installed ({complaint}). {remedy}")
        install_optional("formats", pip_options=options)
        unneeded = shutil.ignore_patterns("__pycache__", "plugin")
        shutil.copytree(Path(__file__).resolve().parents[1], folder / "unblur", ignore=unneeded)
        yield folder

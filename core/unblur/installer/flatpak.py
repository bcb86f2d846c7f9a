"""A core for GIMP's Flatpak. Its sandbox cannot run the host's Python, but its own Python loads wheels.

The core stands outside the profile, of which a newer GIMP carries over only five levels of folders.
"""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..errors import UnblurError
from .bootstrap import data_folder, replacement_in
from .gimps import FLATPAK_ID, Gimp
from .libraries import install_optional, install_wheels, requirements
from .programs import run_quietly


def sandbox_python(gimp: Gimp, *options: str) -> list[str]:
    """The command that starts the sandbox's Python."""
    return [gimp.command[0], "run", *options, "--command=python3", FLATPAK_ID]


@contextmanager
def sandbox_core(gimp: Gimp) -> Iterator[Path]:
    """A folder with this package and its libraries. It replaces the last one if the block succeeds."""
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

"""Find the GIMPs on this machine, and their profiles."""

import json
import os
import re
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..errors import UnblurError
from . import places
from .bootstrap import WINDOWS, data_folder, new_folder
from .origin import install_again, is_download
from .programs import run_quietly

FLATPAK_ID = "org.gimp.GIMP"


@dataclass(frozen=True)
class Gimp:
    command: tuple[str, ...]
    version: tuple[int, int]
    packaging: str = ""  # such as "Flatpak"

    @property
    def name(self) -> str:
        return "GIMP {}.{}".format(*self.version) + f" ({self.packaging})" * bool(self.packaging)

    @property
    def is_flatpak(self) -> bool:
        return self.packaging == "Flatpak"

    @property
    def obstacle(self) -> str:
        """Why the plug-in cannot work in this GIMP, if so."""
        if self.version < (3, 0):
            return "the plug-in needs GIMP 3"
        return "a Snap may not start Unblur's core" if self.packaging == "Snap" else ""

    @property
    def profile(self) -> Path:
        major, minor = self.version
        return places.chosen_profile() or places.profiles_folder() / f"{major}.{minor}"

    def run_python(self, script: str) -> subprocess.CompletedProcess[str]:
        """Run a script in batch mode. The first start also makes the profile."""
        command = [*self.command, "-i", "--batch-interpreter=python-fu-eval", "-b", script, "--quit"]
        first = [str(python.parent)] if not self.packaging and (python := system_python()) else []
        return run_quietly(command, {"PATH": os.pathsep.join([*first, *os.get_exec_path()])})

    def ask_python(self, script: str) -> tuple[Any, str]:
        """What the script calls `answer`, or None, and GIMP's complaints.

        It comes back in a file, since on Windows GIMP and its Python may have nowhere to print.
        """
        path = new_folder(data_folder()) / "answer.json"
        ending = f"import json, pathlib; pathlib.Path({str(path)!a}).write_text(json.dumps(answer))"
        try:
            complaints = self.run_python(f"{script}\n{ending}").stderr
            return json.loads(path.read_text()) if path.exists() else None, complaints
        finally:
            shutil.rmtree(path.parent, ignore_errors=True)


def find_gimps() -> list[Gimp]:
    """Each GIMP that answers, of any version, the newest first."""
    gimps = [_ask((str(program),), _packaging(program)) for program in places.gimp_programs()]
    gimps += map(_from_store, places.store_aliases())
    if flatpak := shutil.which("flatpak"):
        gimps.append(_ask((flatpak, "run", FLATPAK_ID), "Flatpak"))
    found: dict[str, Gimp] = {}
    for gimp in filter(None, gimps):
        found.setdefault(gimp.name, gimp)
    return sorted(found.values(), key=lambda gimp: gimp.version, reverse=True)


def name_gimp(place: Path) -> None:
    """Add the GIMP at `place`, a program or its folder, to those that are found from now on."""
    answers = (_ask((str(program),), _packaging(program)) for program in places.programs_at(place))
    if not (gimp := next(filter(None, answers), None)):
        raise UnblurError(
            f"no GIMP answers at {place}. Name its program or folder, and make that executable."
        )
    if gimp.obstacle:
        raise UnblurError(f"{place} is {gimp.name}, and {gimp.obstacle}. {_remedy(gimp)}.")
    places.remember_place(place)


def usable(gimps: list[Gimp]) -> list[Gimp]:
    return [gimp for gimp in gimps if not gimp.obstacle]


def why_no_gimp(gimps: list[Gimp]) -> str:
    found = f"Only {gimps[0].name} was found, and {gimps[0].obstacle}" if gimps else "GIMP 3 was not found"
    by_mouse = WINDOWS and is_download()
    naming = 'drop its folder on "Install Unblur".' if by_mouse else "add: --gimp PROGRAM_OR_FOLDER"
    return f"{found}. {_remedy(*gimps)}, and {install_again()}\nTo name one that is installed, {naming}"


def find_profiles(gimps: list[Gimp]) -> list[Path]:
    """The profile that GIMP3_DIRECTORY names, or else those of the GIMPs found and all that exist."""
    if chosen := places.chosen_profile():
        return [chosen]
    existing = (path for path in places.profiles_folder().glob("3.*") if re.fullmatch(r"3\.\d+", path.name))
    return sorted({*existing, *(gimp.profile for gimp in usable(gimps))})


def system_python() -> Path | None:
    """The Python that a Linux distribution's GIMP is made for.

    That GIMP starts the first python3 on PATH, which under conda, pyenv or a virtual environment has no gi.
    """
    python = Path("/usr/bin/python3")
    has_gi = places.PLATFORM == "linux" and not run_quietly([str(python), "-c", "import gi"]).returncode
    return python if has_gi else None


def _ask(command: tuple[str, ...], packaging: str) -> Gimp | None:
    answer = run_quietly([*command, "--version"])
    version = None if answer.returncode else re.search(r"(\d+)\.(\d+)\.\d+", answer.stdout)
    return Gimp(command, (int(version[1]), int(version[2])), packaging) if version else None


def _from_store(alias: Path) -> Gimp | None:
    """The name tells the version. The program with windows has no console to tell it on."""
    version = re.search(r"(\d+)\.(\d+)", alias.name)
    return Gimp((str(alias),), (int(version[1]), int(version[2])), "Microsoft Store") if version else None


def _packaging(program: Path) -> str:
    target = Path(os.path.realpath(program))
    # Each Snap's command is a link to the one program `snap`.
    if target.name == "snap" or target.parts[1:2] == ("snap",):
        return "Snap"
    if program in places.store_aliases():
        return "Microsoft Store"
    return "AppImage" if target.suffix.lower() == ".appimage" else ""


def _remedy(*gimps: Gimp) -> str:
    has_snap = any(gimp.packaging == "Snap" for gimp in gimps)
    return "Install GIMP 3" + " as a Flatpak, an AppImage or your distribution's package" * has_snap

"""Where each system keeps GIMP's programs and profiles."""

import os
import sys
from fnmatch import fnmatch
from pathlib import Path

from .bootstrap import data_folder
from .listing import listed_gimps

PLATFORM: str = sys.platform
_PROGRAMS = ("gimp-console*", "gimp", "gimp*.appimage")
# Within a folder that GIMP was installed or unpacked in.
_SUBFOLDERS = (".", "bin", "usr/bin", "Contents/MacOS", "current/bin")


def gimp_programs() -> list[Path]:
    """What may be a GIMP: those that the user has named, those on PATH, and those in the usual places."""
    found = [program for place in (*named_places(), *listed_gimps()) for program in programs_at(place)]
    found += [program for folder in os.get_exec_path() for program in _programs_in(Path(folder))]
    for root in _roots():
        found += _programs_in(root)
        found += [
            program for folder in _entries(root, "gimp*") for program in _programs_in(folder, *_SUBFOLDERS)
        ]
    # Most are links to one program, which may need to be called by the link's name.
    distinct: dict[str, Path] = {}
    for program in found:
        distinct.setdefault(os.path.realpath(program), program)
    return list(distinct.values())


def programs_at(place: Path) -> list[Path]:
    """`place` is a program or its folder."""
    return _programs_in(place, *_SUBFOLDERS) if os.path.isdir(place) else [place]  # noqa: PTH112


def store_aliases() -> list[Path]:
    """The names by which Windows starts a GIMP from the Microsoft Store, such as gimp-3.0.exe."""
    return _entries(_local_data() / "Microsoft/WindowsApps", "gimp*.exe") if PLATFORM == "win32" else []


def named_places() -> list[Path]:
    try:
        return list(map(Path, _record().read_text("utf-8").splitlines()))
    except OSError:
        return []


def remember_place(place: Path) -> None:
    places = dict.fromkeys([place, *named_places()])
    _record().parent.mkdir(parents=True, exist_ok=True)
    _record().write_text("\n".join(map(str, places)), "utf-8")


def chosen_profile() -> Path | None:
    chosen = os.environ.get("GIMP3_DIRECTORY")
    # GIMP takes a relative name from the home folder.
    return Path.home() / chosen if chosen else None


def profiles_folder() -> Path:
    if PLATFORM == "win32":
        return Path(os.environ.get("APPDATA") or Path.home() / "AppData" / "Roaming") / "GIMP"
    if PLATFORM == "darwin":
        return Path.home() / "Library" / "Application Support" / "GIMP"
    return Path(os.environ.get("XDG_CONFIG_HOME") or Path.home() / ".config") / "GIMP"


def _roots() -> list[Path]:
    """The folders in which people keep an AppImage, or a folder with GIMP in it."""
    home = Path.home()
    own = [home / name for name in (".", "Applications", "Desktop", "Downloads")]
    if PLATFORM == "win32":
        system = Path(os.environ.get("PROGRAMFILES", "C:/Program Files"))
        return [system, system.parent, _local_data() / "Programs", home / "scoop/apps", *own]
    if PLATFORM == "darwin":
        return [Path("/Applications"), *own]
    return [Path("/opt"), *own, *(home / name for name in ("AppImages", "opt", "bin", ".local/bin"))]


def _programs_in(folder: Path, *subfolders: str) -> list[Path]:
    return [
        program
        for subfolder in subfolders or (".",)
        for pattern in _PROGRAMS
        for program in _entries(folder / subfolder, pattern)
        if os.access(program, os.X_OK)
    ]


def _entries(folder: Path, pattern: str) -> list[Path]:
    """Matches in either case. A folder that is missing, or that the user may not enter, has none."""
    try:
        return sorted(path for path in folder.iterdir() if fnmatch(path.name.lower(), pattern))
    except OSError:
        return []


def _local_data() -> Path:
    return Path(os.environ.get("LOCALAPPDATA") or Path.home() / "AppData" / "Local")


def _record() -> Path:
    return data_folder() / "gimps.txt"

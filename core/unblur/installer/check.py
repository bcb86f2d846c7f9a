"""Follow the chain from GIMP to the core, link by link."""

import json
import os
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from ..version import __version__
from .bootstrap import WINDOWS
from .flatpak import how_to_admit, sandbox_python
from .gimps import Gimp, find_gimps, find_profiles, usable, why_no_gimp
from .origin import install_again
from .programs import run_quietly
from .register import ENTRY_SCRIPT, INSTALLATION_FILE, plugin_folder

_REINSTALL = f"To mend it, {install_again()}"
_LOOK_UP = "answer = bool(Gimp.get_pdb().lookup_procedure('python-fu-unblur'))"


class Link(NamedTuple):
    name: str
    sound: bool
    detail: str  # what was found, and for a broken link how to mend it


def links() -> Iterator[Link]:
    gimps = find_gimps()
    found = ", ".join(gimp.name for gimp in usable(gimps))
    yield Link("GIMP found", bool(found), found or why_no_gimp(gimps))
    for profile in find_profiles(gimps):
        yield from _profile_links(
            plugin_folder(profile), [gimp for gimp in usable(gimps) if gimp.profile == profile]
        )


def _profile_links(folder: Path, gimps: list[Gimp]) -> Iterator[Link]:
    try:
        installation = json.loads((folder / INSTALLATION_FILE).read_text("utf-8"))
        python, version = installation["python"], installation["version"]
    except (OSError, ValueError, KeyError):
        yield Link("Plug-in registered", False, f"{folder} is missing or incomplete. {_REINSTALL}")
        return
    runs = os.access(folder / ENTRY_SCRIPT, os.X_OK)
    yield Link(
        "Plug-in registered",
        runs,
        f"{folder}" + f" has no executable {ENTRY_SCRIPT}. {_REINSTALL}" * (not runs),
    )
    yield from _core_links([python, "-I"], python, version)
    for gimp in gimps:
        if gimp.is_flatpak and installation.get("download"):
            inside = [*sandbox_python(gimp, python=python), "-I"]
            yield from _core_links(inside, f"{python} in {gimp.name}", version, how_to_admit())
        elif gimp.is_flatpak and (sandbox := installation.get("sandbox")):
            yield from _core_links([*sandbox_python(gimp, f"--cwd={sandbox}"), "-Es"], sandbox, version)
        elif gimp.is_flatpak:
            yield Link("Core reachable", False, f"there is none for {gimp.name}. {_REINSTALL}")
        yield _menu_link(gimp)


def _core_links(
    python: list[str], place: str, plugin_version: str, remedy: str = _REINSTALL
) -> Iterator[Link]:
    greeting = run_quietly([*python, "-m", "unblur.bridge"])
    try:
        version = json.loads(greeting.stdout)["version"]
    except ValueError:
        cause = (greeting.stderr.strip().splitlines() or ["no answer"])[-1]
        yield Link("Core reachable", False, f"{place}: {cause}. {remedy}")
        return
    yield Link("Core reachable", True, place)
    agree = plugin_version == version == __version__
    versions = f"plug-in {plugin_version}, core {version}, this command {__version__}"
    yield Link("Versions agree", agree, versions + f". {_REINSTALL}" * (not agree))


def _menu_link(gimp: Gimp) -> Link:
    answer, name = gimp.ask_python(_LOOK_UP)[0], f"{gimp.name} loads it"
    if answer:
        return Link(name, True, "Filters > Enhance > Unblur")
    if answer is not None:
        folders = "Edit > Preferences > Folders > Plug-ins"
        return Link(
            name, False, f"{folders} must list {gimp.profile / 'plug-ins'}. If it does, {install_again()}"
        )
    support = "in GIMP's own installer" if WINDOWS else "python3-gi on Debian"
    return Link(name, False, f"this GIMP runs no Python plug-ins. Install its Python support ({support}).")

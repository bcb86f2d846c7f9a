"""Find the pictures in a folder, and what else is there."""

import fnmatch
import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError
from ..files import raw
from ..files.catalogue import format_by_content, format_by_name, start_of
from . import leftovers
from .names import identity, printable

_UNKNOWN, _LINKED = "unknown format", "linked subfolder"
# Hidden on Windows, though their names do not say so.
_CLUTTER = ("thumbs.db", "desktop.ini")
_MOST_NAMED = 20


class Found(NamedTuple):
    path: Path
    name: Path  # within the output folder
    passed_over: str = ""  # its kind, if it is no picture


def files_among(inputs: list[Path], output: Path | None, pattern: str, recursive: bool) -> Iterator[Found]:
    unmeant = leftovers.caught_by_wildcard(inputs)
    for path in inputs:
        if path in unmeant:
            yield Found(path, path, leftovers.KIND)
        else:
            yield from _files_in(path, output, pattern, recursive)


def _files_in(path: Path, output: Path | None, pattern: str, recursive: bool) -> Iterator[Found]:
    if not path.is_dir():
        yield Found(path, Path(path.name))
        return

    def refuse(error: OSError) -> None:
        raise InputError(f"{error.filename}: cannot be listed ({error.strerror}). Check its permissions.")

    results = output and identity(output)
    for folder, subfolders, names in os.walk(path, onerror=refuse):
        for file in _visible(folder, names):
            if fnmatch.fnmatch(file.name.lower(), pattern.lower() or "*"):
                yield Found(file, file.relative_to(path), _kind_passed_over(file))
        below = [one for one in _visible(folder, subfolders) if recursive and identity(one) != results]
        kinds = {one: _kind_not_entered(one) for one in below}
        yield from (Found(one, one, kind) for one, kind in kinds.items() if kind)
        subfolders[:] = [one.name for one, kind in kinds.items() if not kind]


def listed(kinds_and_names: Iterable[tuple[str, str]]) -> list[str]:
    """A line for each kind of thing that was passed over."""
    kinds: dict[str, list[str]] = {}
    for kind, name in kinds_and_names:
        kinds.setdefault(kind, []).append(printable(name))
    return [
        f"{len(names)} passed over, {kind}: {', '.join(names[:_MOST_NAMED])}"
        + f" and {len(names) - _MOST_NAMED} more" * (len(names) > _MOST_NAMED)
        for kind, names in sorted(kinds.items())
    ]


def _visible(folder: str, names: list[str]) -> Iterator[Path]:
    return (Path(folder, name) for name in sorted(names) if name[0] != "." and name.lower() not in _CLUTTER)


def _kind_not_entered(folder: Path) -> str:
    return leftovers.KIND if leftovers.is_leftover(folder.name) else _LINKED if folder.is_symlink() else ""


def _kind_passed_over(file: Path) -> str:
    if leftovers.is_leftover(file.name):
        return leftovers.KIND
    if format_by_name(file):
        return ""
    try:
        start = start_of(file) if file.is_file() else b""
    except OSError:
        return "unreadable"
    return raw.KIND if raw.is_raw(file, start) else "" if format_by_content(start) else _UNKNOWN

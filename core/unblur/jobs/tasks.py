"""Pair each input with its output, and refuse what cannot work before any work is done."""

import os
from dataclasses import dataclass, replace
from pathlib import Path

from ..errors import ArgumentError, InputError, OutputError
from ..files.catalogue import FORMATS, GIF, PDF, PNG, Format, format_by_name, format_by_option
from ..files.record import records_in
from ..files.writing import check_writable
from .folders import Found, files_among, listed
from .names import identity

STREAM = "-"


@dataclass(frozen=True)
class Task:
    source: Path
    target: Path | None = None
    format: Format | None = None  # None keeps the source's
    among_several: bool = False  # so that a file which is not for Unblur is no error
    only_once: bool = False  # whether a file that was restored in place counts as finished
    passed_over: str = ""  # its kind, where that is known without opening it
    finished: bool = False
    from_stream: bool = False  # `source` is a copy of standard input
    to_stream: bool = False

    @property
    def name(self) -> str:
        return STREAM if self.from_stream else str(self.source)

    @property
    def output_name(self) -> str:
        return STREAM if self.to_stream else str(self.target)

    @property
    def in_place(self) -> bool:
        return self.target is not None and identity(self.source) == identity(self.target)


def single_task(source: Path, target: Path, overwrite: bool, format: str = "same") -> Task:
    """One file to a name of the user's choice, whose suffix sets the format."""
    if not os.path.exists(source):  # noqa: PTH110 (Path.exists raises where a folder is closed to us)
        return Task(source, target)
    if not (wanted := format_by_name(target)):
        suffixes = ", ".join(known.suffix for known in FORMATS)
        raise ArgumentError(
            f"{target}: the output's name must end in one of {suffixes}, or in / for a folder."
        )
    if (asked := format_by_option(format)) and asked is not wanted:
        raise ArgumentError(f"{target} is no name for a {asked.name}. Rename it, or leave out --format.")
    check_output(target, overwrite)
    return Task(source, target, asked if identity(source) == identity(target) else wanted)


def check_output(target: Path, overwrite: bool) -> None:
    check_writable(target)
    if target.exists() and not overwrite:
        raise OutputError(f"{target} exists. Choose another name, or give --overwrite.")


def many_tasks(
    inputs: list[Path],
    output: Path | None,
    pattern: str,
    recursive: bool,
    overwrite: bool,
    format: str = "same",
) -> list[Task]:
    """Files and folders into the folder `output`, or nowhere."""
    found = list(files_among(inputs, output, pattern, recursive))
    if all(file.passed_over for file in found):
        others = "; ".join(listed((file.passed_over, str(file.path)) for file in found))
        raise InputError(
            f"{', '.join(map(str, inputs))}: no pictures found{f' ({others})' * bool(others)}. "
            "Check the folder and the pattern, or include subfolders."
        )
    several, wanted = len(inputs) > 1 or inputs[0].is_dir(), format_by_option(format)
    tasks = _without_earlier_results([_task(file, output, wanted, several) for file in found])
    writing = [task for task in tasks if task.target and not task.finished and os.path.lexists(task.source)]
    _check_names(writing, overwrite)
    for folder in {task.target.parent for task in writing if task.target}:
        check_writable(folder / "unblur.png")
    return tasks


def _task(file: Found, output: Path | None, wanted: Format | None, several: bool) -> Task:
    task = Task(file.path, among_several=several, only_once=True, passed_over=file.passed_over)
    if not output or file.passed_over:
        return task
    named, name = format_by_name(file.name), file.name
    if named is PDF:
        wanted = None
    elif named is GIF:
        wanted = wanted or PNG  # A GIF could not hold the restored colours.
    if wanted and wanted is not named:
        name = name.with_suffix(wanted.suffix) if named else Path(f"{name}{wanted.suffix}")
    return replace(task, target=output / name, format=wanted)


def _without_earlier_results(tasks: list[Task]) -> list[Task]:
    """A change of format within a folder leaves results beside their sources, and a second run finds both."""
    converted = {identity(task.target) for task in tasks if task.target and not task.in_place}
    done = {
        identity(task.source)
        for task in tasks
        if task.in_place and identity(task.source) in converted and records_in(task.source)
    }
    return [
        replace(task, finished=True) if task.target and identity(task.target) in done else task
        for task in tasks
        if identity(task.source) not in done
    ]


def _check_names(tasks: list[Task], overwrite: bool) -> None:
    sources = {identity(task.source): task for task in tasks}
    taken: dict[str, Task] = {}
    for task in tasks:
        assert task.target
        place = identity(task.target)
        other = taken.setdefault(place, task)
        if other is not task:
            raise OutputError(
                f"{other.source} and {task.source} would both be written to {task.target}. "
                "Rename one, or restore them into different folders."
            )
        if place in sources and not (overwrite and sources[place] is task):
            remedy = "Choose another output folder" + ", or give --overwrite" * (sources[place] is task)
            raise OutputError(f"{task.target} is an input, and would be replaced. {remedy}.")

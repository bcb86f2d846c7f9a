"""Gather a run's outcomes, and write its report."""

import contextlib
import os
import stat
from collections import defaultdict
from datetime import datetime
from pathlib import Path

from ..errors import ArgumentError, OutputError
from ..files.writing import check_writable, whole_file
from ..jobs.batch import passed_over
from ..jobs.names import identity, printable
from ..jobs.outcome import PASSED_OVER, Outcome
from ..jobs.tasks import Task
from ..version import __version__
from .entries import Entry, entries_of, key_of
from .page import html_of, read_html
from .words import page_words


class FolderReport:
    """Written when the `with` block ends, even by a stop, so that the run which resumes can complete it.

    It replaces an earlier report, and keeps that one's entries for the files that are skipped or not reached.
    """

    def __init__(self, path: Path, tasks: list[Task], overwrite: bool) -> None:
        """Refuses, before any work is done, a path that will not do."""
        if path.suffix.lower() not in (".html", ".htm"):
            raise ArgumentError(f"{path}: the report's name must end in .html.")
        if identity(path) in {identity(one) for task in tasks for one in (task.source, task.target) if one}:
            raise ArgumentError(f"{path} is an input or an output. Give the report a name of its own.")
        check_writable(path)
        self._path, self._tasks = path, [task for task in tasks if not task.passed_over]
        self._is_estimate = not any(task.target for task in tasks)
        self._earlier = self._read_earlier(overwrite)
        self._folder = _common_folder(self._tasks)
        self._entries: dict[Task, list[Entry]] = {}
        self._others: list[Outcome] = []

    def __enter__(self) -> "FolderReport":
        return self

    def __exit__(self, *_: object) -> None:
        if self._entries:
            self._write()

    def add(self, outcome: Outcome) -> None:
        task = outcome.task
        if outcome.status == PASSED_OVER:
            self._others.append(outcome)
            self._entries[task] = []
        else:
            kept = self._earlier.get(key_of(task)) if outcome.status == "skipped" else None
            self._entries[task] = kept or list(entries_of(outcome, self._name_of(task)))

    def _read_earlier(self, overwrite: bool) -> dict[str, list[Entry]]:
        facts, entries = read_html(self._path) or ({}, [])
        if self._path.exists() and not overwrite:
            remedy = "Choose another name, or give --overwrite."
            if not facts:
                raise OutputError(f"{self._path} exists, and is no report of Unblur's. {remedy}")
            if self._is_estimate and not facts.get("isEstimate"):
                raise OutputError(f"{self._path} tells what was restored, which an estimate cannot. {remedy}")
        earlier = defaultdict(list)
        for entry in entries:
            if entry.outcome not in ("failed", "skipped") and not self._is_estimate:
                earlier[entry.key].append(entry._replace(is_earlier=True))
        return earlier

    def _name_of(self, task: Task) -> str:
        if task.from_stream or not self._folder:
            return printable(task.name)
        return printable(str(_absolute(task.source).relative_to(self._folder)))

    def _write(self) -> None:
        entries, missing = [], 0
        for task in self._tasks:
            found = self._entries[task] if task in self._entries else self._earlier.get(key_of(task))
            entries += found or []
            missing += found is None
        facts = {
            "folder": printable(self._folder.name or str(self._folder)) if self._folder else "…",
            "made": f"Unblur {__version__}, {datetime.now():%Y-%m-%d %H:%M}",
            "isEstimate": self._is_estimate,
            "missing": missing,
            "passedOver": list(map(printable, passed_over(self._others))),
            "words": page_words(self._is_estimate),
        }
        with whole_file(self._path, _most_private(self._tasks)) as file:
            file.writelines(piece.encode() for piece in html_of(facts, entries))


def _absolute(path: Path) -> Path:
    return Path(os.path.abspath(path))  # noqa: PTH100 (resolving would put a link's target for its name)


def _common_folder(tasks: list[Task]) -> Path | None:
    try:
        return Path(
            os.path.commonpath([_absolute(task.source).parent for task in tasks if not task.from_stream])
        )
    except ValueError:  # There are several drives, or only standard input.
        return None


def _most_private(tasks: list[Task]) -> Path | None:
    """The report shows a part of each source, so it may be no easier to read than any."""
    readers = {}
    for task in tasks:
        with contextlib.suppress(OSError):
            mode = task.source.stat().st_mode
            readers[task.source] = mode & stat.S_IROTH, mode & stat.S_IRGRP
    return min(readers, key=readers.__getitem__, default=None)

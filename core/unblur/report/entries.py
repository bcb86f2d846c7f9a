"""What the report says of each page."""

import hashlib
from collections.abc import Iterator
from typing import NamedTuple

from ..jobs.names import identity, printable
from ..jobs.outcome import Outcome
from ..jobs.tasks import Task
from ..language import tr, tr_clauses, tr_numbered
from .glimpse import Glimpse

_DOUBTFUL = 2
_NEEDS = {"failed": 0, "declined": 1, "restored": 3, "slight": 3, "sharp": 4, "exempt": 5, "skipped": 6}


class Entry(NamedTuple):
    key: str  # of the file, by which a later run knows it
    file: str
    page: int | None  # where the file has several
    outcome: str  # a plan's, or failed, skipped, or exempt where nothing was measured
    summary: str
    size: float = 0  # the widest R
    confidence: float | None = None
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    is_earlier: bool = False  # from the report that this one replaced
    glimpse: Glimpse = Glimpse()


def key_of(task: Task) -> str:
    """A digest, since the report may be passed on, and the whole path is nobody else's business."""
    places = "\0".join(identity(path) for path in (task.source, task.target) if path)
    return hashlib.sha256(places.encode("utf-8", "backslashreplace")).hexdigest()[:16]


def entries_of(outcome: Outcome, name: str) -> Iterator[Entry]:
    key = key_of(outcome.task)
    if outcome.error:
        yield Entry(key, name, None, "failed", _sentence(str(outcome.error)))
    elif outcome.status == "skipped":
        yield Entry(key, name, None, "skipped", tr("Its result exists already."))
    for index, plan in enumerate(outcome.plans):
        page = None if outcome.numbers == [1] else outcome.numbers[index]
        notes, glimpse = tuple(map(printable, outcome.notes[index])), outcome.glimpses[index]
        if outcome.exemptions[index]:
            yield Entry(key, name, page, "exempt", "", notes=notes, glimpse=glimpse)
        else:
            size = (plan.blur_range or [plan.blur_size or 0])[-1]
            confidence = plan.estimate.confidence if plan.blur and plan.blur is plan.estimate.blur else None
            summary = f"{plan.summary}; {plan.action}" if outcome.task.target else plan.summary
            yield Entry(
                key,
                name,
                page,
                plan.outcome if plan.blur else "exempt",
                f"{tr_clauses(summary)}.",
                size,
                confidence,
                tuple(map(tr_numbered, plan.warnings)),
                notes,
                glimpse=glimpse,
            )


def worst_first(entries: list[Entry]) -> list[Entry]:
    """By the outcome or a warning, and then by the blur."""

    def need(entry: Entry) -> tuple[int, float]:
        return min(_NEEDS[entry.outcome], _DOUBTFUL if entry.warnings else len(_NEEDS)), -entry.size

    return sorted(entries, key=need)


def _sentence(words: str) -> str:
    return printable(words[:1].upper() + words[1:])

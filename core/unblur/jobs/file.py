"""Measure or restore one file."""

import shutil
from collections.abc import Callable, Iterator
from contextlib import closing
from itertools import chain, repeat
from pathlib import Path

from ..errors import ForeignFileError, LimitError, OutputError, UnblurError
from ..files.catalogue import PDF, Format
from ..files.causes import cause_of
from ..files.page import Extra
from ..files.reading import Source, check_readable, open_source
from ..files.record import records_in, was_restored
from ..files.succession import growth
from ..files.writing import whole_file, writing
from ..passes.tiles import Progress
from .outcome import PASSED_OVER, Outcome
from .pages import Job, Result, page_results
from .tasks import Task

__all__ = ["Job", "Outcome", "process"]


def process(task: Task, job: Job, progress: Progress, threads: Callable[[], int]) -> Outcome:
    """Never raises for a bad file: that is an outcome too."""
    if task.passed_over:
        return Outcome(task, PASSED_OVER, reason=task.passed_over)
    try:
        return _process(task, job, progress, threads)
    except UnblurError as error:
        if isinstance(error, ForeignFileError) and task.among_several:
            return Outcome(task, PASSED_OVER, reason=error.kind)
        return Outcome(task, "failed", error=error.with_traceback(None))
    except MemoryError:
        return Outcome(
            task, "failed", error=LimitError("does not fit in memory. Free some, or use fewer jobs.")
        )
    except Exception as error:  # A fault of ours must not cost the rest of the folder.
        cause = f"{type(error).__name__}: {cause_of(error)}"
        fault = UnblurError(f"met a fault in Unblur ({cause}). Please report it, with the file.")
        return Outcome(task, "failed", error=fault)


def _process(task: Task, job: Job, progress: Progress, threads: Callable[[], int]) -> Outcome:
    check_readable(task.source)
    if task.target and task.target.is_file() and not job.overwrite:
        return Outcome(task, "skipped", reason=f"{task.target} exists. To replace it, give --overwrite")
    again = task.in_place and was_restored(records_in(task.source))
    if task.finished or (again and task.only_once):
        return Outcome(task, "skipped", reason="Unblur has restored it already")
    outcome = Outcome(task, "restored" if task.target else "measured")
    with open_source(task.source) as source:
        target = _output_format(task, source)
        with closing(page_results(source, target, job, progress, threads)) as results:
            lost: list[list[Extra]] = []
            pages = _noted(results, outcome, lost)
            if task.target:
                with writing(task.target):
                    _write(pages, source, task.target, outcome, lost, progress, job.keep_dates)
            else:
                list(pages)
    if again and any(plan.passes for plan in outcome.plans):
        outcome.notes[outcome.lead].append("Unblur had restored it before.")
    return outcome


def _output_format(task: Task, source: Source) -> Format | None:
    if not task.target:
        return None
    target, count = task.format or source.format, source.document.page_count
    if (source.format is PDF) != (target is PDF):
        raise OutputError(
            f"cannot become a {target.name}: a PDF is restored only as a PDF. Write a {source.format.name}."
        )
    if count > 1 and target is not source.format:
        raise OutputError(f"has {count} pages, and {target.name} holds one. Write a {source.format.name}.")
    return target


def _noted(results: Iterator[Result], outcome: Outcome, lost: list[list[Extra]]) -> Iterator[bytes | None]:
    for result in results:
        outcome.numbers.append(result.number)
        outcome.plans.append(result.plan)
        outcome.notes.append(result.notes)
        outcome.exemptions.append(result.exempt)
        outcome.glimpses.append(result.glimpse)
        lost.append(result.left_out)
        yield result.data


def _write(
    pages: Iterator[bytes | None],
    source: Source,
    path: Path,
    outcome: Outcome,
    lost: list[list[Extra]],
    progress: Progress,
    keep_dates: bool,
) -> None:
    task, first = outcome.task, next(filter(None, pages), None)
    if not first and task.in_place:
        return
    with whole_file(path, task.source, outcome.notes[outcome.lead], keep_dates) as file:
        if not first:
            with task.source.open("rb") as original:
                shutil.copyfileobj(original, file)
        elif task.format not in (None, source.format):
            file.write(first)
        else:
            unchanged = repeat(None, len(outcome.plans) - 1)
            source.document.rewrite(file, chain(unchanged, [first], pages), path.parent)
            outcome.notes[outcome.lead] += growth(task.source, file)
        if first:
            _note_losses(outcome, lost)
        progress(1)
        source.document.close()  # Windows replaces no file that is open.


def _note_losses(outcome: Outcome, lost: list[list[Extra]]) -> None:
    precious = [extra.name for extras in lost for extra in extras if extra.precious]
    if precious and outcome.task.in_place:
        raise OutputError(
            f"is not replaced, since {' and '.join(dict.fromkeys(precious))} would be lost. "
            "Write the result under another name."
        )
    for notes, extras in zip(outcome.notes, lost, strict=True):
        if extras:
            notes.append(f"Left out: {'; '.join(dict.fromkeys(extra.name for extra in extras))}.")

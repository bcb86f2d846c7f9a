"""A whole folder, as GIMP's batch procedure asks for it."""

from collections import Counter
from collections.abc import Callable
from contextlib import closing, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..language import tr, tr_clauses
from ..options import Settings
from ..report.folder import FolderReport
from .batch import passed_over, run_tasks, summary, with_same_blur
from .outcome import Outcome
from .pages import Job
from .tasks import many_tasks


def restore_folder(
    source: Path,
    target: Path,
    options: dict[str, Any],
    settings: Settings,
    progress: Callable[[float, str], None],
) -> dict[str, Any]:
    """The counts, the errors, any remarks and the path of any report, as JSON values."""
    choice = (options[name] for name in ("pattern", "recursive", "overwrite", "format"))
    tasks = many_tasks([source], target, *choice)
    # GIMP's own working folder means nothing to its user.
    page = target / options["report"] if options["report"] else None
    report = FolderReport(page, tasks, options["overwrite"]) if page else None
    job = Job(
        settings,
        options["linear"],
        overwrite=options["overwrite"],
        quality=options["quality"],
        keep_dates=options["keep-dates"],
    )
    if options["same-blur"]:
        job = with_same_blur(
            tasks, job, options["jobs"], lambda done: progress(done, tr("Measuring all pages…"))
        )
    job = replace(job, glimpses=bool(report))
    outcomes: list[Outcome] = []

    def advance(done: float) -> None:
        number = min(len(outcomes) + 1, len(tasks))
        words = tr("File {number} of {count}: {name}")
        progress(done, words.format(number=number, count=len(tasks), name=tasks[number - 1].source.name))

    with report or nullcontext(), closing(run_tasks(tasks, job, options["jobs"], advance)) as running:
        for outcome in running:
            outcomes.append(outcome)
            if report:
                report.add(outcome)
    remarks = [f"{name}: {remark}" for outcome in outcomes for name, remark in outcome.remarks()]
    return {
        **{status: sum(one.status == status for one in outcomes) for status in ("restored", "skipped")},
        "summary": tr_clauses(summary(Counter(outcome.counted_as for outcome in outcomes))),
        "errors": [f"{outcome.task.source}: {outcome.error}" for outcome in outcomes if outcome.error],
        "remarks": remarks + passed_over(outcomes),
        "report": page and str(page),
    }

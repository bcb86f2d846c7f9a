"""Run many files on all cores."""

import threading
from collections import Counter, deque
from collections.abc import Generator, Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace

from ..cores import cores
from ..files.record import records_in, was_restored
from ..files.writing import abandon_partial_files
from ..passes.tiles import Progress
from .file import process
from .folders import listed
from .outcome import DONE, PASSED_OVER, Outcome
from .pages import Job
from .same_blur import recorded_blur, usual_blur
from .tasks import Task

_PROGRESS_SECONDS = 0.1


class _Stopped(BaseException):
    """Passes the handlers that turn a file's errors into its outcome."""


def run_tasks(tasks: list[Task], job: Job, jobs: int, progress: Progress) -> Generator[Outcome, None, None]:
    """The outcomes, in the order of the tasks. Closing the iterator abandons the files in hand."""
    jobs = max(min(jobs or cores(), len(tasks)), 1)
    done, stopping = [0.0] * len(tasks), threading.Event()
    unfinished = {index for index, task in enumerate(tasks) if not task.passed_over}

    def threads() -> int:
        """Each file's share of the cores, which grows as the last files finish."""
        return max(cores() // max(min(jobs, len(unfinished)), 1), 1)

    def work(index: int) -> Outcome:
        def advance(share: float) -> None:
            done[index] = share
            if stopping.is_set():
                raise _Stopped

        outcome = process(tasks[index], job, advance, threads)
        done[index] = 1
        unfinished.discard(index)
        return outcome

    pool = ThreadPoolExecutor(jobs)
    try:
        waiting = deque(pool.submit(work, index) for index in range(len(tasks)))
        while waiting:
            future = waiting.popleft()
            while wait([future], _PROGRESS_SECONDS).not_done:
                progress(sum(done) / len(tasks))
            yield future.result()
    finally:
        stopping.set()
        abandon_partial_files()
        pool.shutdown(cancel_futures=True)


def with_same_blur(tasks: list[Task], job: Job, jobs: int, progress: Progress) -> Job:
    """The job with the blur that is usual among the pages. Finished files count too, so a rerun agrees."""
    if job.settings.blur_size or job.settings.kernel is not None:
        return job
    records = {task: records_in(task.source) if task.in_place else [] for task in tasks}
    # A file that was restored in place no longer shows its blur, but its record does.
    finished = {task: found for task, found in records.items() if was_restored(found)}
    pages = [page for found in finished.values() for page in {one.get("page"): one for one in found}.values()]
    blurs = [recorded_blur(page) for page in pages]
    rest = [replace(task, target=None, finished=False) for task in tasks if task not in finished]
    outcomes = run_tasks(rest, replace(job, observe=None), jobs, progress)
    blurs += [plan.blur for outcome in outcomes for plan in outcome.plans]
    usual = usual_blur([blur for blur in blurs if blur])
    return replace(job, settings=replace(job.settings, blur=usual, field="even")) if usual else job


def summary(statuses: Counter[str]) -> str:
    """Such as "18 restored, 1 declined, 1 failed", from counts of `Outcome.counted_as`."""
    order = ("measured", *DONE.values(), "skipped", "failed", PASSED_OVER)
    return ", ".join(f"{statuses[status]} {status}" for status in order if statuses[status])


def passed_over(outcomes: Iterable[Outcome]) -> list[str]:
    """A line for each kind of thing that was not for Unblur, with the names."""
    return listed((one.reason, one.task.name) for one in outcomes if one.status == PASSED_OVER)

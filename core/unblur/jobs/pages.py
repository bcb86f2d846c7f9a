"""Measure, restore and encode a file's pages, several at a time."""

import itertools
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple, TypeVar

from ..arrays import Box
from ..cores import cores
from ..files.catalogue import PDF, Format
from ..files.conversion import check_fit, encoded, left_out
from ..files.exif import orientation_of
from ..files.page import Extra, Page
from ..files.reading import Source
from ..files.record import record_line
from ..measure.region import measure_in
from ..options import Settings
from ..passes.tiles import Progress
from ..pixels.picture import Picture
from ..planning.plan import Plan, make_plan
from ..report.glimpse import Glimpse, glimpse_of
from .book import Advice, Evidence, advice_for, evidence_of

# Past this, pages take turns and their tiles share the cores.
_PIXELS_AT_ONCE = 100_000_000
_MEASURING_SHARE = 0.3
_Done = TypeVar("_Done")
_RECORDED = ("method", "passes", "shape", "blur_size", "blur_size_x", "blur_size_y", "angle", "noise")


@dataclass(frozen=True)
class Job:
    """What to do with each file. `observe` is shown the first picture and its plan before it is restored."""

    settings: Settings
    linear: bool = False
    region: Box | None = None
    overwrite: bool = False
    observe: Callable[[Picture, Plan], None] | None = None
    quality: int = 0
    keep_dates: bool = False
    glimpses: bool = False  # for a report


class Result(NamedTuple):
    number: int
    plan: Plan
    notes: list[str]
    left_out: list[Extra]  # if the file is written anew
    data: bytes | None  # None where the page stays as it is
    exempt: str  # why it was not even measured
    glimpse: Glimpse


def page_results(
    source: Source, target: Format | None, job: Job, progress: Progress, threads: Callable[[], int]
) -> Generator[Result, None, None]:
    """In order. Only the pages in hand are in memory. Without a `target` they are only measured."""
    count = source.document.page_count
    most = 1 if job.observe else min(cores(), count, _PIXELS_AT_ONCE // (source.document.largest_page or 1))
    is_given = job.settings.blur_size or job.settings.kernel is not None or job.region
    is_book, done = source.format is PDF and not is_given, [0.0] * count
    first_part = is_book * (_MEASURING_SHARE if target else 1)

    def advance(index: int, share: float) -> None:
        done[index] = share
        progress(sum(done) / count)

    def measure(index: int, page: Page) -> Evidence | None:
        evidence = evidence_of(page, job.settings, job.linear)
        advance(index, first_part)
        return evidence

    def work(index: int, page: Page) -> Result:
        page.converted = target is not source.format
        page.quality, page.threads = job.quality, max(threads() // max(most, 1), 1)
        advice = advice_for(index, book, job.settings) if book else None
        result = _result(
            page, target, job, advice, lambda share: advance(index, first_part + (1 - first_part) * share)
        )
        advance(index, 1)
        return result

    # A page may need the evidence of later ones, and decoding twice costs less than keeping them all.
    book = list(_in_order(measure, source.pages(), most, threads)) if is_book else []
    yield from _in_order(work, source.pages(), most, threads)


def _in_order(
    work: Callable[[int, Page], _Done], pages: Iterator[Page], most: int, threads: Callable[[], int]
) -> Generator[_Done, None, None]:
    if most <= 1:
        yield from map(work, itertools.count(), pages)
        return
    pool, waiting = ThreadPoolExecutor(most), deque[Future[_Done]]()
    try:
        for index, page in enumerate(pages):
            waiting.append(pool.submit(work, index, page))
            # With cores to spare, one more page stands ready, so that none waits for the decoder.
            while len(waiting) > (min(threads(), most) if threads() > 1 else 0):
                yield waiting.popleft().result()
        yield from (future.result() for future in waiting)
    finally:
        pool.shutdown(cancel_futures=True)


def _result(page: Page, target: Format | None, job: Job, advice: Advice | None, progress: Progress) -> Result:
    if target:
        check_fit(page, target)
    plan, glimpse = _restore(page, job, advice, progress if target else None)
    if not target:
        return Result(page.number, plan, page.notes, [], None, page.exempt, glimpse)
    page.record, lost = _record(page, plan), left_out(page)
    # Where nothing changes the very bytes serve best: a JPEG loses nothing, and a fax stays a fax.
    anew = plan.passes or page.converted or (page.quality and page.lossy_bytes and not page.exempt)
    data = encoded(page, target) if anew else None
    return Result(page.number, plan, page.notes, lost, data, page.exempt, glimpse)


def _restore(page: Page, job: Job, advice: Advice | None, progress: Progress | None) -> tuple[Plan, Glimpse]:
    """Without `progress`, only plan."""
    picture = page.picture(job.linear)
    page.exempt = page.exempt or (advice.exempt if advice else "")
    if page.exempt:
        page.notes.append(page.exempt)
        plan = _idle_plan(job.settings.method)
    elif advice:
        page.notes += filter(None, [advice.note])
        plan = make_plan(advice.estimate, advice.settings)
    else:
        plan = make_plan(measure_in(picture, job.region, job.settings.hints), job.settings)
    is_decoded, restored = picture.values.size > 1 or not page.exempt, None
    if job.observe and is_decoded:
        job.observe(picture, plan)
    if progress and plan.passes:
        restored = plan.run(picture, progress=progress, threads=page.threads)
    wanted = job.glimpses and is_decoded
    glimpse = glimpse_of(picture, plan, restored, orientation_of(page.exif)) if wanted else Glimpse()
    if restored is not None:
        page.values = page.as_light(restored)
    return plan, glimpse


@cache
def _idle_plan(method: str) -> Plan:
    return make_plan(measure_in(Page.undecoded("").picture(linear=False), None), Settings(method))


def _record(page: Page, plan: Plan) -> str:
    report = plan.report()
    facts = {"page": page.number} | {name: report.get(name) for name in _RECORDED}
    facts["skirt"] = getattr(plan.blur, "skirt", None) or None
    return record_line(facts | {"strength": plan.settings.strength, "measured_size": plan.estimate.size})

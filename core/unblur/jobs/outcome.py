"""What became of one file."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from ..errors import UnblurError
from ..language import tr_numbered
from ..planning.plan import Plan
from ..report.glimpse import Glimpse
from .names import printable
from .tasks import Task

PASSED_OVER = "passed over"
DONE = {
    "restored": "restored",
    "slight": "sharpened slightly",
    "declined": "declined",
    "sharp": "sharp already",
    None: "left unchanged",  # at no strength, or with nothing to measure
}
_NOT_MEASURED = "Not measured"


@dataclass
class Outcome:
    task: Task
    status: str  # measured, restored, skipped, passed over or failed
    plans: list[Plan] = field(default_factory=list)
    notes: list[list[str]] = field(default_factory=list)  # for each page
    numbers: list[int] = field(default_factory=list)  # of the pages; a PDF's may repeat
    exemptions: list[str] = field(default_factory=list)  # why each page was not measured, if it was not
    glimpses: list[Glimpse] = field(default_factory=list)
    error: UnblurError | None = None
    reason: str = ""  # why it was skipped, or the kind of file that was passed over

    @property
    def complaint(self) -> str:
        return printable(f"{self.task.name}: {self.error}") if self.error else ""

    def page_names(self) -> list[str]:
        name = printable(self.task.name)
        return [name] if self.numbers == [1] else [f"{name}, page {number}" for number in self.numbers]

    @property
    def lead(self) -> int:
        """The index of the page that speaks for the file: the first that was measured."""
        return next((index for index, reason in enumerate(self.exemptions) if not reason), 0)

    @property
    def counted_as(self) -> str:
        """The status, but for a file that was written, the most that was done to any page."""
        if self.status != "restored":
            return self.status
        done = {plan.outcome for plan in self.plans if plan.blur and plan.settings.strength}
        return next(words for outcome, words in DONE.items() if outcome in done or not outcome)

    def summaries(self) -> list[str]:
        """What was found on each page."""
        pages = zip(self.plans, self.exemptions, strict=True)
        return [_NOT_MEASURED if reason else plan.summary for plan, reason in pages]

    def remarks(self) -> Iterator[tuple[str, str]]:
        """Each note and warning, with the name of its page."""
        for name, plan, notes in zip(self.page_names(), self.plans, self.notes, strict=True):
            yield from ((name, printable(remark)) for remark in (*notes, *map(tr_numbered, plan.warnings)))

    def report(self) -> dict[str, Any]:
        """JSON values. The leading page's figures stand at the top, and every page's under `pages`."""
        pages = [self._page_report(index, summary) for index, summary in enumerate(self.summaries())]
        return {
            "file": self.task.name,
            "status": self.status,
            **({"output": self.task.output_name} if self.task.target else {}),
            **({"error": str(self.error)} if self.error else {}),
            **(pages[self.lead] if pages else {}),
            **({"pages": pages} if len(pages) > 1 else {}),
        }

    def _page_report(self, index: int, summary: str) -> dict[str, Any]:
        report = self.plans[index].report()
        reason = None if report["passes"] else self.exemptions[index] or f"{summary}; {report['action']}."
        own = {"summary": summary, "notes": self.notes[index], "page": self.numbers[index], "reason": reason}
        return report | own

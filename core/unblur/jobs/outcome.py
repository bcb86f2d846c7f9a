"""What became of one file."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from ..errors import UnblurError
from ..planning.plan import Plan
from .names import printable
from .tasks import Task

PASSED_OVER = "passed over"


@dataclass
class Outcome:
    task: Task
    status: str  # measured, restored, skipped, passed over or failed
    plans: list[Plan] = field(default_factory=list)
    notes: list[list[str]] = field(default_factory=list)  # for each page
    numbers: list[int] = field(default_factory=list)  # of the pages; a PDF's may repeat, or leave gaps
    error: UnblurError | None = None
    reason: str = ""  # why it was skipped, or the kind of file that was passed over

    @property
    def complaint(self) -> str:
        return printable(f"{self.task.name}: {self.error}") if self.error else ""

    def page_names(self) -> list[str]:
        name = printable(self.task.name)
        return [name] if self.numbers == [1] else [f"{name}, page {number}" for number in self.numbers]

    def remarks(self) -> Iterator[tuple[str, str]]:
        """Each note and warning, with the name of its page."""
        for name, plan, notes in zip(self.page_names(), self.plans, self.notes, strict=True):
            yield from ((name, printable(remark)) for remark in (*notes, *plan.warnings))

    def report(self) -> dict[str, Any]:
        """JSON values. The first page's figures stand at the top, and every page's under `pages`."""
        pages = [
            plan.report() | {"notes": notes, "page": number}
            for plan, notes, number in zip(self.plans, self.notes, self.numbers, strict=True)
        ]
        return {
            "file": self.task.name,
            "status": self.status,
            **({"output": self.task.output_name} if self.task.target else {}),
            **({"error": str(self.error)} if self.error else {}),
            **(pages[0] if pages else {}),
            **({"pages": pages} if len(pages) > 1 else {}),
        }

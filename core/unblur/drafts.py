"""Previews of a search's best result so far, at little cost to the search."""

import time
from typing import NamedTuple

from .arrays import Array, Box
from .measure.result import Estimate
from .options import Settings
from .pixels.picture import Picture
from .planning.plan import Plan, make_plan

_LARGEST = 800, 500
# After a draft the search has so many times as long to itself.
_REST = 4


class Draft(NamedTuple):
    plan: Plan
    box: Box
    values: Array


class Drafts:
    """Of the middle of `view`. A search that ends within `patience` seconds gets none."""

    def __init__(self, picture: Picture, view: Box, patience: float) -> None:
        width, height = map(min, view[2:], _LARGEST)
        left, top = view.x + (view.width - width) // 2, view.y + (view.height - height) // 2
        self._picture, self._box = picture, Box(left, top, width, height)
        self._due, self._shown = time.monotonic() + patience, ""

    def draft_of(self, best: Estimate | None, settings: Settings) -> Draft | None:
        """None unless one is due, and has news."""
        start = time.monotonic()
        if not best or not self._box.area or start < self._due:
            return None
        plan = make_plan(best, settings)
        if not plan.passes or plan.summary == self._shown:
            return None
        values = plan.run(self._picture, self._box)
        self._shown, self._due = plan.summary, time.monotonic() + _REST * (time.monotonic() - start)
        return Draft(plan, self._box, values)

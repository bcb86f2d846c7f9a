"""Even results for one book: a page with few words borrows a neighbour's blur, and a blank one is left."""

import math
from dataclasses import replace
from statistics import NormalDist
from typing import NamedTuple

from ..files.page import Page
from ..measure.region import measure_in
from ..measure.result import Estimate
from ..options import Settings
from ..planning.plan import make_plan
from .marks import marked_share

_BLANK = "It is blank, or all but blank, and stays as it is."
_SPECKS = 0.001  # the marked share that dust gives
_REACH, _MOST_LENDERS = 8, 5
_FULLER = 2.5  # a lender has so many times the marks
_SAME_RESOLUTION = 1.1
_SURE = 0.5
# The confidence is the chance of an error within this ratio. A page disagrees by so many standard errors.
_CONFIDENCE_RATIO, _ERRORS = 1.15, 2.5
_LEAST_DISAGREEMENT, _SURE_DISAGREEMENT = 1.2, 2.0
_NOT_SHARED = ("motion", "shake")


class Evidence(NamedTuple):
    number: int
    estimate: Estimate
    marks: float
    dpi: float


class Advice(NamedTuple):
    estimate: Estimate
    settings: Settings
    note: str = ""
    exempt: str = ""


def evidence_of(page: Page, settings: Settings, linear: bool) -> Evidence | None:
    if page.exempt:
        return None
    estimate = measure_in(page.picture(linear), None, settings.hints)
    marks = marked_share(page.values[..., : page.colours])
    return Evidence(page.number, estimate, marks, page.dpi[0] if page.dpi else 1)


def advice_for(index: int, book: list[Evidence | None], settings: Settings) -> Advice | None:
    if not (own := book[index]):
        return None
    if own.marks <= _SPECKS and own.estimate.confidence < _SURE:
        return Advice(own.estimate, settings, exempt=_BLANK)
    lender = None if settings.blur else _lender(own, book[max(index - _REACH, 0) : index + _REACH + 1])
    if not lender or _disagrees(own.estimate, lender.estimate):
        return Advice(own.estimate, settings)
    if not make_plan(lender.estimate, settings).passes:
        note = f"It has little to measure, so it is left unchanged, as page {lender.number} is."
        return Advice(own.estimate, replace(settings, strength=0), note)
    note = f"It has little to measure, so it takes the blur of page {lender.number}."
    return Advice(own.estimate, replace(settings, blur=lender.estimate.blur), note)


def _lender(own: Evidence, neighbours: list[Evidence | None]) -> Evidence | None:
    """Of the nearest pages that have much more to go by, the one with the median blur."""
    able = [
        other
        for other in neighbours
        if other
        and other.marks > _FULLER * own.marks
        and other.estimate.size
        and other.estimate.confidence >= _SURE
        and other.estimate.shape not in _NOT_SHARED
        and _ratio(other.dpi, own.dpi) <= _SAME_RESOLUTION
    ]
    # A page that must itself borrow is a poor witness.
    fullest = max((other.marks for other in able), default=0)
    able = [other for other in able if _FULLER * other.marks >= fullest]
    nearest = sorted(able, key=lambda other: abs(other.number - own.number))[:_MOST_LENDERS]
    by_size = sorted(nearest, key=lambda other: other.estimate.size or 0)
    return by_size[(len(by_size) - 1) // 2] if by_size else None


def _disagrees(own: Estimate, lent: Estimate) -> bool:
    if not (own.size and lent.size):
        return False
    if own.confidence >= _SURE and (own.field or own.shape in _NOT_SHARED):
        return True
    score = NormalDist().inv_cdf((1 + min(max(own.confidence, 0.01), 0.99)) / 2)
    allowed = _ERRORS * math.log(_CONFIDENCE_RATIO) / score
    allowed = min(max(allowed, math.log(_LEAST_DISAGREEMENT)), math.log(_SURE_DISAGREEMENT))
    return math.log(_ratio(own.size, lent.size)) > allowed


def _ratio(one: float, other: float) -> float:
    return max(one / other, other / one)

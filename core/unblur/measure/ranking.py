"""Rank hypotheses by what their trials foretell. This names no shape."""

from collections.abc import Iterable
from concurrent.futures import Executor
from typing import NamedTuple

from ..hypothesis import Hypothesis
from .proposal import Proposal, completed, nearby_tones
from .pyramid import Pyramid
from .trial import Forecast, Trial

# Leaving the picture alone wins, unless a hypothesis is foretold to gain the first of these many dB, and
# nine times in ten to lose less than the second.
_WORTHWHILE, _TOLERABLE = 0.35, 0.3


class Entry(NamedTuple):
    proposal: Proposal
    hypothesis: Hypothesis
    forecast: Forecast

    @property
    def helps(self) -> bool:
        return self.forecast.gain > _WORTHWHILE and self.forecast.least_gain > -_TOLERABLE


class Ranking:
    def __init__(self, pyramid: Pyramid, trial: Trial, pool: Executor) -> None:
        self.pyramid, self.trial, self.pool = pyramid, trial, pool
        self.entries: list[Entry] = []  # the best first
        self.given_up: list[Entry] = []

    @property
    def best(self) -> Entry:
        return self.entries[0]

    def add(self, proposals: Iterable[Proposal]) -> list[Entry]:
        """Try these. Returns their entries, the best first."""
        hypotheses = [(proposal, completed(self.pyramid, proposal)) for proposal in proposals]
        added = [Entry(*pair, self.trial.forecast(pair[1], self.pool)) for pair in hypotheses]
        self.entries = _ranked(self.entries + added)
        return _ranked(added)

    def try_variant(self, entry: Entry, proposal: Proposal) -> Entry:
        """Returns the better of the two. A variant that starts behind is given up."""
        hypothesis, to_beat = completed(self.pyramid, proposal), entry.forecast.first_gain
        variant = Entry(proposal, hypothesis, self.trial.forecast(hypothesis, self.pool, to_beat))
        if variant.forecast.first_gain <= to_beat:
            self.given_up.append(variant)
            return entry
        self.entries = _ranked([*self.entries, variant])
        return _ranked([entry, variant])[0]

    def try_other_tones(self, entry: Entry) -> None:
        """Step from tone to tone for as long as that gains."""
        while True:
            start, blur = entry, entry.proposal.blur
            tried = {one.proposal.tone for one in self.entries + self.given_up if one.proposal.blur is blur}
            for proposal in nearby_tones(self.pyramid, start.proposal):
                if proposal.tone not in tried:
                    entry = self.try_variant(entry, proposal)
            if entry is start:
                return


def _ranked(entries: list[Entry]) -> list[Entry]:
    return sorted(entries, key=lambda entry: (not entry.helps, -entry.forecast.gain))

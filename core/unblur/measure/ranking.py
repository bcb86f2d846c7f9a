"""Rank hypotheses by what their trials foretell. This names no shape."""

import math
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ..hypothesis import Hypothesis
from ..psf.base import Blur
from ..psf.kernels import correlation
from .proposal import FEW_ZEROS, Proposal, completed, evidence_of_tone, evidence_of_zeros, other_tones
from .pyramid import Pyramid
from .trial import Forecast, Trial

# Leaving the picture alone wins, unless a hypothesis is foretold to gain these dB, by whether it has zeros,
# and nine times in ten to lose less than the second, which grow with the gain between the third.
_WORTHWHILE, _TOLERABLE, _AT_GAINS = {False: 0.22, True: 0.35}, (0.3, 0.8), (0.35, 0.7)
# By the share of its zeros that a free kernel explains: they refute it, say nothing, or vouch for it.
# It may then lose so many times what a formula may.
_BORNE_OUT, _DARING = (-0.2, FEW_ZEROS, 0.35), (-1, 0, 2)
# A free kernel is the best of several that were fitted to this picture, so its gain counts by this share.
_FREE = 0.85
# A free kernel is fitted to the zeros too, so they may speak for it by these dB without its being the better.
_BY_CHANCE = 0.5
# A tone that starts these dB behind is not tried.
_HOPELESS = 1.0
# The lamps' trails attest a kernel that is this like them.
_LIKE_THE_TRAILS = 0.75


class Entry(NamedTuple):
    proposal: Proposal
    hypothesis: Hypothesis
    forecast: Forecast
    is_attested: bool  # by the trails of lamps

    @property
    def helps(self) -> bool:
        if self.is_attested:
            # Clipped lamps fill in the zeros and mislead the score, but their trails leave no doubt.
            return self.forecast.gain > _WORTHWHILE[True]
        is_worthwhile = self.merit > _WORTHWHILE[self.proposal.blur.has_zeros]
        least, field = self.forecast.least_gain, self.proposal.field
        if field and field.form in ("band", "slope") and not self.proposal.is_on_paper:
            # This may be a photograph's depth.
            return is_worthwhile and least > 0
        if self.is_unseen and self.hypothesis.grain.is_page and not field:
            # Type has detail at every frequency, so a page shows its kernel's zeros, unless those vary.
            return False
        tolerable = float(np.interp(self.forecast.gain, _AT_GAINS, _TOLERABLE))
        if self.proposal.blur.is_free:
            # Only its zeros tell a true kernel from one that was fitted to the scene.
            tolerable *= float(np.interp(self.hypothesis.explained, _BORNE_OUT, _DARING))
        return is_worthwhile and least + self._lead > -tolerable

    @property
    def is_unseen(self) -> bool:
        """Whether this is a free kernel for which the spectrum does not speak."""
        return self.proposal.blur.is_free and self.hypothesis.explained < FEW_ZEROS

    @property
    def is_refuted(self) -> bool:
        """Whether the spectrum speaks against it."""
        return self.hypothesis.explained <= _BORNE_OUT[0]

    @property
    def merit(self) -> float:
        return self.forecast.gain * (_FREE if self.proposal.blur.is_free else 1) + self._lead

    @property
    def safe_gain(self) -> float:
        """The nearly sure gain, less any handicap. A lead does not add to it."""
        return self.forecast.least_gain + min(self.proposal.lead, 0)

    @property
    def risk(self) -> float:
        """The dB that it may well lose."""
        return max(-self.forecast.least_gain, 0)

    @property
    def _lead(self) -> float:
        """A free kernel can be fitted to anything, so its lead is no more than its gain."""
        lead = self.proposal.lead
        return min(lead, max(self.forecast.gain, 0)) if self.proposal.blur.is_free else lead


class Ranking:
    def __init__(self, pyramid: Pyramid, trial: Trial, pool: Executor) -> None:
        self.pyramid, self.trial, self.pool = pyramid, trial, pool
        self.entries: list[Entry] = []  # the best first
        self.given_up: list[Entry] = []
        self._trail: Blur | None = None

    @property
    def best(self) -> Entry:
        return self.entries[0]

    def add(self, proposals: Iterable[Proposal]) -> list[Entry]:
        """Try these. Returns their entries, the best first."""
        proposals = list(proposals)
        hypotheses = list(self.pool.map(partial(completed, self.pyramid), proposals))
        added = list(map(self._tried, proposals, hypotheses))
        self.entries = _ranked(self.entries + added)
        return _ranked(added)

    def attest(self, trail: Blur) -> None:
        """Lamps have drawn this, so it speaks for all that is like it, now and later."""
        self._trail = trail
        self.entries = _ranked(
            [one._replace(is_attested=self._is_attested(one.proposal)) for one in self.entries]
        )

    def try_variant(self, entry: Entry, proposal: Proposal, lead: float = 0.0) -> Entry:
        """Returns the better of the two, where the variant has this `lead` in dB. The other is given up."""
        variant = self._tried(
            proposal, completed(self.pyramid, proposal), to_beat := entry.forecast.first_gain - lead
        )
        is_ahead = variant.forecast.first_gain > to_beat
        if not is_ahead or (variant.helps, variant.merit + lead) <= (entry.helps, entry.merit):
            self.given_up.append(variant)
            return entry
        self.swap(entry, variant)
        return variant

    def swap(self, entry: Entry, variant: Entry) -> None:
        """With `entry` go those of its kind that it had beaten, but not other free kernels."""
        others, self.entries = [one for one in self.entries if one is not variant], [variant]
        for one in others:
            is_alike = one is entry or (_kind(one) == _kind(entry) and not one.proposal.blur.is_free)
            is_beaten = is_alike and one.merit <= entry.merit
            (self.given_up if is_beaten else self.entries).append(one)
        self.entries = _ranked(self.entries)

    def handicap(self, is_meant: Callable[[Entry], bool], decibels: float) -> None:
        """A lead does not change a trial, so these keep their forecasts."""
        self.entries = _ranked(
            [
                one._replace(proposal=replace(one.proposal, lead=one.proposal.lead - decibels))
                if is_meant(one)
                else one
                for one in self.entries
            ]
        )

    def give_up(self, entries: Iterable[Entry]) -> None:
        dropped = {entry.proposal for entry in entries}
        self.given_up += [entry for entry in self.entries if entry.proposal in dropped]
        self.entries = [entry for entry in self.entries if entry.proposal not in dropped]

    def try_other_tones(self, entry: Entry) -> None:
        """Those that its zeros speak for."""
        evidence = partial(evidence_of_tone, self.pyramid)
        for proposal in sorted(other_tones(self.pyramid, entry.proposal), key=evidence, reverse=True)[:2]:
            if (lead := evidence(proposal) - evidence(entry.proposal)) > -_HOPELESS:
                entry = self.try_variant(entry, proposal, lead)

    def _tried(self, proposal: Proposal, hypothesis: Hypothesis, to_beat: float = -math.inf) -> Entry:
        forecast = self.trial.forecast(hypothesis, self.pool, to_beat)
        return Entry(proposal, hypothesis, forecast, self._is_attested(proposal))

    def _is_attested(self, proposal: Proposal) -> bool:
        if not self._trail or proposal.field or proposal.blur.is_round or not proposal.blur.has_zeros:
            return False
        return correlation(proposal.blur.kernel, self._trail.kernel)[0] > _LIKE_THE_TRAILS


def _kind(entry: Entry) -> tuple[str, bool]:
    return entry.proposal.blur.shape, bool(entry.proposal.field)


def _ranked(entries: list[Entry]) -> list[Entry]:
    """A trial likes a path that has shrunk or broken up. So it loses what it leaves of another's zeros."""
    paths = {
        entry.proposal: evidence_of_zeros(entry.hypothesis.explained)
        for entry in entries
        if not (entry.proposal.blur.is_round or entry.proposal.field)
    }
    helpful = (entry.proposal for entry in entries if entry.helps)
    most = max((paths.get(one, 0) - _BY_CHANCE * one.blur.is_free for one in helpful), default=0)
    behind = {proposal: max(most - evidence, 0) for proposal, evidence in paths.items()}

    def worth(entry: Entry) -> float:
        """Of two that gain about as much, the one that risks less comes first."""
        return entry.merit - entry.risk * entry.helps - behind.get(entry.proposal, 0)

    return sorted(entries, key=lambda entry: (not entry.helps, -worth(entry)))

"""Propose a camera that rolled: fit one path, with a turn, to windows all over the picture."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from ...arrays import Box
from ...passes.heap import return_freed_memory
from ...pixels.tone import Tone
from ...psf.roll import RollField
from ..path import Poses
from ..path_fit import fitted_path
from ..proposal import FEW_ZEROS, Proposal, likeliest_tone
from ..ranking import Entry, Ranking
from ..sweep import even_sweep, levers_of
from ..windows import variety
from .free import reach_of

_SIDE, _CUTS, _WINDOWS, _FEWEST_WINDOWS = 256, (1 / 6, 1 / 3, 1 / 2, 2 / 3, 5 / 6), 14, 4
# The picture is reduced until a kernel's reach is no more than this.
_MOST_REACH = 32
# A roll that moves the corners by fewer pixels than this is none.
_LEAST_ROLL = 2
# A roll is possible, or may be likely, where the patches agree this well with an even sweep.
_ROUGHLY_AGREEING, _AGREEING = 0.6, 0.8
# A roll leads by up to these dB where they agree this much better with a turn than without.
_LEAD, _TURN_SHOWS = 0.8, (0.05, 0.25)
# An even kernel then starts this many times as far behind.
_DOUBT = 3
# A sweep is often read too long, so a second start has this share of it.
# A single kernel is no start: it has shrunk to what all places share, and the path would stay there.
_SHORTER = 0.7
# Each fit threads the path anew, which lets it grow.
_ROUGH_STEPS = (2, math.sqrt(2), math.sqrt(2))


class RollSearch:
    def __init__(self, ranking: Ranking) -> None:
        self._ranking, self._pyramid = ranking, (pyramid := ranking.pyramid)
        self._reach = reach_of(pyramid, is_far=False)
        self._binning = max(pyramid.oversampling, 1 << (self._reach // _MOST_REACH).bit_length())
        levels = pyramid.levels[: self._binning.bit_length() + 1]
        self._sweep, straight = (even_sweep(levels, pyramid.picture.box, turns) for turns in (True, False))
        self._lead = float(np.interp(self._sweep.agreement - straight.agreement, _TURN_SHOWS, (0, _LEAD)))

    @property
    def is_possible(self) -> bool:
        return self._sweep.agreement > _ROUGHLY_AGREEING

    @property
    def is_likely(self) -> bool:
        """Whether the patches alone speak for a roll."""
        return self._sweep.agreement > _AGREEING and self._lead > _LEAD / 2

    def run(self, rival: Entry | None = None) -> None:
        """Adds what it finds. The `rival` is the best single kernel, whose zeros may have shown the tone."""
        if len(self._boxes) < _FEWEST_WINDOWS:
            return
        ranking, pyramid, binning = self._ranking, self._pyramid, self._binning
        tone = likeliest_tone(pyramid, is_a_shake=True)
        if rival and rival.hypothesis.explained >= FEW_ZEROS:
            tone = rival.proposal.tone
        windows, levers = (
            pyramid.windows(self._boxes, binning, tone),
            levers_of(self._boxes, pyramid.picture.box),
        )
        return_freed_memory()

        def roughly(start: Poses) -> Poses:
            for step in _ROUGH_STEPS:
                start = fitted_path(windows, start, levers, step)
            return start

        sweep = self._sweep.poses.scaled(1 / binning)
        paths = list(ranking.pool.map(roughly, (sweep, sweep.scaled(_SHORTER))))
        proposals = [self._proposal(path, tone) for path in paths]
        best = paths[proposals.index(ranking.add(proposals)[0].proposal)]
        ranking.add([self._proposal(fitted_path(windows, best, levers), tone)])

    def doubt_even_kernels(self) -> None:
        """Where the patches show a turn, one kernel that explains no zeros holds in only a part."""
        if self._lead and len(self._boxes) >= _FEWEST_WINDOWS:
            self._ranking.handicap(
                lambda entry: entry.is_unseen and not entry.proposal.field, _DOUBT * self._lead
            )

    @cached_property
    def _boxes(self) -> list[Box]:
        pyramid, side = self._pyramid, _SIDE * self._binning
        if pyramid.shortest_side < 5 * side // 2:
            return []
        boxes = pyramid.overview.spread_boxes(side, _CUTS)[0]
        return sorted(boxes, key=lambda box: -variety(pyramid.light(box, self._binning)[None]).item())[
            :_WINDOWS
        ]

    def _proposal(self, poses: Poses, tone: Tone) -> Proposal:
        (_, _, width, height), binning = self._pyramid.picture.box, self._binning
        corner, (exposure, shifts, turns) = math.hypot(width, height) / 2, poses.scaled(binning)
        field = RollField(exposure, shifts, turns / corner, height, width, binning)
        found = Proposal(field.kernel_at(0, 0), self._pyramid.likeliest_level, tone, scale=binning)
        has_rolled = field.roll * corner > _LEAST_ROLL * binning
        return replace(found, field=field, lead=self._lead) if has_rolled else found

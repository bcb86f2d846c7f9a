"""Search for a shake. One start may end in a letter's shape or in a part of the path, so several run."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ...pixels.tone import Tone
from ...psf.kernels import correlation
from ..free_kernel import DENSE_PAPER, USUAL_PAPER
from ..proposal import Proposal, completed, evidence_of_tone, furthest_tone, likeliest_tone, other_tones
from ..pyramid import Pyramid
from ..ranking import Entry, Ranking
from .free import Start, refined, sought, swept, traced

# The last pair of starts is spared once so many kernels are this alike.
_AGREEING, _ALIKE = 3, 0.93
_TONES_TRIED = 3
# A kernel starts up to these dB behind in a picture that does not look shaken.
_UNLIKELY = 1.0
# One that is only this like its own path has taken on the scene's shapes, and starts twice as far behind.
_NO_PATH = (0.7, 0.82)
# Unless it explains this share of the zeros. Then it is the path that went astray.
_VOUCHED_FOR = (0.27, 0.37)
# Each pair runs side by side.
PAIRS = (
    (Start(USUAL_PAPER, from_gaussian=True), Start(USUAL_PAPER / 2, is_far=True)),
    (Start(USUAL_PAPER), Start(DENSE_PAPER)),
    (Start(USUAL_PAPER), Start(0)),
)
STEPS = len(PAIRS) + 1


def search(ranking: Ranking, promise: float) -> Iterator[None]:
    """Adds what it finds, and yields after each step. It gives up if the first gain less than `promise`."""
    pyramid, level = ranking.pyramid, ranking.pyramid.likeliest_level
    lead = float(np.interp(pyramid.moved, (0, 1 / 2), (-_UNLIKELY, 0)))
    tone = likeliest_tone(pyramid, is_a_shake=True)

    def pair(number: int, *tones: Tone) -> list[Proposal]:
        found = ranking.pool.map(partial(sought, pyramid), PAIRS[number], tones, (number, number))
        return [entry.proposal for entry in ranking.add(replace(one, lead=lead) for one in found)]

    path_from_a_line = ranking.pool.submit(swept, pyramid, tone)
    found = pair(0, tone, tone)
    bent = ranking.add([replace(path_from_a_line.result(), lead=lead)])[0].proposal
    found.append(bent)
    if _free(ranking)[0].forecast.gain < promise:
        return
    yield
    # In a wrong tone a search ends in a peak, which says nothing of the right one. So each side is searched.
    found += pair(1, furthest_tone(tone, is_steeper=True), tone)
    settled = _in_its_best_tone(ranking)
    yield
    if sum(_are_alike(settled, one) for one in found) < _AGREEING:
        pair(2, furthest_tone(tone, is_steeper=False), settled.tone)
        if not _are_alike(settled, _leader(ranking).proposal):
            _in_its_best_tone(ranking)
        yield
    leader = _leader(ranking)
    start = leader.proposal
    is_page = pyramid.grain(level, start.tone).is_page
    refits = [traced, refined, partial(refined, paper=DENSE_PAPER * is_page)]
    path, *free = ranking.pool.map(lambda refit: refit(pyramid, start), refits)
    free = [replace(one, lead=lead - _doubt(pyramid, one, path)) for one in free]
    # Where the leader is a path itself, only its second fit can have gone astray.
    if start is not bent:
        start = replace(start, lead=lead - _doubt(pyramid, start, path))
    ranking.give_up(entry for entry in _free(ranking) if entry is not leader and not entry.is_attested)
    # A lead does not change the trial, so the leader keeps its forecast.
    ranking.swap(leader, leader._replace(proposal=start))
    ranking.add([path, *free])
    yield


def _doubt(pyramid: Pyramid, free: Proposal, path: Proposal) -> float:
    doubt = np.interp(correlation(free.blur.kernel, path.blur.kernel)[0], _NO_PATH, (2 * _UNLIKELY, 0))
    return float(doubt * np.interp(completed(pyramid, free).explained, _VOUCHED_FOR, (1, 0)))


def _leader(ranking: Ranking) -> Entry:
    """A trial likes a kernel that has shrunk to a peak, and the zeros do not."""
    evidence = partial(evidence_of_tone, ranking.pyramid)
    return max(_free(ranking), key=lambda entry: entry.forecast.gain + evidence(entry.proposal))


def _in_its_best_tone(ranking: Ranking) -> Proposal:
    """The leader. A kernel takes on some of its tone, so it is fitted again in each."""
    pyramid, leader = ranking.pyramid, _leader(ranking).proposal

    def refitted(proposal: Proposal) -> tuple[float, Proposal]:
        proposal = refined(pyramid, proposal, is_quick=True)
        return evidence_of_tone(pyramid, proposal), proposal

    fits = ranking.pool.map(refitted, [leader, *other_tones(pyramid, leader)])
    ranking.add(proposal for _, proposal in sorted(fits, key=lambda fit: -fit[0])[:_TONES_TRIED])
    return _leader(ranking).proposal


def _are_alike(one: Proposal, other: Proposal) -> bool:
    return correlation(one.blur.kernel, other.blur.kernel)[0] > _ALIKE


def _free(ranking: Ranking) -> list[Entry]:
    return [entry for entry in ranking.entries if entry.proposal.blur.is_free and not entry.proposal.field]

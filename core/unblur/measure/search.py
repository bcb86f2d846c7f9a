"""Search for a free kernel. One search may end in a letter's shape or a part of the path, so several run."""

import math
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..cores import cores
from ..psf.kernels import centred, rescaled, softened
from ..psf.shake import Shake
from .proposers.shake import polished, propose_shake
from .trial import Candidate, Trial

_LEAST_REACH, _LONGEST_UNREDUCED_REACH, _MOST_REACH = 15, 32, 72
_SMALLEST_SIDE, _SIDE = 384, 512
# A shake with a faint tail reads this much shorter than it is.
_FURTHER = 1.7
_ALIKE = 0.93
# In a path this many pixels thick, any fine pattern comes from noise.
_THICK = (4.5, 7)


class _Start(NamedTuple):
    paper: float  # see Outlines
    from_gaussian: bool = False
    is_far: bool = False  # it reaches further, on a reduced picture


class _Found(NamedTuple):
    merit: float
    kernel: Array
    start: _Start


_ON_SOME_PAPER, _ON_FIRM_PAPER = _Start(0.5, from_gaussian=True), _Start(1.5)
_FAR, _FAR_ON_PAPER = _Start(0, is_far=True), _Start(1.5, is_far=True)
_LAST = _Start(0.15, from_gaussian=True), _Start(0.5)
# Each pair runs side by side, and the next only if no second search has come to the best kernel.
_PAIRS = (_ON_SOME_PAPER, _FAR), (_ON_FIRM_PAPER, _FAR_ON_PAPER), _LAST
# A shake that the reading has missed is mostly long and soft.
_PAIRS_IF_UNLIKELY = (_FAR, _FAR_ON_PAPER), (_ON_SOME_PAPER, _ON_FIRM_PAPER), _LAST


def free_kernel(trial: Trial, promise: float | None = None) -> Candidate:
    """Where a shake is unlikely, the search gives up as soon as its best kernel gains less than `promise`."""
    found: list[_Found] = []
    with ThreadPoolExecutor(min(cores(), 2)) as pool:
        for starts in _PAIRS if promise is None else _PAIRS_IF_UNLIKELY:
            found += pool.map(lambda start: _sought(trial, start), starts)
            best, *others = sorted(found, key=lambda one: -one.merit)
            if promise is not None and (gain := trial.zeros.fit(best.kernel).gain) < promise:
                return Candidate(Shake(best.kernel), gain)
            if any(_likeness(best.kernel, other.kernel) > _ALIKE for other in others):
                break
    is_long = _reach(trial, is_far=False) > _LONGEST_UNREDUCED_REACH
    side, rounds = (_SIDE + 128, 4) if is_long else (_SIDE, 9)
    kernel = polished(trial.window(side), best.kernel, bool(best.start.paper), rounds)
    if (thickness := Shake(kernel).thickness) > _THICK[0]:
        kernel = softened(kernel, float(np.interp(thickness, _THICK, (0, 0.9))))
    return Candidate(Shake(kernel), trial.zeros.fit(kernel).gain)


def _sought(trial: Trial, start: _Start) -> _Found:
    reach = _reach(trial, start.is_far)
    binning = 2 if start.is_far or reach > _LONGEST_UNREDUCED_REACH else 1
    window = trial.window(min(max(13 * reach // binning, _SMALLEST_SIDE), _SIDE), binning)
    guess = trial.gaussian.scaled(1 / binning).kernel if start.from_gaussian else None
    kernel = polished(
        window, propose_shake(window, reach // binning, start.paper, guess), bool(start.paper), 2
    )
    if binning > 1:
        kernel = centred(rescaled(kernel, binning, len(kernel) + 1))
        kernel = polished(trial.window(_SMALLEST_SIDE), kernel, bool(start.paper), 2)
    return _Found(trial.merit(kernel), kernel, start)


def _reach(trial: Trial, is_far: bool) -> int:
    reach = max(math.ceil(2.6 * trial.gaussian.widest + 5), _LEAST_REACH)
    reach = max(int(_FURTHER * reach), 2 * _LEAST_REACH) if is_far else reach
    return min(reach, _MOST_REACH, trial.shortest_side // 4)


def _likeness(one: Array, other: Array) -> float:
    """Their correlation at the best shift, less what is finer than a pixel."""
    one, other = softened(one, 0.7), softened(other, 0.7)
    shape = (len(one) + len(other),) * 2
    crossed = np.fft.irfft2(np.fft.rfft2(one, shape) * np.fft.rfft2(other, shape).conj(), shape)
    return float(crossed.max() / (np.linalg.norm(one) * np.linalg.norm(other)))

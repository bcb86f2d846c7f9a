"""Propose a camera that rolled: fit one path, with a turn, to windows all over the picture."""

import math
from functools import partial

import numpy as np

from ...arrays import Array
from ...psf.roll import RollField
from ..free_kernel import USUAL_PAPER, polished, sought_kernel
from ..path import Poses
from ..path_fit import fitted_path
from ..poses import poses_through
from ..proposal import FEW_ZEROS, Proposal, likeliest_tone
from ..ranking import Ranking
from ..sweep import even_sweep, levers_of
from ..windows import variety

_SIDE, _CUTS, _WINDOWS, _FEWEST_WINDOWS = 256, (1 / 6, 1 / 3, 1 / 2, 2 / 3, 5 / 6), 14, 4
# The picture is reduced until a kernel's reach is no more than this.
_MOST_REACH = 32
# A kernel that covers more pixels than this many times its reach was fitted to noise.
_THICKEST = 7
# A roll that moves the corners by fewer pixels than this is none.
_LEAST_ROLL = 2
# Where the patches agree this well with an even sweep, the windows' own kernels are not sought.
_AGREEING = 0.8
# Each fit threads the path anew, which lets it grow.
_ROUGH_STEPS = (2, 2, math.sqrt(2))


def search(ranking: Ranking, reach: int) -> None:
    """Adds what it finds. `reach` is that of a usual kernel in the picture."""
    pyramid, rival = ranking.pyramid, ranking.best.proposal
    (_, _, width, height), tone, level = pyramid.picture.box, rival.tone, pyramid.likeliest_level
    tone = likeliest_tone(pyramid, level) if ranking.best.hypothesis.explained < FEW_ZEROS else tone
    binning = max(pyramid.oversampling, 1 << (reach // _MOST_REACH).bit_length())
    if pyramid.shortest_side < 5 * _SIDE * binning // 2:
        return
    if len(boxes := pyramid.overview.spread_boxes(_SIDE * binning, _CUTS)[0]) < _FEWEST_WINDOWS:
        return
    boxes = sorted(boxes, key=lambda box: -variety(pyramid.light(box, binning)[None]).item())[:_WINDOWS]
    windows, corner = pyramid.windows(boxes, binning, tone), math.hypot(width, height) / 2
    levers = levers_of(boxes, pyramid.picture.box)
    fitted = partial(fitted_path, windows, levers=levers)

    def roughly(start: Poses) -> Poses:
        for step in _ROUGH_STEPS:
            start = fitted(start, step=step)
        return start

    def proposal(poses: Poses) -> Proposal:
        exposure, shifts, turns = poses.scaled(binning)
        field = RollField(exposure, shifts, turns / corner, height, width, binning)
        has_rolled = field.roll * corner > _LEAST_ROLL * binning
        return Proposal(field.kernel_at(0, 0), level, tone, field if has_rolled else None, scale=binning)

    paper = pyramid.grain(level, tone).is_page * USUAL_PAPER

    def local_kernel(number: int) -> Array:
        window = windows.of([number])
        return polished(window, sought_kernel(window, reach // binning, paper), 2)

    sweep, agreement = even_sweep(pyramid.levels[: binning.bit_length() + 1], pyramid.picture.box)
    kernels = list(ranking.pool.map(local_kernel, range(len(boxes) * (agreement < _AGREEING))))
    thin = [n for n, kernel in enumerate(kernels) if np.square(kernel).sum() * _THICKEST * reach > binning]
    clouds = [poses_through([kernels[n] for n in thin], levers[thin])] if len(thin) >= _FEWEST_WINDOWS else []
    # A slight roll lies near the best single kernel.
    starts = (sweep.scaled(1 / binning), *clouds, Poses.of_kernel(rival.blur.scaled(1 / binning).kernel))
    paths = list(ranking.pool.map(roughly, starts))
    proposals = [proposal(path) for path in paths]
    best = ranking.add(proposals)[0]
    ranking.add([proposal(fitted(paths[proposals.index(best.proposal)]))])

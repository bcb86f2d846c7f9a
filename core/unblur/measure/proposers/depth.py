"""Propose a depth map of defocus: try a ladder of discs everywhere, and keep the best at each place."""

import math
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np

from ...arrays import Array, Box, box_mean, resampling
from ...fourier import quick_length
from ...networks import score
from ...networks.weights import load_weights
from ...passes.auto import AutoPasses
from ...passes.cells import RIM
from ...passes.place import Place
from ...passes.schedule import auto_passes
from ...pixels.picture import Picture
from ...pixels.tone import LIGHT, Tone
from ...psf.disc import Disc
from ...psf.sizes import DEPTH_STEP, SizeField
from ..proposal import Proposal, completed
from ..pyramid import Pyramid

# The first rung is a sharp picture's own blur, as R, and is left alone.
_SHARP, _RUNGS = 2.7, 10
_TILE, _MARGIN = 352, 36
# The map has one value for so many blocks each way, and is smoothed over this radius.
_BLOCKS, _AROUND = 2, 2
# A rung counts e times more for each of these many dB.
_TEMPERATURE = 0.02
# The user has asked for it.
_LEAD = 2.0


def propose_depth(pyramid: Pyramid, tone: Tone, pool: Executor) -> list[Proposal]:
    # A lens mixes light, though a mixture of depths may read as a lower power.
    tone = replace(tone, power=LIGHT) if tone.power > 0 else tone
    picture, level = pyramid.picture, pyramid.likeliest_level
    sizes = _SHARP * DEPTH_STEP ** np.arange(_RUNGS)
    corners = list(product(*(range(0, length, _TILE) for length in picture.box[:1:-1])))
    cell = _BLOCKS * score.BLOCK
    rows, columns = (math.ceil(length / cell) for length in picture.box[:1:-1])
    gains = np.zeros((_RUNGS, rows + _TILE // cell, columns + _TILE // cell), np.float32)
    for size, plane in zip(sizes[2:], gains[2:], strict=True):
        proposal = Proposal(Disc.of_size(size), level, tone)
        passes = auto_passes(proposal.blur, completed(pyramid, proposal, "depth"))
        assert isinstance(passes, AutoPasses)
        for (top, left), found in zip(
            corners, pool.map(partial(_gains, picture, passes), corners), strict=True
        ):
            plane[top // cell :, left // cell :][: len(found), : len(found)] = found
    gains[1] = gains[2] / 2
    gains = box_mean(gains[:, :rows, :columns], _AROUND)
    weights = np.exp((gains - gains.max(0)) / _TEMPERATURE)
    rungs = np.tensordot(np.arange(_RUNGS), weights, 1) / weights.sum(0)
    side = max(rows, columns, 2)
    down, across = (resampling(count, side, (count - 1) / (side - 1)) for count in (rows, columns))
    rungs, least = down @ rungs @ across.T, math.floor(rungs.min())
    # The zones then lie on the rungs.
    rungs.flat[rungs.argmax()] = max(math.ceil(rungs.max()), least + 1) - 1e-6
    field = SizeField(DEPTH_STEP ** (rungs - least).clip(0), "depth", aspect=columns / rows)
    return [Proposal(Disc.of_size(sizes[least]), level, tone, field, lead=_LEAD)]


def _gains(picture: Picture, passes: AutoPasses, corner: tuple[int, int]) -> Array:
    unseen = 2 * RIM + score.MARGIN * score.BLOCK
    margin = (quick_length(_TILE + 2 * (unseen + _MARGIN)) - _TILE) // 2 - unseen
    tile = Box(corner[1], corner[0], _TILE, _TILE).grown(unseen + margin)
    with np.errstate(over="ignore", invalid="ignore"):
        symptoms = passes.symptoms(picture.light(tile, 64), Place.of(tile, picture.box), margin)
    found = score.each_block(load_weights("score"), symptoms[None], passes.score_facts[None])[1][
        0, ..., score.LOCAL_GAIN
    ]
    return np.asarray(found.reshape(-1, _BLOCKS, len(found) // _BLOCKS, _BLOCKS).mean((1, 3)))

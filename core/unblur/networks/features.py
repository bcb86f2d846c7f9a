"""Statistics of each patch, from which `estimator.py` reads its blur and noise.

A spectrum alone cannot tell a blur from a soft subject, or dust from detail. So the features also say how
the steepest slopes fall as blur is added, and how sparse each band is.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from ..arrays import Array, singles
from ..fourier import frequencies
from ..pixels.tone import to_lightness
from ..spectrum import transform

SIDE = 128
_SCALES = (0.55, 0.85, 1.3, 2.0, 3.2, 5.2)  # σ
_RINGS = np.array([1.5, 2.6, 4, 5.5, 7.5, 10, 13, 16.5, 20.5, 25, 30, 35.5, 42, 49, 56, 64, 91]) / SIDE
_SAMPLES, _BLOCK = 60, 6
_TINY = np.float32(1e-12)


class Features(NamedTuple):
    """A row for each patch.

    even: stay the same when the patch is mirrored or transposed.
    upright: rows against columns, which change sign when it is transposed.
    slanted: one diagonal against the other, which change sign when it is mirrored.
    """

    even: Array
    upright: Array
    slanted: Array

    def of(self, patches: Array | slice) -> "Features":
        return Features(*(part[patches] for part in self))


def gather_features(light: Array) -> Features:
    """`light` is N×C×H×W, from 0 to about 1. Patches smaller than SIDE are mirrored up to it."""
    share = light.shape[2] * light.shape[3] / SIDE**2
    if share < 1:
        light = np.pad(light, [(0, 0), (0, 0), *((0, SIDE - n) for n in light.shape[2:])], "symmetric")
    lightness = to_lightness(light)
    axes = main_colours(lightness)
    plane, seen = (np.einsum("nc,nchw->nhw", axes, planes) for planes in (light, lightness))
    overall = np.c_[
        np.full(len(light), share),
        np.abs(axes.sum(1)),
        _overall_features(lightness, seen),
        np.log(plane.std((1, 2)) + 1e-5),
    ]
    parts = [_spectrum_features(plane), _slope_features(plane), _slope_features(seen)]
    even, upright, slanted = (np.hstack(group) for group in zip(*parts, strict=True))
    return Features(*(part.astype(np.float32) for part in (np.hstack([overall, even]), upright, slanted)))


def main_colours(patches: Array) -> Array:
    """For each N×C×H×W patch, the weights of the channels that hold its detail. For grey they sum to 1."""
    channels = patches.shape[1]
    coarse = sum(
        patches[:, :, y : y - 3 or None : 4, x : x - 3 or None : 4]
        for y, x in ((0, 0), (1, 2), (2, 1), (3, 3))
    )
    steps = np.concatenate(
        [np.diff(coarse, axis=axis).reshape(len(patches), channels, -1) for axis in (2, 3)], 2
    )
    # Grey wins a tie.
    spread = steps @ steps.swapaxes(1, 2) + 1e-9
    axes = np.linalg.eigh(spread)[1][..., -1] / np.sqrt(channels)
    return (axes * np.where(axes.sum(1, keepdims=True) < 0, -1, 1)).astype(np.float32)


def _overall_features(lightness: Array, seen: Array) -> Array:
    finest = np.diff(np.diff(lightness[..., 3:-3, 3:-3], 2, -1), 2, -2)
    shared = np.square(finest.mean(1)).reshape(-1, 10, 12, 10, 12).mean((2, 4)).reshape(len(seen), -1)
    single = np.square(finest).mean(1).reshape(-1, 10, 12, 10, 12).mean((2, 4)).reshape(len(seen), -1)
    sparse = lightness[:, :, ::2, ::2].reshape(len(seen), -1)
    levels = np.sort(sparse.reshape(len(seen), lightness.shape[1], -1).mean(1))[:, [40, 400, 2048, -400, -40]]
    return np.c_[
        np.log(np.sort(shared)[:, [10, 30, 70]] + 1e-7),
        np.log(np.sort(single)[:, [10, 30, 70]] + 1e-7),
        levels,
        np.sqrt((np.abs(sparse - 0.995) < 0.002).mean(1)),
        np.sqrt((sparse < 0.003).mean(1)),
        np.log(seen.std((1, 2)) + 1e-5),
        _blockiness(seen),
    ]


def _blockiness(planes: Array) -> Array:
    """How much the steps between pixels repeat every 8, as JPEG's blocks make them, on any grid."""
    found = np.full(len(planes), 1e-3)
    for axis in (1, 2):
        steps = np.sqrt(np.abs(np.diff(planes, 3, axis))).mean(3 - axis)
        waves = np.exp(2j * np.pi * np.outer(np.arange(steps.shape[1]), [1 / 8, 2 / 8, 3 / 8]))
        found += np.abs((steps - steps.mean(1, keepdims=True)) @ waves).mean(1) / (steps.sum(1) + _TINY)
    return np.log(found)


def _spectrum_features(planes: Array) -> Features:
    """The logarithm of power in rings: its mean, its spread, and how it goes round the ring."""
    spectra = transform(planes)
    power = (spectra.real**2 + spectra.imag**2).reshape(len(planes), -1)
    power /= power.mean(1, keepdims=True) + _TINY
    logs, weights = np.log(power + 1e-8), _ring_weights()
    mean, upright, slanted, cross, twisted = (logs @ part for part in weights)
    spread = np.sqrt(np.maximum((logs * logs) @ weights[0] - mean**2, 0))
    peaked = np.log(power @ weights[0] + 1e-8) - mean
    even = [mean[:, ::3], np.diff(mean), spread, peaked, cross, np.hypot(cross, twisted)]
    return Features(np.hstack([*even, np.hypot(upright, slanted)]), upright, slanted)


@cache
def _ring_weights() -> Array:
    down, across = np.meshgrid(*frequencies((SIDE, SIDE)), indexing="ij")
    ring = np.searchsorted(_RINGS, np.hypot(down, across)).reshape(-1, 1) == np.arange(1, len(_RINGS))
    # The half plane holds every column but the first and last once for two.
    ring = ring * np.where((across == 0) | (across == 0.5), 0.5, 1).reshape(-1, 1)
    ring /= ring.sum(0)
    angle = np.arctan2(-down, across).reshape(-1, 1)
    waves = [wave(turns * angle) for turns in (2, 4) for wave in (np.cos, np.sin)]
    return singles([ring, *(ring * (wave - (ring * wave).sum(0)) for wave in waves)])


def _slope_features(planes: Array) -> Features:
    """At each scale: the slopes in four directions, and the curvature."""
    count = len(planes)
    planes = planes - planes.mean((1, 2), keepdims=True)
    planes /= planes.std((1, 2), keepdims=True) + 1e-6
    even, norms, finer = [], [], None
    for smooth, slope, bend in map(_scale_filters, _SCALES):
        rows = smooth @ planes
        across, down = (rows @ slope.T).reshape(count, -1), (slope @ planes @ smooth.T).reshape(count, -1)
        curvature = (rows @ bend.T + bend @ planes @ smooth.T).reshape(count, -1)
        squares = np.stack([across, down, 0.7071 * (across - down), 0.7071 * (across + down)], 1) ** 2
        norms.append(_norms(squares))
        steepness, energy = squares[:, 0] + squares[:, 1] + _TINY, curvature * curvature
        local = energy.reshape(count, -1, _BLOCK, _SAMPLES // _BLOCK, _BLOCK).mean((2, 4)).reshape(count, -1)
        local = np.sqrt(local + _TINY)
        deviation = np.sqrt(energy.mean(1) + _TINY)
        bend_norms = _norms(energy[:, None])[..., 0] - np.log(deviation)[:, None]
        even += [np.log(deviation), *bend_norms.T, *np.log(np.sort(local)[:, [8, 40]].T / deviation)]
        even += [np.arcsinh((energy * curvature).mean(1) / deviation**3)]
        even += [_weighted(curvature, steepness**2) / deviation]
        if finer:
            even += [*_edge_ratios(finer[0], steepness).T, _correlation(finer[1], local)]
            even += [_weighted(curvature, finer[0] ** 2) / deviation]
        finer = steepness, local
    slopes = np.stack(norms, 1)  # N × scale × norm × direction
    upright, slanted = slopes[..., 0] - slopes[..., 1], slopes[..., 2] - slopes[..., 3]
    mean, cross = slopes.mean(3), slopes[..., :2].mean(3) - slopes[..., 2:].mean(3)
    # The net would otherwise have to find these small differences between large numbers.
    groups = [
        np.diff(mean, axis=1),
        np.diff(mean[:, ::2], axis=2),
        cross[..., 1:],
        np.hypot(upright, slanted)[..., 1],
    ]
    upright, slanted = (
        np.concatenate([part[:, 2:3], np.diff(part, axis=1)], 1) for part in (upright, slanted)
    )
    return Features(
        np.hstack([np.transpose(even), *(group.reshape(count, -1) for group in groups)]),
        upright.reshape(count, -1),
        slanted.reshape(count, -1),
    )


@cache
def _scale_filters(sigma: float) -> tuple[Array, Array, Array]:
    """Matrices that take a Gaussian's mean, slope and curvature at every second pixel of a patch."""
    offsets = np.arange(-SIDE, 2 * SIDE) - (4.0 + 2 * np.arange(_SAMPLES))[:, None]
    smooth = np.exp(-0.5 * (offsets / sigma) ** 2)
    smooth /= smooth.sum(1, keepdims=True)
    before, after = np.roll(smooth, -1, 1), np.roll(smooth, 1, 1)
    filters = np.stack([smooth, (after - before) * sigma / 2, (after + before - 2 * smooth) * sigma**2])
    left, middle, right = np.split(np.where(np.abs(filters) < 1e-7, 0, filters), 3, 2)
    smooth, slope, bend = singles(middle + left[..., ::-1] + right[..., ::-1])
    return smooth, slope, bend


def _norms(squares: Array) -> Array:
    """The logarithms of the 1-, 4- and 8-norms over the last axis, as a new second axis."""
    scale = squares.mean(-1, keepdims=True) + _TINY
    # Held above 0, since tiny powers are slow to compute with.
    squares = (squares / scale).clip(1e-8, np.inf)
    fourth = squares * squares
    means = np.stack([np.sqrt(squares).mean(-1), fourth.mean(-1), (fourth * fourth).mean(-1)], 1)
    return np.log(means) / singles([[1], [4], [8]]) + np.log(scale[:, None, :, 0]) / 2


def _edge_ratios(fine: Array, coarse: Array) -> Array:
    """How much steeper the edges are at the finer scale. Of one edge that gives σ, whatever its contrast."""
    edges = np.argpartition(coarse, -200)[:, -200:]
    ratios = np.take_along_axis(fine, edges, 1) / np.take_along_axis(coarse, edges, 1)
    return np.log(np.sort(ratios)[:, [20, 100, 180]])


def _weighted(values: Array, weights: Array) -> Array:
    return (values * weights).sum(1) / (weights.sum(1) + 1e-30)


def _correlation(one: Array, other: Array) -> Array:
    one, other = (part - part.mean(1, keepdims=True) for part in (one, other))
    return (one * other).mean(1) / (one.std(1) * other.std(1) + _TINY)

"""The edges of generated scans beside the tone curve of their blur, for `fit_edges.py`."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from unblur.arrays import singles
from unblur.networks.edges import LEAST_SIGMA
from unblur.networks.features import SIDE
from unblur.networks.profiles import edge_profiles

from .answers import true_response, true_sigmas
from .estimator_cases import Case, kept_cases
from .optics import convolve, gaussian
from .recording import to_levels, to_light
from .scans import Scan, any_scan, camera_scan, careful_scan
from .scenes import Random
from .stock import stock_scene

PROFILES = 64
# Few real blurs are not in light, but here those are drawn more often.
_IN_LIGHT = 0.3
_SCANNERS: tuple[Callable[..., Scan], ...] = (
    *[partial(any_scan, widest=5, in_light=_IN_LIGHT)] * 4,
    *[partial(careful_scan, widest=5, in_light=_IN_LIGHT)] * 4,
    *[camera_scan] * 2,
)
# Ink spreads in density, not in light, and that is no blur. This share of the scenes have such edges.
_SPREAD = 0.6
# The estimator misreads log σ by about this, and a picture is reduced where σ is above the second.
_MISREAD, _WIDEST = 0.13, 4.5


def all_cases(folder: Path, seed: int, scenes: int, turns: int, photographs: Path | None) -> Case:
    """Each array has a row for each scan."""
    return kept_cases(
        folder / f"profiles-{seed}", partial(_scene_cases, folder, seed, scenes, photographs), turns
    )


def _scene_cases(folder: Path, seed: int, scenes: int, photographs: Path | None, turn: int) -> list[Case]:
    scene = stock_scene(folder, seed, number := turn % scenes, photographs)[1]
    random, cases = np.random.default_rng([seed, 5, turn]), []
    for scanner in _SCANNERS:
        top, left = random.integers(len(scene) - 2 * SIDE + 1, size=2)
        part = scene[top:, left:][: 2 * SIDE, : 2 * SIDE]
        if random.random() < _SPREAD:
            part = to_light(convolve(to_levels(part.clip(0, 1)), gaussian(random.uniform(0.3, 0.8))))
        cases.append(_case(random, scanner(random, part)))
    return [case | {"scene": np.array(number)} for case in cases if case["sigma"] > LEAST_SIGMA]


def _case(random: Random, scan: Scan) -> Case:
    sigmas = np.hypot(true_sigmas(true_response(scan, 1)), np.percentile(scan.depth[::4, ::4], 20))
    sigma = np.exp(np.log(sigmas).mean() + random.normal(0, _MISREAD))
    light = to_light(np.arange(256, dtype=np.float32))[scan.pixels].mean(2)
    if sigma > _WIDEST:
        light, sigma = light.reshape(SIDE, 2, SIDE, 2).mean((1, 3)), sigma / 2
    patches = light.reshape(-1, SIDE, len(light) // SIDE, SIDE).swapaxes(1, 2).reshape(-1, 1, SIDE, SIDE)
    profiles = edge_profiles(patches, float(sigma), PROFILES)
    return {
        "profiles": profiles[np.arange(PROFILES) % len(profiles)].astype(np.float16),
        "sigma": singles(sigma),
        "power": singles(scan.power),
        "contrast": singles(scan.contrast),
    }

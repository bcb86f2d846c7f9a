"""The features of generated scans before and after `auto`, for `fit_restored.py`."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from unblur.passes.schedule import auto_passes, softness
from unblur.passes.tiles import run_passes
from unblur.pixels.curve import SRGB
from unblur.pixels.picture import Picture

from .estimator_cases import Case, kept_cases, scan_case
from .proposals import likely_winner
from .scans import Scan, any_scan, careful_scan
from .scenes import Random
from .stock import stock_scene

_WIDEST_SIGMA = 4.5
# A scan that keeps more of its error than this has hardly been restored.
_MOST_ERROR_LEFT = 0.92
_ROUND = ("gaussian", "skirt", "disc")


def all_pairs(folder: Path, seed: int, scenes: int, turns: int) -> Case:
    """Each array has a row for each scan, and one for its restoration."""
    return kept_cases(folder / f"restored-{seed}", partial(scene_pairs, folder, seed, scenes), turns)


def scene_pairs(folder: Path, seed: int, scenes: int, turn: int) -> list[Case]:
    scene = stock_scene(folder, seed, number := turn % scenes)[1]
    random, cases = np.random.default_rng([seed, 3, turn]), []
    for scanner in (careful_scan, careful_scan, any_scan):
        scan = scanner(random, scene, _WIDEST_SIGMA)
        if restored := _restored(random, scan):
            cases.append(scan_case(random, scan, 1) | {"restored": np.array(False)})
            cases.append(scan_case(random, restored, 1) | {"restored": np.array(True)})
    return [case | {"scene": np.array(number)} for case in cases]


def _restored(random: Random, scan: Scan) -> Scan | None:
    found = likely_winner(random, scan, scan.optics) if scan.optics in _ROUND else None
    if not found or not found.blur:
        return None
    pixels = run_passes(Picture.of(scan.pixels, SRGB), auto_passes(found.blur, found), softness(found.blur))
    has_helped = np.std(pixels - scan.truth) < _MOST_ERROR_LEFT * np.std(scan.pixels - scan.truth)
    return replace(scan, pixels=pixels) if has_helped else None

"""The features of generated scans before and after `auto`, for `fit_restored.py`."""

import warnings
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

import unblur

from .estimator_cases import Case, kept_cases, scan_case
from .scans import Scan, any_scan, careful_scan
from .stock import stock_scene

_WIDEST_SIGMA = 4.5
# A scan that keeps more of its error than this has hardly been restored.
_MOST_ERROR_LEFT = 0.92
_SHAPES = {"gaussian": "gaussian", "skirt": "gaussian", "disc": "disc"}


def all_pairs(folder: Path, seed: int, scenes: int, turns: int) -> Case:
    """Each array has a row for each scan, and one for its restoration."""
    return kept_cases(folder / f"restored-{seed}", partial(scene_pairs, folder, seed, scenes), turns)


def scene_pairs(folder: Path, seed: int, scenes: int, turn: int) -> list[Case]:
    scene = stock_scene(folder, seed, number := turn % scenes)[1]
    random, cases = np.random.default_rng([seed, 3, turn]), []
    for scanner in (careful_scan, careful_scan, any_scan):
        scan = scanner(random, scene, _WIDEST_SIGMA)
        if restored := _restored(scan):
            cases.append(scan_case(random, scan, 1) | {"restored": np.array(False)})
            cases.append(scan_case(random, restored, 1) | {"restored": np.array(True)})
    return [case | {"scene": np.array(number)} for case in cases]


def _restored(scan: Scan) -> Scan | None:
    if scan.optics not in _SHAPES:
        return None
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", unblur.UnblurWarning)
        pixels = unblur.restore(scan.pixels, shape=_SHAPES[scan.optics])
    has_helped = np.std(pixels - scan.truth) < _MOST_ERROR_LEFT * np.std(scan.pixels - scan.truth)
    return replace(scan, pixels=pixels) if has_helped else None

"""The features of generated scans before and after `auto`, for `fit_restored.py`."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from unblur.measure.proposal import completed
from unblur.measure.pyramid import Pyramid, read_pyramid
from unblur.passes.schedule import auto_passes, softness
from unblur.passes.tiles import run_passes
from unblur.pixels.curve import SRGB
from unblur.pixels.picture import Picture

from .estimator_cases import Case, kept_cases, scan_case
from .proposals import of_its_shape, unguarded
from .scans import Scan, any_scan, careful_scan
from .scenes import Random
from .stock import stock_scene

_WIDEST_SIGMA = 4.5
# A scan that keeps more of its error than this has hardly been restored.
_MOST_ERROR_LEFT = 0.92
_ROUND = ("gaussian", "skirt", "disc")


def all_pairs(folder: Path, seed: int, scenes: int, turns: int, photographs: Path | None) -> Case:
    """Each array has a row for each scan, and one for its restoration."""
    return kept_cases(
        folder / f"restored-{seed}", partial(scene_pairs, folder, seed, scenes, photographs), turns
    )


def scene_pairs(folder: Path, seed: int, scenes: int, photographs: Path | None, turn: int) -> list[Case]:
    scene = stock_scene(folder, seed, number := turn % scenes, photographs)[1]
    random, cases = np.random.default_rng([seed, 3, turn]), []
    for scanner in (careful_scan, careful_scan, any_scan):
        scan = scanner(random, scene, _WIDEST_SIGMA)
        if restored := _restored(random, scan):
            cases.append(scan_case(random, scan, 1) | {"restored": np.array(False)})
            cases.append(scan_case(random, restored, 1) | {"restored": np.array(True)})
    return [case | {"scene": np.array(number)} for case in cases]


def _restored(random: Random, scan: Scan) -> Scan | None:
    picture = Picture.of(scan.pixels, SRGB)
    if scan.optics not in _ROUND or not isinstance(pyramid := read_pyramid(picture), Pyramid):
        return None
    proposal = of_its_shape(random, pyramid, scan.optics, scan.kernel)
    passes = unguarded(auto_passes(proposal.blur, completed(pyramid, proposal)))
    pixels = run_passes(picture, passes, softness(proposal.blur), threads=1)
    has_helped = np.std(pixels - scan.truth) < _MOST_ERROR_LEFT * np.std(scan.pixels - scan.truth)
    return replace(scan, pixels=pixels) if has_helped else None

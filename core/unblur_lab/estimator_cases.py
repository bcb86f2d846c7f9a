"""The features of generated scans beside their right answers, for `fit_estimator.py`."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from unblur.arrays import Array, singles
from unblur.networks.estimator import OPTICS
from unblur.networks.features import SIDE, gather_features
from unblur.pixels.tone import to_lightness

from .answers import boosted_noise, true_response, true_sigmas
from .photographs import any_photograph, edge_sigmas
from .recording import to_levels, to_light
from .scans import Scan, any_scan, camera_scan, careful_scan, small_print_scan, still_scan
from .scenes import Random
from .stock import is_held_out, on_all_cores, stock_scene

PATCHES = 9
_SCANNERS = (*[any_scan] * 5, *[careful_scan] * 2, *[camera_scan] * 3)
_SCENES_PER_FILE = 100
# A real photograph counts as sharp where its edges read no wider than this σ.
_CRISP = 0.85
# Even there its lens has left about this σ more than a drawn scene has.
_LENS_SIGMA = 0.4
Case = dict[str, Array]


def all_cases(folder: Path, seed: int, scenes: int, turns: int, photographs: Path | None) -> Case:
    """Each array has a row for each scan. In each turn the next scene is scanned several times."""
    make = partial(scene_cases, folder, seed, scenes, photographs)
    return kept_cases(folder / f"estimator-{seed}", make, turns)


def kept_cases(stem: Path, make: Callable[[int], list[Case]], turns: int) -> Case:
    """What `make` gives for each turn. They are made once, and kept in files whose names begin so."""
    files = []
    for first in range(0, turns, _SCENES_PER_FILE):
        path = Path(f"{stem}-{first}-{(last := min(first + _SCENES_PER_FILE, turns))}.npz")
        if not path.exists():
            found = on_all_cores(make, range(first, last))
            cases = [case for group in found for case in group]
            np.savez(
                path.with_suffix(".part.npz"),
                allow_pickle=False,
                **{name: np.stack([case[name] for case in cases]) for name in cases[0]},
            )
            path.with_suffix(".part.npz").replace(path)
        files.append(dict(np.load(path)))
    return {name: np.concatenate([file[name] for file in files]) for name in files[0]}


def scene_cases(folder: Path, seed: int, scenes: int, photographs: Path | None, turn: int) -> list[Case]:
    kind, scene = stock_scene(folder, seed, number := turn % scenes, photographs)
    random, cases = np.random.default_rng([seed, 1, turn]), []
    for scanner in _SCANNERS:
        scan = scanner(random, scene)
        scan = _with_own_depth(scan) if kind == "real" else scan
        cases.append(scan_case(random, scan, 1))
        if true_sigmas(cases[-1]["response"]).max() > 4:
            cases.append(scan_case(random, scan, 2))
    cases += still_cases(random, kind, scene, photographs, number)
    if turn % 3 == 0:
        cases.append(scan_case(random, small_print_scan(random, len(scene)), 1))
    return [case | {"scene": np.array(number), "halftone": np.array(kind == "halftone")} for case in cases]


def still_cases(random: Random, kind: str, scene: Array, photographs: Path | None, number: int) -> list[Case]:
    """Of this scene, and of a real one seen from close by."""
    scenes = [(kind, scene)]
    if photographs:
        scenes.append(("real", any_photograph(random, len(scene), photographs, is_held_out(number), True)))
    scans = [(kind, still_scan(random, light)) for kind, light in scenes]
    return [scan_case(random, _with_own_depth(scan) if kind == "real" else scan, 1) for kind, scan in scans]


def _with_own_depth(scan: Scan) -> Scan:
    """Parts of a real photograph were out of focus when it was taken."""
    own = np.sqrt(np.maximum(edge_sigmas(to_light(scan.truth), SIDE) ** 2 - _CRISP**2, 0))
    depth = np.maximum(scan.depth, own.repeat(SIDE, 0).repeat(SIDE, 1))
    return replace(scan, depth=depth, own_sigma=float(np.hypot(scan.own_sigma, _LENS_SIGMA)))


def scan_case(random: Random, scan: Scan, binning: int) -> Case:
    light, clean = (
        _binned(np.moveaxis(planes, 2, 0), binning)
        for planes in (to_light(np.arange(256, dtype=np.float32))[scan.pixels], to_light(scan.clean))
    )
    response = true_response(scan, binning)
    sigma = float(np.exp(np.log(true_sigmas(response)).mean()))
    side = light.shape[1]
    starts = np.linspace(0, side - SIDE, 3 if binning == 1 else 2).astype(int)
    boxes = [np.s_[..., y : y + SIDE, x : x + SIDE] for y in starts for x in starts]
    if random.random() < 0.06:
        height, width = np.minimum(random.integers(24, 170, 2), SIDE)
        boxes = [np.s_[..., 60 : 60 + height, 60 : 60 + width]]
    features = gather_features(np.stack([light[box] for box in boxes]))
    depth = scan.depth[::binning, ::binning] / binning
    padded = np.arange(PATCHES) % len(boxes)
    return {name: part[padded].astype(np.float16) for name, part in features._asdict().items()} | {
        "count": np.array(len(boxes)),
        "response": response.astype(np.float32),
        "depth": singles([np.percentile(depth[box][::4, ::4], 20) for box in boxes])[padded],
        "levels": singles(np.std(to_levels(light[:, ::2]) - to_levels(clean[:, ::2]))),
        "boosted": singles(255 * boosted_noise((to_lightness(light) - to_lightness(clean)).mean(0), sigma)),
        "optics": np.array(OPTICS.index(scan.optics)),
    }


def _binned(planes: Array, binning: int) -> Array:
    return np.mean([planes[:, y::binning, x::binning] for y in range(binning) for x in range(binning)], 0)

"""The evidence on generated scans beside their right answers, for `fit_fusion.py`.

Each scan is measured and planned as a user's would be, so the errors are those that Unblur really makes.
"""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from unblur.arrays import Array, Box, Turn, box_mean, clipped
from unblur.measure.region import measure_in
from unblur.measure.result import FIELD_ERROR, Estimate
from unblur.options import Settings
from unblur.passes.auto import AutoPasses
from unblur.passes.cells import folded
from unblur.passes.colour import tints
from unblur.passes.place import Place
from unblur.pixels.curve import SRGB
from unblur.pixels.picture import Picture
from unblur.pixels.tone import LIGHT
from unblur.planning.plan import make_plan
from unblur.psf.base import Blur

from .answers import true_response, true_sigmas
from .recording import to_levels, to_light
from .scans import Scan, any_scan, careful_scan
from .scenes import Random, log_uniform
from .stock import on_all_cores, stock_scene

SIDE = 224
_SCANS_PER_SCENE = 3
# Shares of the scans.
_CAREFUL, _LIGHT_ON_DARK, _IN_A_FIELD = 0.35, 0.08, 0.08
# The evidence is spoilt this near its rim.
_RIM = 24
# Beside an edge, where it cannot be seen, this share of the grain may go. Elsewhere all of it stays.
_SMOOTHED = 0.65
Case = dict[str, Array]


def all_cases(folder: Path, seed: int, scenes: int) -> list[Case]:
    """Arrays are values × rows × columns, in cells of 2×2. Only the signs have their values last."""
    paths = on_all_cores(partial(_stored_cases, folder, seed), range(scenes))
    return [dict(np.load(path)) for group in paths for path in group]


def _stored_cases(folder: Path, seed: int, number: int) -> list[Path]:
    paths = [folder / f"fusion-{seed}-{number}-{scan}.npz" for scan in range(_SCANS_PER_SCENE)]
    for scan, path in enumerate(paths):
        if not path.exists():
            random = np.random.default_rng([seed, 2, number, scan])
            scene = stock_scene(folder, seed, number)[1]
            case = next(filter(None, (any_case(random, scene) for _ in range(6))), None)
            if case:
                np.savez(path.with_suffix(".part.npz"), allow_pickle=False, **case)
                path.with_suffix(".part.npz").replace(path)
    return [path for path in paths if path.exists()]


def any_case(random: Random, scene: Array) -> Case | None:
    """None where the fusion network would have nothing to do."""
    return _case_of(random, *_measured_scan(random, scene))


def _measured_scan(random: Random, scene: Array) -> tuple[Scan, Estimate, Settings]:
    if random.random() < _LIGHT_ON_DARK:
        scene = to_light(np.percentile(levels := to_levels(scene), 99) * random.uniform(1, 1.4) - levels)
    scan = (careful_scan if random.random() < _CAREFUL else any_scan)(random, scene, widest=5)
    settings = _any_settings(random, scan)
    found = measure_in(Picture.of(scan.pixels, SRGB), None, settings.hints)
    if found.blur and found.shape == "gaussian" and random.random() < _IN_A_FIELD:
        # A scene is too small for a field, so these get a field's errors by chance.
        found = replace(
            found, blur=found.blur.scaled(np.exp(random.normal(0, 0.09))), model_error=FIELD_ERROR
        )
    return scan, found, settings


def _case_of(random: Random, scan: Scan, estimate: Estimate, settings: Settings) -> Case | None:
    plan, picture = make_plan(estimate, settings), Picture.of(scan.pixels, SRGB)
    if not isinstance(plan.passes, AutoPasses):
        return None
    passes = replace(plan.passes, turn=Turn())
    left, top = random.integers(0, len(scan.pixels) - SIDE + 1, 2).tolist()
    box = Box(left, top, SIDE, SIDE)
    tile = box.grown(passes.reach)
    light, target = picture.light(tile), _target(scan, passes.inversion.blur)[(..., *box.within(picture.box))]
    if passes.grain.colourful:
        light, target = light[(channel := random.integers(3)), None], target[channel, None]
    around = box.grown(_RIM).within(tile)
    cells = (..., slice(_RIM // 2, -_RIM // 2), slice(_RIM // 2, -_RIM // 2))
    busy = passes.busyness(light[(..., *around)], Place.of(box.grown(_RIM), picture.box))[cells]
    if busy.mean() < 0.1:
        return None
    found, colour = passes.evidence(light, Place.of(tile, picture.box), around)
    room = passes.room(found) or np.multiply.outer([-9, 9], np.ones_like(found.lightness))
    parts = {"signs": found.signs, "lightness": found.lightness, "steps": found.steps, "room": np.array(room)}
    light, target = light[(..., *box.within(tile))], passes.tone.mixed(target)
    free, case = ~clipped(light), {name: part[cells] for name, part in parts.items()}
    if colour and passes.tone.power == LIGHT:
        case |= {"mixed": _folded(light), "tint": _folded(tints(light)), "colour": colour.changes[cells]}
    else:
        free, target = free.min(0, keepdims=True), target.mean(0, keepdims=True)
    case |= {"busy": busy, "free": _folded(free), "target": _folded(passes.tone.seen(target))}
    case["signs"] = np.moveaxis(case["signs"], 0, 2)
    return {name: part.astype(np.float16, order="C") for name, part in case.items()} | {"facts": passes.facts}


def _any_settings(random: Random, scan: Scan) -> Settings:
    """Mostly none. Sometimes what a user might say, rightly or wrongly."""
    settings = Settings(field="even", negative=bool(scan.power < 0 and random.random() < 0.5))
    if random.random() < 0.08:
        settings = replace(settings, passes=int(log_uniform(random, 1, 20)))
    if random.random() < {"shake": 0.45, "motion": 0.15, "disc": 0.1}.get(scan.optics, 0):
        return replace(settings, kernel=scan.kernel)
    if random.random() < (0.3 if scan.optics == "sharp" else 0.05):
        sigma = float(true_sigmas(true_response(scan)).mean())
        sigma = random.uniform(0.8, 3) if scan.optics == "sharp" else sigma * np.exp(random.normal(0, 0.2))
        return replace(settings, blur_size=5.336 * sigma, shape="gaussian")
    # Searching for a free kernel where there is none takes long, and seldom finds one.
    shape = {"shake": "auto", "motion": "motion", "disc": "disc"}.get(scan.optics, "gaussian")
    if scan.optics == "disc" and random.random() < 0.3:
        shape = "gaussian"
    return replace(settings, shape=shape if random.random() < 0.85 else "auto")


def _target(scan: Scan, blur: Blur) -> Array:
    """C×H×W light: the truth, with the scan's own grain."""
    truth = np.moveaxis(scan.truth, 2, 0)
    noise, lost = np.moveaxis(scan.pixels - scan.clean, 2, 0), np.moveaxis(scan.truth - scan.clean, 2, 0)
    edges = box_mean(np.square(lost).mean(0), 2)
    kept = 1 - _SMOOTHED * edges / (edges + 3 * noise.var() + 1e-6)
    if not blur.is_round:
        truth = _moved(truth, _offset(scan.kernel, blur.kernel))
    return to_light(np.float32(truth + kept * noise).clip(0, 255))


def _offset(true: Array, found: Array) -> Array:
    """Down and across. Nothing in a blurred picture says where its kernel's middle is."""
    side, shifts = 2 * max(len(true), len(found)), np.linspace(-3, 3, 49)
    spectra = [
        np.fft.fft2(np.roll(np.pad(k, (0, side - len(k))), -(len(k) // 2), (0, 1))) for k in (true, found)
    ]
    waves = np.exp(2j * np.pi * np.outer(shifts, np.fft.fftfreq(side)))
    match = (waves @ (spectra[0] * spectra[1].conj()) @ waves.T).real
    return shifts[list(np.unravel_index(match.argmax(), match.shape))]


def _moved(planes: Array, offset: Array) -> Array:
    down, across = np.fft.fftfreq(planes.shape[1])[:, None], np.fft.rfftfreq(planes.shape[2])
    return np.fft.irfft2(np.fft.rfft2(planes) * np.exp(-2j * np.pi * (down * offset[0] + across * offset[1])))


def _folded(planes: Array) -> Array:
    return np.stack([folded(plane) for plane in planes])

"""The evidence on generated scans beside their right answers, for `fit_fusion.py`.

The real proposers measure each scan, so the errors are those that Unblur really makes.
"""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from unblur.arrays import Array, Box, box_mean, clipped
from unblur.hypothesis import FIELD_ERROR, GIVEN_ERROR, Hypothesis
from unblur.passes.auto import AutoPasses
from unblur.passes.cells import folded
from unblur.passes.colour import tints
from unblur.passes.place import Place
from unblur.passes.schedule import auto_passes
from unblur.pixels.curve import SRGB
from unblur.pixels.picture import Picture
from unblur.psf.base import Blur
from unblur.psf.gaussian import Gaussian
from unblur.psf.kernels import centred
from unblur.psf.shake import Shake

from .answers import true_response, true_sigmas
from .proposals import likely_winner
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


def all_cases(folder: Path, seed: int, scenes: Iterable[int]) -> list[Case]:
    """Arrays are values × rows × columns, in cells of 2×2. Only the signs have their values last."""
    paths = on_all_cores(partial(_stored_cases, folder, seed), scenes)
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
    scan, found = _measured_scan(random, scene)
    return _case_of(random, scan, found) if found else None


def _measured_scan(random: Random, scene: Array) -> tuple[Scan, Hypothesis | None]:
    if random.random() < _LIGHT_ON_DARK:
        scene = to_light(np.percentile(levels := to_levels(scene), 99) * random.uniform(1, 1.4) - levels)
    scan = (careful_scan if random.random() < _CAREFUL else any_scan)(random, scene, widest=5)
    shape = scan.optics if random.random() < (0.7 if scan.optics == "disc" else 0.9) else "gaussian"
    found = likely_winner(random, scan, shape)
    return scan, found and _as_told(random, scan, found)


def _case_of(random: Random, scan: Scan, hypothesis: Hypothesis) -> Case | None:
    assert hypothesis.blur
    count = int(log_uniform(random, 1, 20)) if random.random() < 0.08 else 0
    passes, picture = auto_passes(hypothesis.blur, hypothesis, count), Picture.of(scan.pixels, SRGB)
    if not isinstance(passes, AutoPasses):
        return None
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
    if colour and passes.tone.is_light:
        case |= {"mixed": _folded(light), "tint": _folded(tints(light)), "colour": colour.changes[cells]}
    else:
        free, target = free.min(0, keepdims=True), target.mean(0, keepdims=True)
    case |= {"busy": busy, "free": _folded(free), "target": _folded(passes.tone.seen(target))}
    case["signs"] = np.moveaxis(case["signs"], 0, 2)
    return {name: part.astype(np.float16, order="C") for name, part in case.items()} | {"facts": passes.facts}


def _as_told(random: Random, scan: Scan, found: Hypothesis) -> Hypothesis:
    """Mostly as it was found. Sometimes as a user might say, rightly or wrongly, or as in a field."""
    if random.random() < {"shake": 0.45, "motion": 0.15, "disc": 0.1}.get(scan.optics, 0):
        return replace(found, blur=Shake(centred(scan.kernel.clip(0))), model_error=GIVEN_ERROR / 2, scale=1)
    if random.random() < (0.3 if scan.optics == "sharp" else 0.05):
        sigma = float(true_sigmas(true_response(scan)).mean())
        sigma = random.uniform(0.8, 3) if scan.optics == "sharp" else sigma * np.exp(random.normal(0, 0.2))
        return replace(found, blur=Gaussian(sigma, sigma), model_error=GIVEN_ERROR)
    if isinstance(found.blur, Gaussian) and random.random() < _IN_A_FIELD:
        # A scene is too small for a field, so these get a field's errors by chance.
        return replace(found, blur=found.blur.scaled(np.exp(random.normal(0, 0.09))), model_error=FIELD_ERROR)
    return found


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

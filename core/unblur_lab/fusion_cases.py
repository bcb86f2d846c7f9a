"""The evidence on generated frames beside their right answers, for `fit_fusion.py`."""

import math
from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from unblur.arrays import Array, Box, box_mean, clipped, singles
from unblur.fourier import filtered, frequencies, quick_length
from unblur.hypothesis import Hypothesis
from unblur.passes.auto import AutoPasses
from unblur.passes.cells import folded, unfolded
from unblur.passes.colour import Colour, tints
from unblur.passes.evidence import Evidence
from unblur.passes.neighbourhood import extreme
from unblur.passes.place import Place
from unblur.passes.reduced import ReducedPasses, reduced_tile
from unblur.passes.schedule import auto_passes, softness
from unblur.pixels.curve import SRGB
from unblur.pixels.picture import Picture
from unblur.pixels.tone import from_lightness, to_lightness

from .answers import aligned
from .frames import MOVED, Frame
from .fusion_frames import NEGATIVE_FILM, SMALL_PRINT, fusion_frame, likely_winners
from .recording import to_levels, to_light
from .scenes import Random, log_uniform
from .stock import on_all_cores, stock_scene

SIDE = 176
_FRAMES_PER_SCENE = 3
# One scene in so many is followed by a frame of this kind.
_EXTRAS = {SMALL_PRINT: 2, NEGATIVE_FILM: 7}
# The evidence is spoilt this near its rim.
_RIM, _FURTHEST_SHIFT = 24, 16
# Beside an edge, where it cannot be seen, this share of the grain may go. Elsewhere all of it stays.
_SMOOTHED = 0.8
# Between these shares of the picture's contrast grain turns into detail, by whether it is on paper.
_FAINT = {False: (0.04, 0.1), True: (0.12, 0.28)}
# An error below this, in lightness, cannot be seen.
_UNSEEN = 0.7 / 255
_PRINT = ("print", "stained page", SMALL_PRINT)
# A clean scan keeps angular frequencies up to this over σ.
_LEFT = 3.3
# Print is nearly lost where these shares of its error lie beyond them, under a blur with this σ.
_NEARLY_LOST, _WIDE = (0.3, 0.5), (1.8, 2.5)
_CELLS = (..., slice(_RIM // 2, -_RIM // 2), slice(_RIM // 2, -_RIM // 2))
Case = dict[str, Array]


class _Attempt(NamedTuple):
    """One hypothesis on one square, in the passes' own pixels. `light` and `target` are C×H×W."""

    passes: AutoPasses
    found: Evidence
    colour: Colour | None
    busy: Array
    light: Array
    target: Array
    errors: Array  # mean squares, after none, half and all of the repeated passes


def all_cases(folder: Path, seed: int, scenes: Iterable[int], photographs: Path | None) -> list[Case]:
    """Arrays are values × rows × columns, in cells of 2×2. Only the signs have their values last."""
    return [dict(np.load(path)) for paths in stored(folder, seed, scenes, photographs) for path in paths]


def stored(folder: Path, seed: int, scenes: Iterable[int], photographs: Path | None) -> Iterator[list[Path]]:
    """The files of each scene's cases. Later ones are made while the first are used."""
    return on_all_cores(partial(_stored_cases, folder, seed, photographs), scenes)


def _stored_cases(folder: Path, seed: int, photographs: Path | None, number: int) -> list[Path]:
    extras = [kind for kind, period in _EXTRAS.items() if number % period == 0]
    paths = [folder / f"fusion-{seed}-{number}-{turn}.npz" for turn in range(_FRAMES_PER_SCENE + len(extras))]
    if not (done := folder / f"fusion-{seed}-{number}.done").exists():
        own, scene = stock_scene(folder, seed, number, photographs)
        for turn, (path, kind) in enumerate(zip(paths, [own] * _FRAMES_PER_SCENE + extras, strict=True)):
            random = np.random.default_rng([seed, 2, number, turn])
            if case := any_case(random, kind, scene) or any_case(random, kind, scene):
                np.savez(path, allow_pickle=False, **case)
        done.touch()
    return [path for path in paths if path.exists()]


def any_case(random: Random, kind: str, scene: Array) -> Case | None:
    """None where the fusion network would have nothing to do."""
    frame = fusion_frame(random, kind, scene)
    where, count = random.random(3), int(log_uniform(random, 1, 20)) * (random.random() < 0.05)
    attempts = [
        attempt
        for found in likely_winners(random, frame)
        if (attempt := _attempt(frame, found, count, where))
    ]
    if not attempts:
        return None
    # The ranking mostly takes the better, and mostly turns down what does not help.
    best = min(attempts, key=lambda one: one.errors[1:].min()) if random.random() < 0.8 else attempts[0]
    if best.passes.hypothesis.is_measured and best.errors.argmin() == 0 and random.random() < 0.8:
        return None
    case, inversion = _case_of(best), best.passes.inversion
    if kind in _PRINT and not inversion.blur.has_zeros:
        keep_within_the_band(case, inversion.blur.sigma)
    return case


def keep_within_the_band(case: Case, sigma: float) -> None:
    """Of print that is nearly lost, ask only for the frequencies that are left.

    Asked for more, the network draws crisp letters in the faces that it knows, and often the wrong ones.
    """
    before, target = (unfolded(singles(case[name])) for name in ("lightness", "target"))
    light = np.pad(from_lightness(target), _RIM, "symmetric")
    down, across = frequencies(light.shape)
    left = filtered(light[None], 0.5 ** ((2 * np.pi * sigma * np.hypot(down[:, None], across) / _LEFT) ** 3))[
        0
    ]
    limits = (extreme(light, math.ceil(2 * sigma), choose) for choose in (np.minimum, np.maximum))
    change = to_lightness(left.clip(*limits))[_RIM:-_RIM, _RIM:-_RIM] - target
    lost = np.square(change).mean() / (np.square(before - target).mean() + 1e-9)
    change = folded(change * np.interp(lost, _NEARLY_LOST, (0, 1)) * np.interp(sigma, _WIDE, (0, 1)))
    for name in {"target", "targets"} & set(case):
        case[name] = (case[name] + change).astype(np.float16)


def _attempt(frame: Frame, hypothesis: Hypothesis, count: int, where: Array) -> _Attempt | None:
    """`where` places the square, and picks a channel where each is restored by itself."""
    assert hypothesis.blur
    outer, picture = auto_passes(hypothesis.blur, hypothesis, count), Picture.of(frame.pixels, SRGB)
    passes, factor = (outer.passes, outer.factor) if isinstance(outer, ReducedPasses) else (outer, 1)
    spare = picture.box.width - SIDE * factor
    if spare < -SIDE or not softness(hypothesis.blur):
        return None
    left, top = (int(share * spare) if spare > 0 else spare // 2 for share in where[:2])
    box = Box(left, top, SIDE * factor, SIDE * factor)

    def tile(of: Picture, margin: int) -> tuple[Array, Place]:
        light, place = reduced_tile(of, box, margin, factor)
        return light[int(where[2] * len(light)), None] if passes.grain.colourful else light, place

    margin = (quick_length(SIDE + 2 * passes.reach) - SIDE) // 2
    (light, place), around = tile(picture, margin), (slice(margin - _RIM, margin + SIDE + _RIM),) * 2
    busy = passes.busyness(light[(..., *around)], place.moved(margin - _RIM, margin - _RIM))[_CELLS]
    # What lies past the border is mirrored, and has no right answer.
    rows, columns = (np.abs(part[::2]) < 1 for part in place.moved(margin, margin).positions((SIDE, SIDE)))
    if (busy := busy * rows[:, None] * columns).mean() < 0.1:
        return None
    found, colour = passes.evidence(passes.tone.mixed(light), light, place, around)
    before, step = unfolded(found.lightness[_CELLS]), unfolded(found.steps[2][_CELLS])
    truth, clean = (
        to_levels(tile(Picture.of(singles(levels / 255), SRGB), wider)[0])
        for levels, wider in ((frame.truth, _FURTHEST_SHIFT), (frame.clean, 0))
    )
    truth = aligned(truth, to_levels(from_lightness(before + step))[None], frame.situation in MOVED)
    light = light[:, margin:-margin, margin:-margin]
    target = _target(to_levels(light), singles(truth), clean, passes)
    error = before - passes.tone.seen(passes.tone.mixed(target).mean(0))
    free = ~clipped(light).max(0) & (busy > 0).repeat(2, 0).repeat(2, 1)
    errors = np.array([np.square((error + share * step) * free).mean() for share in (0, 0.5, 1)])
    return _Attempt(passes, found, colour, busy, light, target, errors)


def _target(levels: Array, truth: Array, clean: Array, passes: AutoPasses) -> Array:
    """C×H×W light: the truth with the frame's own grain, but the frame itself where it shows only paper."""
    noise, lost, grain = levels - clean, truth - clean, passes.grain
    edges = box_mean(np.square(lost).mean(0), 2)
    kept = 1 - _SMOOTHED * edges / (edges + 3 * noise.var() + 1e-6)
    lightness, radius = to_lightness(singles(to_light(truth))), int(4 + 2 * passes.inversion.blur.widest)
    spread = np.sqrt((box_mean(lightness**2, radius) - box_mean(lightness, radius) ** 2).clip(0).mean(0))
    is_detail = np.interp(spread / passes.contrast, _FAINT[bool(grain.is_page)], (0.1, 1))
    return singles(to_light((levels + is_detail * (lost + (kept - 1) * noise)).clip(0, 255)))


def _case_of(attempt: _Attempt) -> Case:
    passes, found, colour, busy, light, target, errors = attempt
    room = passes.room(found) or np.multiply.outer([-9, 9], np.ones_like(found.lightness))
    parts = {"signs": found.signs, "lightness": found.lightness, "steps": found.steps, "room": np.array(room)}
    case, free = {name: part[_CELLS] for name, part in parts.items()}, ~clipped(light)
    case |= {
        "signs": np.moveaxis(case["signs"], 0, 2),
        "busy": busy,
        "free": folded(free.min(0)),
        "target": folded(passes.tone.seen(passes.tone.mixed(target).mean(0))),
    }
    if colour and passes.tone.is_light:
        channels = {"light": light, "tints": tints(light), "targets": to_lightness(target)}
        case |= {name: np.stack([folded(plane) for plane in planes]) for name, planes in channels.items()}
        case["colour"] = colour.changes[_CELLS]
    # About the error that can be reached, so that each frame counts by its gain in dB.
    scale = np.sqrt(singles([errors.min() + _UNSEEN**2]))
    halves = {name: part.astype(np.float16, order="C") for name, part in case.items()}
    return halves | {"facts": passes.fusion_facts, "scale": scale}

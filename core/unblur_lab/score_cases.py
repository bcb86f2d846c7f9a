"""Trials on generated frames beside what they truly gain, for `fit_score.py`.

Each frame is read as a user's would be, and the real proposers hand in right and wrong hypotheses.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from unblur.arrays import Array, Box, singles
from unblur.fourier import quick_length
from unblur.hypothesis import Hypothesis
from unblur.measure.proposal import Proposal, completed, likeliest_tone
from unblur.measure.proposers.disc import propose_disc
from unblur.measure.proposers.free import traced
from unblur.measure.proposers.gaussian import propose_gaussian, stretched
from unblur.measure.proposers.motion import propose_motion
from unblur.measure.pyramid import Pyramid, read_pyramid
from unblur.measure.trial import JUDGED, Spot, Trial, spread_spots
from unblur.passes.place import Place
from unblur.passes.schedule import auto_passes, softness
from unblur.passes.tiles import Passes
from unblur.pixels.curve import LINEAR, SRGB
from unblur.pixels.picture import Picture
from unblur.pixels.tone import TONES, Tone
from unblur.psf.disc import Disc

from .answers import aligned
from .frames import MOVED, Frame, any_frame, pasted
from .proposals import nearly_true, of_a_whole_search, searched, searched_in_full, unguarded
from .recording import to_levels
from .scenes import Random, log_uniform
from .stock import any_part, is_held_out, on_all_cores, stock_subject
from .wide_frames import wide_frame

_UNEVEN = ("depth", "subject", "gutter", "tilt")
_DEFOCUSED = ("depth", "missed", "subject")
# How often discs are tried as the rungs of a depth map.
_ON_A_LADDER = {"depth": 1, "tilt": 0.5, "subject": 0.5, "missed": 0.6, "disc": 0.3}
_OVERSAMPLED, _PASTED = 0.14, 0.03  # of the frames
# One frame in so many is wide, and is tried at so many places.
_WIDE_EVERY, _WIDE_PLACES = 3, 3
_FURTHEST_SHIFT = 32
_UNSURE = 0.4
Case = dict[str, Array]


def all_cases(folder: Path, seed: int, frames: int, photographs: Path | None) -> list[Case]:
    """One for each place that was tried. Each array has a row for each hypothesis."""
    paths = on_all_cores(partial(stored_cases, folder, seed, photographs), range(frames))
    return [case for path in paths for case in loaded(path)]


def loaded(path: Path) -> list[Case]:
    stored = dict(np.load(path))
    named = {name: stored.pop(name) for name in ("scene", "situation")}
    return [dict(zip(stored, place, strict=True)) | named for place in zip(*stored.values(), strict=True)]


def stored_cases(folder: Path, seed: int, photographs: Path | None, number: int) -> Path:
    path = folder / f"score-{seed}-{number}.npz"
    if not path.exists():
        random = np.random.default_rng([seed, 4, number])
        if is_wide := number % _WIDE_EVERY == 1:
            frame = wide_frame(
                random, *(any_part(random, photographs, is_held_out(number)) for _ in range(2))
            )
        else:
            subject = stock_subject(folder, seed, number, photographs)
            frame = any_frame(random, *subject, 2 if random.random() < _OVERSAMPLED else 1)
            frame = pasted(random, frame) if random.random() < _PASTED else frame
        cases = _cases_of(random, frame, is_wide)
        cases |= {"scene": np.array(number), "situation": np.array(frame.situation)}
        np.savez(path.with_suffix(".part.npz"), allow_pickle=False, **cases)
        path.with_suffix(".part.npz").replace(path)
    return path


def _cases_of(random: Random, frame: Frame, is_wide: bool) -> Case:
    """Places × hypotheses. All are tried at the same places, so that they can be ranked."""
    picture = Picture.of(frame.pixels, SRGB)
    pyramid = read_pyramid(picture)
    if not isinstance(pyramid, Pyramid):
        return {}
    spots = spread_spots(pyramid.likeliest_level)
    spots = [spots[number] for number in random.permutation(len(spots))[: _WIDE_PLACES if is_wide else 1]]
    proposals: list[tuple[Proposal, str | None]]
    if is_wide and frame.situation != "missed":
        true = frame.kernel if frame.situation in ("shake", "rest", "roll") else None
        proposals = [(one, None) for one in of_a_whole_search(random, pyramid, true)]
    else:
        proposals = list(_proposals(random, frame, pyramid, spots[0]))
    trial = Trial(picture, spots)
    tried = [
        _tried(frame, trial, completed(pyramid, proposal, local))
        for proposal, local in proposals
        if softness(proposal.blur)
    ]
    return {name: np.stack([one[name] for one in tried], 1) for name in tried[0]} if tried else {}


def _tried(frame: Frame, trial: Trial, hypothesis: Hypothesis) -> Case:
    """Each array has a row for each place."""
    assert hypothesis.blur
    passes, rows = auto_passes(hypothesis.blur, hypothesis), []
    may_shift = frame.situation in MOVED or hypothesis.blur.is_free
    for spot in trial.spots:
        box, sample = trial.judged_box(spot, getattr(passes, "factor", 1)), trial.sample(spot, passes)
        sample = sample._replace(symptoms=sample.symptoms.astype(np.float16))
        rows.append(sample._asdict() | _errors(frame, unguarded(passes), box, may_shift))
    return {name: np.stack([row[name] for row in rows]) for name in rows[0]}


def _proposals(
    random: Random, frame: Frame, pyramid: Pyramid, spot: Spot
) -> Iterator[tuple[Proposal, str | None]]:
    """Each with the form of the field, if it stands for one place in such."""
    level = pyramid.likeliest_level
    tone = likeliest_tone(pyramid)
    plain = [propose_gaussian(pyramid, one) for one in pyramid.distinct_levels]
    others = list(_other_shapes(random, frame, pyramid)) if softness(plain[-1].blur) else []
    yield from ((proposal, None) for proposal in plain + others)
    # Chosen with no regard to the truth, or a rare tone would be a sign of the right blur.
    varied = (others if others and random.random() < 0.7 else plain)[-1]
    for number in random.choice(len(TONES), 2, replace=False, p=np.array([1.5, 5, 5, 3, 5, 1.5]) / 21):
        if (other := _toned(tone, int(number))) != varied.tone:
            yield replace(varied, tone=other), None
    if random.random() < 0.6:
        yield replace(varied, is_rough=True), None
    if random.random() < (0.8 if frame.situation in _UNEVEN else 0.15):
        yield Proposal(stretched(spot.sigma * np.exp(random.normal(0, 0.06)), 0), level, tone), "band"
    for _ in range(2 * (random.random() < _ON_A_LADDER.get(frame.situation, 0.04))):
        yield Proposal(Disc(log_uniform(random, 1.3, 11), 0.6), level, tone), "depth"


def _other_shapes(random: Random, frame: Frame, pyramid: Pyramid) -> Iterator[Proposal]:
    level = pyramid.likeliest_level
    tone = likeliest_tone(pyramid)
    if random.random() < 0.5:
        tone = _toned(tone, int(random.integers(5)))
    found = []
    if random.random() < 0.12 + 5 * level.reading.optics["disc"]:
        found.append(propose_disc(pyramid, level, tone))
    if random.random() < 0.06 + 0.6 * pyramid.moved + (frame.situation in ("motion", "pan")):
        found.append(propose_motion(pyramid, level, tone))
    if found and random.random() < 0.3:
        # A fit may lock on to the wrong ring or stripe.
        found.append(replace(found[0], blur=found[0].blur.scaled(log_uniform(random, 0.5, 1.5))))
    is_puzzling = level.reading.confidence < _UNSURE
    if frame.situation not in MOVED and random.random() < 2 * pyramid.moved:
        # These are the false shakes that do most harm.
        found.append(searched_in_full(random, pyramid, tone))
    elif random.random() < 0.08 + 0.6 * max(pyramid.moved, is_puzzling) + 0.2 * (
        frame.situation in _DEFOCUSED
    ):
        found.append(searched(random, pyramid, replace(propose_gaussian(pyramid, level), tone=tone)))
    if random.random() < {"shake": 0.85, "rest": 0.85, "roll": 0.7, "motion": 0.3, "disc": 0.1}.get(
        frame.situation, 0
    ):
        found.append(
            nearly_true(random, frame.kernel, pyramid, replace(propose_gaussian(pyramid, level), tone=tone))
        )
    found += [traced(pyramid, one, 1) for one in found if one.blur.is_free and random.random() < 0.8]
    yield from (found[number] for number in random.permutation(len(found)))


def _toned(tone: Tone, number: int) -> Tone:
    return replace(tone, power=TONES[number][0], contrast=TONES[number][1])


def _errors(frame: Frame, passes: Passes, box: Box, may_shift: bool) -> Case:
    """In blocks of 4×4: the squared change, and for both truths its product with the error, and that squared.

    `before` holds the mean squared errors of the frame itself.
    """
    picture, reach = Picture.of(frame.pixels, SRGB), passes.reach
    tile = Box(box.x - reach, box.y - reach, *[quick_length(box.width + 2 * reach)] * 2)
    light = picture.light(tile)
    result = passes.apply(light, Place.of(tile, picture.box))
    before, after = (to_levels(part[(..., *box.within(tile))]).clip(0, 255) for part in (light, result))
    inside = np.zeros(before.shape[1:], np.float32)
    inside[box.overlap(picture.box).within(box)] = 1

    def blocks(values: Array) -> Array:
        return (
            (values.mean(0) * inside)
            .reshape(JUDGED // 4, -1, JUDGED // 4, box.width * 4 // JUDGED)
            .mean((1, 3))
        )

    change, sums, least = after - before, [], []
    for levels in (frame.truth, frame.in_focus):
        truth = Picture.of(singles(levels), LINEAR).light(box.grown(_FURTHEST_SHIFT))
        error = before - aligned(truth, after, may_shift)
        sums += [blocks(change * error), blocks(error * error)]
        least.append(
            min(blocks(np.square(before - aligned(truth, before, may_shift))).mean(), sums[-1].mean())
        )
    return {"errors": singles([blocks(change * change), *sums]), "before": singles(least)}

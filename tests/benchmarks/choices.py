"""How well Unblur chooses, on whole frames that no fit has seen: python -m tests.benchmarks.choices

Each frame is restored told nothing, and also by every hypothesis that was tried on it.
"""

import argparse
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

from unblur.arrays import Array
from unblur.measure.estimate import measure_upright
from unblur.measure.verdict import estimate_of
from unblur.options import Settings
from unblur.pixels.curve import SRGB
from unblur.pixels.picture import Picture
from unblur.planning.plan import make_plan
from unblur_lab.answers import aligned
from unblur_lab.frames import MOVED, Frame, any_frame
from unblur_lab.stock import SIDE, any_part, any_subject, on_all_cores
from unblur_lab.wide_frames import wide_frame

# A squared error below this, in 8-bit levels, cannot be seen.
UNSEEN = 1.0
MARGIN = 20


def gain(frame: Frame, result: Array) -> float:
    """In dB, at the best shift where the camera moved, and less a margin."""

    def error(picture: Array) -> float:
        part = np.moveaxis(picture, 2, 0)[:, MARGIN:-MARGIN, MARGIN:-MARGIN].astype(np.float32)
        return np.square(
            part - aligned(np.moveaxis(frame.truth, 2, 0), part, frame.situation in MOVED)
        ).mean()

    return 10 * np.log10((error(frame.pixels) + UNSEEN) / (error(result) + UNSEEN))


def unseen_frame(seed: int, photographs: Path | None, is_wide: bool, number: int) -> Frame:
    # The fits draw on other streams of random numbers.
    random = np.random.default_rng([seed, 200_001, number])
    if is_wide:
        return wide_frame(random, *(any_part(random, photographs, held_out=True) for _ in range(2)))
    subject = any_subject(random, SIDE, photographs, held_out=True)
    return any_frame(random, *subject, 2 if number % 10 == 9 else 1)


def scored(draw: Callable[[int], Frame], number: int) -> tuple[str, str, bool, float, float]:
    frame = draw(number)
    picture, settings = Picture.of(frame.pixels, SRGB), Settings()
    with ThreadPoolExecutor(1) as pool:
        found, ranking = measure_upright(picture, settings.hints, pool)
    plan = make_plan(found, settings)
    chosen = gain(frame, plan.run(picture, threads=1))
    entries = ranking.entries + ranking.given_up if ranking else []
    others = [estimate_of(ranking.pyramid, found, entry, settings.hints) for entry in entries]
    gains = [gain(frame, make_plan(other, settings).run(picture, threads=1)) for other in others]
    return frame.situation, plan.outcome, bool(plan.warnings), chosen, max([0, chosen, *gains])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--frames", type=int, default=300)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--photographs", type=Path, help="where Debian's wallpapers lie, such as /usr/share")
    parser.add_argument("--wide", action="store_true", help="larger frames, mostly with a long shake")
    arguments = parser.parse_args()
    draw = partial(unseen_frame, arguments.seed, arguments.photographs, arguments.wide)
    rows = list(on_all_cores(partial(scored, draw), range(arguments.frames)))
    groups = defaultdict(list)
    for situation, outcome, _, *gains in rows:
        for name in (f"Situation: {situation}", f"Outcome: {outcome}", "All"):
            groups[name].append(gains)
    print(
        "| Frames | Number | Mean gain | Of the best hypothesis | Worst | Lose over 0.5 dB |\n"
        + "|---" * 6
        + "|"
    )
    for name, gains in sorted(groups.items()):
        chosen, best = np.transpose(gains)
        means = f"{chosen.mean():+.2f} | {best.mean():+.2f}"
        print(f"| {name} | {len(chosen)} | {means} | {chosen.min():+.2f} | {np.sum(chosen < -0.5)} |")
    print()
    for number, (situation, outcome, warned, chosen, _) in enumerate(rows):
        if chosen < -0.5:
            print(f"Frame {number}, {situation}: {outcome}, {chosen:+.2f} dB" + ", with a warning" * warned)


if __name__ == "__main__":
    main()

"""The scenes that the fits draw on, made once and kept in a working folder."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from tqdm import tqdm

from unblur.arrays import Array, singles
from unblur.cores import matrix_threads

from .graphics import GRAPHICS
from .photographs import any_photograph
from .scenes import Random
from .subjects import any_scene

SIDE = 384
# Shares of the subjects.
_GRAPHICS, _REAL = 0.18, 0.4
_REAL_PARTS, _PART_SIDE = 0.75, 560
Result = TypeVar("Result")


def is_held_out(number: Any) -> Any:
    """Whether no fit may learn from the scene of this number, or of each of these."""
    return number % 10 == 0


def stock_scene(folder: Path, seed: int, number: int, photographs: Path | None) -> tuple[str, Array]:
    """The kind and the light of one scene. More of these are pages than of the subjects."""
    if number % 3:
        return stock_subject(folder, seed, number, photographs)
    random = np.random.default_rng([seed, 1784, number])
    return _kept(folder / f"scene-{seed}-{number}.npz", lambda: any_scene(random, SIDE))


def stock_subject(folder: Path, seed: int, number: int, photographs: Path | None) -> tuple[str, Array]:
    """The same for a whole frame."""
    random = np.random.default_rng([seed, 1785, number])
    path = folder / f"subject-{seed}-{number}.npz"
    return _kept(path, lambda: any_subject(random, SIDE, photographs, is_held_out(number)))


def any_part(random: Random, photographs: Path | None, held_out: bool) -> Array:
    """The light of a subject or a ground for a wide frame. Most are real."""
    if photographs and random.random() < _REAL_PARTS:
        return any_photograph(random, _PART_SIDE, photographs, held_out)
    return any_scene(random, SIDE)[1]


def any_subject(random: Random, side: int, photographs: Path | None, held_out: bool) -> tuple[str, Array]:
    """Any scene, a graphic, or a real photograph if there is a folder of them."""
    choice = random.random()
    if choice < _GRAPHICS:
        kind = str(random.choice(list(GRAPHICS)))
        return kind, singles(GRAPHICS[kind](random, side))
    if photographs and choice < _GRAPHICS + _REAL:
        return "real", any_photograph(random, side, photographs, held_out)
    return any_scene(random, side)


def _kept(path: Path, draw: Callable[[], tuple[str, Array]]) -> tuple[str, Array]:
    if not path.exists():
        kind, light = draw()
        path.parent.mkdir(parents=True, exist_ok=True)
        np.savez(path.with_suffix(".part.npz"), kind=kind, light=light.astype(np.float16))
        path.with_suffix(".part.npz").replace(path)
    with np.load(path) as stored:
        return str(stored["kind"]), stored["light"].astype(np.float32)


def on_all_cores(work: Callable[[int], Result], numbers: Iterable[int]) -> Iterator[Result]:
    numbers = list(numbers)
    with ProcessPoolExecutor(initializer=_start_worker) as pool:
        yield from tqdm(pool.map(work, numbers, chunksize=2), total=len(numbers), mininterval=20)


def _start_worker() -> None:
    set_threads = matrix_threads()[1]
    set_threads(1)

"""The scenes that the fits draw on, made once and kept in a working folder."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import TypeVar

import numpy as np
from tqdm import tqdm

from unblur.arrays import Array
from unblur.cores import matrix_threads

from .subjects import any_scene

SIDE = 384
Result = TypeVar("Result")


def stock_scene(folder: Path, seed: int, number: int) -> tuple[str, Array]:
    """The kind and the light of one scene."""
    path = folder / f"scene-{seed}-{number}.npz"
    if not path.exists():
        kind, light = any_scene(np.random.default_rng([seed, 1784, number]), SIDE)
        folder.mkdir(parents=True, exist_ok=True)
        np.savez(path.with_suffix(".part.npz"), kind=kind, light=light.astype(np.float16))
        path.with_suffix(".part.npz").replace(path)
    with np.load(path) as stored:
        return str(stored["kind"]), stored["light"].astype(np.float32)


def on_all_cores(work: Callable[[int], Result], numbers: Iterable[int]) -> Iterator[Result]:
    numbers = list(numbers)
    with ProcessPoolExecutor(initializer=_start_worker) as pool:
        yield from tqdm(pool.map(work, numbers, chunksize=4), total=len(numbers), mininterval=20)


def _start_worker() -> None:
    set_threads = matrix_threads()[1]
    set_threads(1)

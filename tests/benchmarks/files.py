"""What reading and writing cost: python -m tests.benchmarks.files [--speed] [FOLDER]

Without --speed: the size and the dB that each lossy format costs, on a folder of sharp pictures or on drawn
ones. With it: the time to read, restore and write a 24 MP page.
"""

import argparse
import tempfile
import warnings
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

import unblur
from tests.pictures import scanner
from unblur.arrays import Array
from unblur.cores import cores
from unblur.files.catalogue import format_by_option
from unblur.files.conversion import encoded
from unblur.files.page import Page
from unblur.files.reading import open_source

from .quality import sharp_pictures
from .workload import BLUR_SIZE, SIGMA, best_time, soft_page

SOURCES = (("jpeg", 75), ("jpeg", 90), ("webp", 80), ("jp2", 60), ("heic", 50), ("avif", 70), ("jxl", 90))


def write(path: Path, values: Array, quality: int = 0) -> None:
    page = replace(Page.of_channels(values), converted=True, quality=quality, threads=cores())
    path.write_bytes(encoded(page, format_by_option(path.suffix[1:])))


def read(path: Path) -> Page:
    with open_source(path) as source:
        return next(source.pages())


def rewritten(page: Page, path: Path, values: Array, threads: int) -> bytes:
    return encoded(replace(page, values=values, threads=threads), format_by_option(path.suffix[1:]))


def loss(path: Path, quality: int, light: Array) -> tuple[float, float, float]:
    """The growth, the gain in dB without loss, and how much of that the lossy output gives up."""
    write(path, scanner.scan(light, SIGMA), quality)
    page, size, light = read(path), path.stat().st_size, np.atleast_3d(light)
    restored = unblur.restore(page.values, blur_size=BLUR_SIZE)
    path.write_bytes(rewritten(page, path, restored, 1))
    best, kept = (scanner.gain(values, page.values, light) for values in (restored, read(path).values))
    return path.stat().st_size / size, best, best - kept


def print_losses(pictures: list[Array], folder: Path) -> None:
    print(
        "| Source | Growth, mean | Largest | Gain without loss | Cost, mean | Largest |\n" + "|---" * 6 + "|"
    )
    for choice, quality in SOURCES:
        growth, gain, cost = np.transpose([loss(folder / f"a.{choice}", quality, one) for one in pictures])
        print(
            f"| {format_by_option(choice).name} at {quality} | ×{growth.mean():.1f} | ×{growth.max():.1f} "
            f"| {gain.mean():.1f} dB | {cost.mean():.2f} dB | {cost.max():.2f} dB |",
            flush=True,
        )


def print_times(folder: Path) -> None:
    values = soft_page()
    restored, restoring = unblur.restore(values), best_time(partial(unblur.restore, values), 1)
    print(
        f"| 24 MP | Reading | Restoring | Writing, {cores()} cores | Writing, one core |\n" + "|---" * 5 + "|"
    )
    for path in (folder / name for name in ("a.tiff", "a.png", "a.jpeg")):
        write(path, values)
        page = read(path)
        writing = (best_time(partial(rewritten, page, path, restored, count)) for count in (cores(), 1))
        seconds = (best_time(partial(read, path)), restoring, *writing)
        print(f"| {path.suffix[1:].upper()} | {' | '.join(f'{one:.2f} s' for one in seconds)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path)
    parser.add_argument("--speed", action="store_true")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", unblur.UnblurWarning)
    with tempfile.TemporaryDirectory() as folder:
        if arguments.speed:
            print_times(Path(folder))
        else:
            print_losses(sharp_pictures(arguments.folder), Path(folder))


if __name__ == "__main__":
    main()

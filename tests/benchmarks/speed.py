"""Time Unblur beside its peers on a 24 MP page: python -m tests.benchmarks.speed [--large]

Needs the extra `benchmark`, and G'MIC. `--large` adds 240 MP. Memory is read as Linux reports it.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
import warnings
from functools import partial
from pathlib import Path

import cv2
import numpy as np
from PIL import Image
from skimage import filters

import unblur
from tests.pictures.scanner import scan
from unblur.arrays import Array, Box
from unblur.cores import cores
from unblur.options import Settings
from unblur.pixels.curve import SRGB
from unblur.pixels.picture import Picture
from unblur.planning.plan import make_plan
from unblur_lab.optics import shake

from .workload import BLUR_SIZE, SIGMA, best_time, gutter_page, print_row, soft_page, textured_page

METHODS = ("auto", "sharpen", "unsharp")
# The preview of the dialog as it opens.
PREVIEW = Box(1111, 1111, 640, 470)
# Rivals take turns this often, since a virtual machine's speed drifts.
ROUNDS = 3
_PROBE = """
import re, sys, time, numpy, unblur, pathlib
def kilobytes(name):
    return int(re.search(name + r":\\s*(\\d+)", pathlib.Path("/proc/self/status").read_text())[1])
start = kilobytes("VmRSS")
page = numpy.load(sys.argv[1])
began = time.perf_counter()
unblur.restore(page)
print(time.perf_counter() - began, (kilobytes("VmHWM") - start) * 1024 - 2 * page.nbytes)
"""
_THREADS = """
import sys, time, numpy, unblur
from unblur.pixels import curve
from unblur.pixels import picture
page = numpy.load(sys.argv[1])
plan, began = unblur.plan(page), time.perf_counter()
plan.run(picture.Picture.of(page, curve.SRGB), threads=int(sys.argv[2]))
print(time.perf_counter() - began)
"""


def child(*command: str | Path) -> tuple[float, float, int]:
    """The seconds, the processor's seconds and the peak bytes of a command."""
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, process.returncode, usage = os.wait4(process.pid, 0)
    if process.returncode:
        raise SystemExit(f"{command[0]} failed.")
    return time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024


def gmic(page: Array, folder: Path) -> tuple[float, int]:
    """The time of G'MIC's Richardson-Lucy less that of loading the page, and its peak bytes."""
    if not shutil.which("gmic"):
        raise SystemExit("G'MIC was not found. On Debian: apt install gmic")
    Image.fromarray(page).save(folder / "page.ppm")
    loading = child("gmic", folder / "page.ppm", "remove")[0]
    seconds, _, peak = child("gmic", folder / "page.ppm", "deblur_richardsonlucy", f"{SIGMA},10", "remove")
    return seconds - loading, peak


def alone(page: Array, folder: Path) -> tuple[float, float]:
    """The seconds of `restore` in a fresh process, and its peak megabytes beyond input and output."""
    np.save(folder / "page.npy", page)
    command = [sys.executable, "-W", "ignore", "-c", _PROBE, folder / "page.npy"]
    seconds, extra = map(float, subprocess.run(command, capture_output=True, check=True).stdout.split())
    return seconds, extra / 1e6


def print_folder(page: Array, folder: Path) -> None:
    (folder / "in").mkdir()
    for number in range(20):
        Image.fromarray(page[:1700, 100 * number :][:, :1200]).save(
            folder / "in" / f"{number}.jpg", quality=92
        )
    seconds, busy, _ = child(sys.executable, "-m", "unblur", folder / "in", "-o", folder / "out")
    print(f"A folder of 20 pages of 2 MP: {seconds:.1f} s, with {busy / seconds:.2f} of {cores()} cores busy")


def print_cores(page: Array, folder: Path) -> None:
    """What a second thread gains, beside what a second process does."""
    np.save(folder / "half.npy", page[:2000])
    command = [sys.executable, "-c", _THREADS, folder / "half.npy"]

    def seconds(threads: int, processes: int) -> float:
        running = [
            subprocess.Popen([*command, str(threads)], stdout=subprocess.PIPE) for _ in range(processes)
        ]
        return max(float(process.communicate()[0]) for process in running)

    one, threads, processes = np.median(
        [(seconds(1, 1), seconds(2, 1), seconds(1, 2) / 2) for _ in range(ROUNDS)], 0
    )
    print(f"Against one thread, two gain {one / threads:.2f} times, and two processes {one / processes:.2f}")


def full_pages() -> dict[str, Array]:
    page = soft_page()
    blank = page.copy()
    blank[600:] = np.tile(scan(np.full((200, 1000, 3), 0.7), 1), (17, 6, 1))
    shaken, bound = soft_page(shake(np.random.default_rng(1), 25)), gutter_page()
    if unblur.estimate(shaken).shape != "shake" or not unblur.estimate(bound).field:
        raise SystemExit("The shake or the gutter was not found, so its time would mean nothing.")
    return {
        "type": page,
        "texture": textured_page(),
        "a shake": shaken,
        "a gutter": bound,
        "85% blank": blank,
    }


def main() -> None:
    warnings.simplefilter("ignore", unblur.UnblurWarning)
    pages, kernel = full_pages(), np.random.default_rng(0).random((25, 25), np.float32) / 312
    page, textured = pages["type"], pages["texture"]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        rounds = [
            [gmic(textured, folder), *(alone(one, folder) for one in pages.values())] for _ in range(ROUNDS)
        ]
        (lucy, lucy_bytes), *medians = np.median(rounds, 0)
        runs = dict(zip(pages, medians, strict=True))
        print("| Work | Time | Peer | Its time | Ratio |\n|---|---|---|---|---|")
        for kind, (seconds, _) in runs.items():
            if kind in ("type", "texture"):
                print_row(f"`auto` with its estimate, {kind}", seconds, "G'MIC Richardson-Lucy", lucy)
            else:
                print_row(f"The same, {kind}", seconds, "type", runs["type"][0])
        filter_2d = ("`filter2D` 25×25", best_time(lambda: cv2.filter2D(page, -1, kernel), 5))
        for method in METHODS[1:]:
            seconds = best_time(partial(unblur.restore, page, method=method, blur_size=BLUR_SIZE))
            print_row(f"`{method}`, R given", seconds, *filter_2d)
        mask = best_time(lambda: filters.unsharp_mask(page, SIGMA, 1, channel_axis=2), 1)
        print_row("`unsharp`, R given", seconds, "scikit-image `unsharp_mask`", mask)
        measuring = best_time(lambda: unblur.estimate(page))
        print_row("`estimate`", measuring, *filter_2d)
        found, picture = unblur.estimate(page), Picture.of(page, SRGB)
        seconds = best_time(lambda: make_plan(found, Settings()).run(picture, PREVIEW), 5)
        print_row("Preview of 640×470, `auto`", seconds, *filter_2d)
        if "--large" in sys.argv:
            large = np.tile(page, (5, 2, 1))
            runs["240 MP"] = alone(large, folder)
            print_row("`estimate`, 240 MP", best_time(lambda: unblur.estimate(large)), "24 MP", measuring)
            print_row("`auto`, 240 MP", runs["240 MP"][0], "24 MP", runs["type"][0])
        print(f"\nPeak memory of G'MIC: {lucy_bytes / 1e6:.0f} MB")
        for kind, (_, extra) in runs.items():
            print(f"Peak memory of `auto`, {kind}: input + output + {extra:.0f} MB")
        print_cores(textured, folder)
        print_folder(page, folder)


if __name__ == "__main__":
    main()

"""Time Unblur beside its peers on a 24 MP page: python -m tests.benchmarks.speed [--large]

Needs the extra `benchmark`, and G'MIC. `--large` adds 240 MP. Memory is read as Linux reports it.
"""

import shutil
import subprocess
import sys
import tempfile
import warnings
from functools import partial
from pathlib import Path
from typing import NamedTuple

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
from unblur_lab.optics import disc, gaussian, shake

from .workload import (
    BLUR_SIZE,
    SIGMA,
    best_time,
    camera_frame,
    dirty_page,
    facade_page,
    gutter_page,
    print_row,
    rolled_frame,
    soft_page,
    textured_page,
)

METHODS = ("auto", "sharpen", "unsharp")
# The preview of the dialog as it opens. Its cost depends on how it lies on the tiles.
PREVIEWS = [Box(1000 + 137 * number, 1000 + 89 * number, 800, 470) for number in range(16)]
# Rivals take turns this often, since a virtual machine's speed drifts.
ROUNDS = 3
_PROBE = """
import re, sys, time, numpy, unblur, pathlib
from unblur.pixels import curve, picture
def kilobytes(name):
    return int(re.search(name + r":\\s*(\\d+)", pathlib.Path("/proc/self/status").read_text())[1])
start = kilobytes("VmRSS")
page = numpy.load(sys.argv[1])
began = time.perf_counter()
plan = unblur.plan(page)
measured = time.perf_counter()
plan.run(picture.Picture.of(page, curve.SRGB))
extra = (kilobytes("VmHWM") - start) * 1024 - 2 * page.nbytes
found = plan.estimate.shape + ", varying" * bool(plan.field) if plan.passes else plan.outcome
print(time.perf_counter() - began, measured - began, extra / 1e6, found, end="")
"""
# A child inherits its parent's peak, so a small process starts it.
_CHILD = """
import resource, subprocess, sys, time
began = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(time.perf_counter() - began, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024)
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


class Run(NamedTuple):
    seconds: float
    measuring: float
    megabytes: float  # at the peak, beyond input and output
    found: str  # a time means little if the blur was missed


def child(*command: str | Path) -> tuple[float, float, float]:
    """The seconds, the processor's seconds and the peak bytes of a command."""
    finished = subprocess.run([sys.executable, "-c", _CHILD, *command], capture_output=True, check=False)
    if finished.returncode:
        raise SystemExit(f"{command[0]} failed.")
    seconds, busy, peak = map(float, finished.stdout.split())
    return seconds, busy, peak


def gmic(page: Array, folder: Path) -> tuple[float, float]:
    """The time of G'MIC's Richardson-Lucy less that of loading the page, and its peak bytes."""
    if not shutil.which("gmic"):
        raise SystemExit("G'MIC was not found. On Debian: apt install gmic")
    Image.fromarray(page).save(folder / "page.ppm")
    loading = child("gmic", folder / "page.ppm", "remove")[0]
    seconds, _, peak = child("gmic", folder / "page.ppm", "deblur_richardsonlucy", f"{SIGMA},10", "remove")
    return seconds - loading, peak


def alone(page: Array, folder: Path) -> Run:
    """Restore it in a fresh process."""
    np.save(folder / "page.npy", page)
    command = [sys.executable, "-W", "ignore", "-c", _PROBE, folder / "page.npy"]
    *figures, found = subprocess.check_output(command, text=True).split(maxsplit=3)
    return Run(*map(float, figures), found)


def print_runs(kind: str, runs: list[Run], lucy: float) -> float:
    """Returns their median time."""
    seconds, measuring, megabytes = np.median([run[:3] for run in runs], 0)
    shares = f"{seconds / lucy:.2f} G | {measuring / lucy:.3f} G"
    print(f"| {kind[0].upper()}{kind[1:]} | {runs[0].found} | {shares} | {megabytes:.0f} MB |")
    return seconds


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


def unshaken_pages() -> dict[str, Array]:
    page = soft_page()
    blank = page.copy()
    blank[600:] = np.tile(scan(np.full((200, 1000, 3), 0.7), 1), (17, 6, 1))
    return {
        "type": page,
        "texture": textured_page(),
        "rows of windows": facade_page(),
        "a dirty scan": dirty_page(),
        "a small disc": soft_page(disc(3)),
        "a gutter": gutter_page(),
        "85% blank": blank,
    }


def main() -> None:
    warnings.simplefilter("ignore", unblur.UnblurWarning)
    unshaken, kernel = unshaken_pages(), np.random.default_rng(0).random((25, 25), np.float32) / 312
    page, textured = unshaken["type"], unshaken["texture"]
    pages = unshaken | {
        "a sharp 12 MP frame": camera_frame(gaussian(0.4)),
        "a shaken 12 MP frame": camera_frame(shake(np.random.default_rng(1), 35)),
        "the same at night": camera_frame(shake(np.random.default_rng(1), 35), is_night=True),
        "a 12 MP frame with a roll": rolled_frame(),
    }
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        peer, runs = [], {kind: [] for kind in pages}
        for _ in range(ROUNDS):
            peer.append(gmic(textured, folder))
            for kind, one in pages.items():
                runs[kind].append(alone(one, folder))
        lucy, lucy_bytes = np.median(peer, 0)
        print(f"G is {lucy:.1f} s, with a peak of {lucy_bytes / 1e6:.0f} MB\n")
        print("| Picture | Found | `auto` with its estimate | The estimate | Memory |\n" + "|---" * 5 + "|")
        times = {kind: print_runs(kind, runs[kind], lucy) for kind in pages}
        shares = [times[kind] / lucy for kind in unshaken]
        print(f"\nUnshaken pages: median {np.median(shares):.2f} G, worst {max(shares):.2f} G\n")
        if "--large" in sys.argv:
            print_runs("type, 240 MP", [alone(np.tile(page, (5, 2, 1)), folder)], lucy)
        print("\n| Work | Time | Peer | Its time | Ratio |\n|---|---|---|---|---|")
        filter_2d = ("`filter2D` 25×25", best_time(lambda: cv2.filter2D(page, -1, kernel), 5))
        for method in METHODS[1:]:
            restore = partial(unblur.restore, method=method, blur_size=BLUR_SIZE)
            seconds = max(best_time(partial(restore, one)) for one in unshaken.values())
            print_row(f"`{method}`, R given, the slowest page", seconds, *filter_2d)
        mask = best_time(lambda: filters.unsharp_mask(page, SIGMA, 1, channel_axis=2), 1)
        print_row("The same", seconds, "scikit-image `unsharp_mask`", mask)
        found, picture = unblur.estimate(page), Picture.of(page, SRGB)
        plan = make_plan(found, Settings())
        seconds = np.mean([best_time(partial(plan.run, picture, view)) for view in PREVIEWS])
        print_row("Preview of 800×470, `auto`, the mean of 16 places", seconds, "G", lucy)
        print_cores(textured, folder)
        print_folder(page, folder)


if __name__ == "__main__":
    main()

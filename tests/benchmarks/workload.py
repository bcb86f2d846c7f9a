"""The pages that the speed benchmarks work on, and how they time and print."""

import time
from collections.abc import Callable

import numpy as np

from tests.pictures.scanner import convolve, gaussian, scan, true_size
from unblur.arrays import Array
from unblur_lab.camera import Camera, at_night
from unblur_lab.glass import cover_of
from unblur_lab.optics import rolled
from unblur_lab.scenes import clouds, photograph, print_page
from unblur_lab.specimens import in_a_gutter

SIGMA = 1.5
BLUR_SIZE = round(true_size(SIGMA), 1)
_CAMERA = Camera(
    5000, True, contrast=3, pivot=0.45, lift=0, denoising=1, sharpening=0.5, radius=1, quality=92
)


def soft_page(blur: float | Array = SIGMA) -> Array:
    """6000×4000 RGB: a scanned sheet of type, repeated to fill the page."""
    return _repeated(_type(), blur)


def textured_page() -> Array:
    """The same, with coloured detail everywhere."""
    random = np.random.default_rng(2)
    return _repeated(
        photograph(random, 1000) * (0.6 + 0.15 * clouds(random, 1000, 1)[..., None]).clip(0), SIGMA
    )


def facade_page() -> Array:
    """The same, with rows of windows, whose repetition may be taken for a shake's echoes."""
    down, across = np.mgrid[:1000, :1000]
    panes = ((down % 50 > 14) & (across % 40 > 12) & (across % 20 != 6))[..., None]
    random = np.random.default_rng(2)
    wall = (0.5 + 0.05 * clouds(random, 1000, 1)[..., None]) * (1, 0.8, 0.6)
    return _repeated(np.where(panes, 0.25 * photograph(random, 1000), wall), SIGMA)


def dirty_page() -> Array:
    """The page of type, stained, under dust, and with heavy noise and JPEG."""
    random = np.random.default_rng(2)
    stained = _type() * (0.8 + 0.1 * clouds(random, 1000, 2.5)[..., None]).clip(0.3, 1)
    dusty = convolve(stained, gaussian(SIGMA)) * (1 - cover_of(random, "dust", 1000)[..., None])
    return np.tile(scan(dusty, 0.01, noise=4, jpeg=75), (4, 6, 1))


def camera_frame(kernel: Array, is_night: bool = False) -> Array:
    """4000×3000 RGB, as a camera would store it."""
    random = np.random.default_rng(2)
    light = photograph(random, 1000)
    light = np.pad(
        at_night(random, light) if is_night else light, ((0, 1000), (0, 1000), (0, 0)), "symmetric"
    )
    return np.tile(_CAMERA.shoot(random, convolve(light, kernel)), (2, 2, 1))[:3000]


def rolled_frame() -> Array:
    """The same, from a camera that moved by 24 pixels and turned its corners by 36."""
    random, times = np.random.default_rng(2), np.linspace(-0.5, 0.5, 20)
    light = np.pad(photograph(random, 1000), ((0, 500), (0, 1000), (0, 0)), "symmetric")
    soft = rolled(light, 12 * times + 12j * (times**2 - 1 / 12), 0.0144 * times).repeat(2, 0).repeat(2, 1)
    return _CAMERA.shoot(random, convolve(soft, gaussian(1)))


def gutter_page() -> Array:
    """The page of type, with a blur that rises to σ = 4 along its left fifth."""
    strip = np.pad(np.tile(_type(), (1, 6, 1)), ((20, 20), (0, 0), (0, 0)), "wrap")
    return np.tile(scan(in_a_gutter(strip, SIGMA, 4, 0.2)[1], 0.01)[20:-20], (4, 1, 1))


def _type() -> Array:
    return print_page(np.random.default_rng(2), 1000, 40)


def _repeated(light: Array, blur: float | Array) -> Array:
    return np.tile(scan(np.pad(light, ((50, 50), (50, 50), (0, 0)), "wrap"), blur)[50:-50, 50:-50], (4, 6, 1))


def best_time(work: Callable[[], object], repeats: int = 3) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def print_row(work: str, seconds: float, peer: str, peer_seconds: float) -> None:
    print(
        f"| {work} | {seconds:.2f} s | {peer} | {peer_seconds:.2f} s | {seconds / peer_seconds:.2f} |",
        flush=True,
    )

"""Blur sharp pictures, restore them told nothing, and score: python -m tests.benchmarks.quality [FOLDER]

The peers are told the true blur, and get their best setting for each picture. Needs Tesseract.
"""

import argparse
import io
import subprocess
import warnings
from itertools import product
from pathlib import Path

import numpy as np
from PIL import Image

import unblur
from tests.pictures import scanner
from unblur.arrays import Array
from unblur_lab import optics
from unblur_lab.answers import true_response, true_sigmas
from unblur_lab.scans import any_scan
from unblur_lab.specimens import in_a_gutter, typed_page
from unblur_lab.subjects import any_scene

_SHAKE = optics.shake(np.random.default_rng(200_000), 15)
# Name: kernel, noise in levels, JPEG quality, and σ where the blur is a round Gaussian.
CONDITIONS = {
    "σ 1": (optics.gaussian(1), 1, 0, 1),
    "σ 1.6, noise 3": (optics.gaussian(1.6), 3, 0, 1.6),
    "σ 1.6, JPEG 85": (optics.gaussian(1.6), 1, 85, 1.6),
    "σ 3.2": (optics.gaussian(3.2), 1, 0, 3.2),
    "σ 2.5 by 1, at 30°": (optics.gaussian(2.5, 1, 30), 1, 0, 0),
    "σ 1 with a skirt": (optics.skirted(optics.gaussian(1), optics.gaussian(3.5), 0.35), 1, 0, 0),
    "Disc of radius 5": (optics.disc(5), 1, 0, 0),
    "Motion of 15 px": (optics.streak(15, 20), 1, 0, 0),
    "Shake of 15 px": (_SHAKE, 1, 0, 0),
}


def sharp_pictures(folder: Path | None) -> list[Array]:
    if not folder:
        kinds = ("print", "handwriting", "engraving", "photograph")
        return [scanner.scene(kind, seed, 384) for kind in kinds for seed in range(10, 13)]
    paths = [
        path for path in sorted(folder.iterdir()) if path.suffix.lower() in Image.registered_extensions()
    ]
    if not paths:
        raise SystemExit(f"{folder} holds no pictures. Name a folder of sharp ones.")
    images = (Image.open(path) for path in paths)
    return [
        scanner.to_light(np.array(image if image.mode == "L" else image.convert("RGB"))) for image in images
    ]


def wiener(scanned: Array, kernel: Array, damping: float) -> Array:
    side = 129
    frequency = np.hypot(np.fft.fftfreq(side)[:, None], np.fft.fftfreq(side))
    blur = np.fft.fft2(np.fft.ifftshift(np.pad(kernel, (side - len(kernel)) // 2)))
    inverse = blur.conj() / (np.abs(blur) ** 2 + damping * (2 * np.pi * frequency) ** 2)
    light = optics.convolve(
        np.float32(scanner.to_light(scanned)), np.fft.fftshift(np.fft.ifft2(inverse).real)
    )
    return scanner.to_bytes(scanner.to_levels(light))


def gains(light: Array, scanned: Array, kernel: Array) -> tuple[list[float], float]:
    """Within a margin, where a peer that mirrors the border is not at a loss. Also the measured R."""
    plan, inner = unblur.plan(scanned), np.s_[16:-16, 16:-16]
    candidates = [
        *([unblur.restore(scanned, method=method)] for method in ("auto", "unsharp", "sharpen")),
        [wiener(scanned, kernel, damping) for damping in np.geomspace(0.001, 0.3, 6)],
        [unblur.unsharp_mask(scanned, radius, amount) for radius in (1, 2, 3) for amount in (0.5, 1.5, 4)],
    ]
    if kernel is _SHAKE:
        # The result lies where the hand rested, and the truth at the kernel's centre of light.
        moved = candidates[0][0]
        candidates[0] = [np.roll(moved, shift, (0, 1)) for shift in product(range(-4, 5), repeat=2)]
    best = [
        max(scanner.gain(one[inner], scanned[inner], light[inner]) for one in group) for group in candidates
    ]
    return best, plan.blur_size or 0


def print_gains(pictures: list[Array]) -> None:
    print("| Gain in dB | `auto` | `unsharp` | `sharpen` | Wiener, tuned | Unsharp Mask, tuned |")
    print("|---" * 6 + "|")
    rows, errors = [], []
    for name, (kernel, noise, jpeg, sigma) in CONDITIONS.items():
        found = [gains(light, scanner.scan(light, kernel, noise, jpeg), kernel) for light in pictures]
        rows.append([row for row, _ in found])
        errors += [abs(size / scanner.true_size(sigma) - 1) for _, size in found if sigma]
        print(f"| {name} |", *(f"{gain:+.2f} |" for gain in np.mean(rows[-1], 0)), flush=True)
    print("| Mean |", *(f"{gain:+.2f} |" for gain in np.mean(rows, (0, 1))))
    print("| Worst |", *(f"{gain:+.2f} |" for gain in np.min(rows, (0, 1))))
    print("\nError in R: median {:.1%}, 90th percentile {:.1%}\n".format(*np.percentile(errors, [50, 90])))


def misread(page: Array, text: str) -> float:
    """The share of the characters that Tesseract gets wrong, adds or leaves out."""
    file = io.BytesIO()
    Image.fromarray(page).save(file, "PNG")
    done = subprocess.run(
        ["tesseract", "-", "-", "--psm", "6"], input=file.getvalue(), capture_output=True, check=True
    )
    read = np.array(list(" ".join(done.stdout.decode().split())))
    places = distances = np.arange(len(read) + 1)
    for letter in text:
        distances = np.r_[distances[0] + 1, np.minimum(distances[1:] + 1, distances[:-1] + (read != letter))]
        distances = np.minimum.accumulate(distances - places) + places
    return distances[-1] / len(text)


def print_reading() -> None:
    page, text = typed_page(1100, 700)
    spoilt = {
        "σ 2.8": optics.convolve(page, optics.gaussian(2.8)),
        "Shake of 15 px": optics.convolve(page, _SHAKE),
        "Gutter, σ 0.7 to 3": in_a_gutter(page, 0.7, 3)[1],
    }
    print("| Characters misread | Blurred | Restored with one blur | Restored |\n|---|---|---|---|")
    for name, light in spoilt.items():
        scanned = scanner.scan(light, 0.01)
        pages = scanned, unblur.restore(scanned, field="even"), unblur.restore(scanned)
        print(f"| {name} |", *(f"{misread(one, text):.1%} |" for one in pages), flush=True)


def print_confidence() -> None:
    # The fits draw on other streams of random numbers.
    random, rows = np.random.default_rng(200_000), []
    for scene in (any_scene(random, 384)[1] for _ in range(80)):
        for scan in (any_scan(random, scene, widest=5) for _ in range(6)):
            if scan.optics in ("gaussian", "skirt", "disc", "enlarged") and not scan.depth.any():
                found, truth = (
                    unblur.estimate(scan.pixels),
                    np.exp(np.log(true_sigmas(true_response(scan))).mean()),
                )
                rows.append((found.confidence, abs((found.sigma or 0) / truth - 1)))
    confidence, error = np.transpose(rows)
    print("\n| Confidence | Scans | Median error in R | Within 15% |\n|---|---|---|---|")
    for low, high in ((0, 0.4), (0.4, 0.7), (0.7, 0.9), (0.9, 1)):
        group = error[(confidence >= low) & (confidence < high)]
        print(f"| {low} to {high} | {len(group)} | {np.median(group):.1%} | {np.mean(group < 0.15):.0%} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, help="sharp pictures, in place of generated ones")
    folder = parser.parse_args().folder
    warnings.simplefilter("ignore", unblur.UnblurWarning)
    print_gains(sharp_pictures(folder))
    print_reading()
    print_confidence()


if __name__ == "__main__":
    main()

"""Redraw the manual's pictures and Young's experiments: python docs/draw_figures.py [FOLDER]"""

import sys
from collections.abc import Callable
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from PIL import Image, ImageDraw, ImageFont

import unblur
from unblur import instruments
from unblur.arrays import Array
from unblur_lab import optics
from unblur_lab.recording import to_bytes, to_levels
from unblur_lab.specimens import in_a_gutter, night_street, typed_page

HIGHEST = 0.12
RAMP = instruments.frequency_ramp(800, 24, highest=HIGHEST)
BLURRED = instruments.gaussian_blur(RAMP, 17)
FREQUENCY = np.linspace(0, HIGHEST, RAMP.shape[1])
BLUR = instruments.blur_filter(FREQUENCY, 17)

# A title, the ramp after the experiment, and the filter function that predicts its envelope.
Experiment = tuple[str, Array, Array]


def masked(radius: float, amount: float) -> Experiment:
    return (
        f"Unsharp Mask, radius {radius}, amount {amount}",
        unblur.unsharp_mask(RAMP, radius, amount),
        instruments.unsharp_filter(FREQUENCY, radius, amount),
    )


def sharpened(sharpness: float, passes: int, *, blurred: bool) -> Experiment:
    return (
        "The blur, then " * blurred + f"Sharpen {sharpness} × {passes}",
        unblur.sharpen(BLURRED if blurred else RAMP, sharpness, passes),
        instruments.sharpen_filter(FREQUENCY, sharpness, passes) * (BLUR if blurred else 1),
    )


def restored(method: str) -> Experiment:
    scan = np.rint(BLURRED * 255).astype(np.uint8)
    plan = unblur.plan(scan, method=method, blur_size=17, linear=True)
    result = unblur.restore(scan, method=method, blur_size=17, linear=True) / 255
    return (
        f"The blur, rounded to 8 bits, then {method}",
        result,
        instruments.plan_filter(FREQUENCY, plan) * BLUR,
    )


EXPERIMENTS: dict[str, Callable[[], list[Experiment]]] = {
    "blur": lambda: [
        ("The frequency ramp", RAMP, np.ones_like(BLUR)),
        ("Gaussian blur, R = 17", BLURRED, BLUR),
    ],
    "unsharp": lambda: [masked(3, 1), masked(1, 4), masked(2, 1)],
    "sharpen": lambda: [sharpened(80, 2, blurred=False), sharpened(90, 1, blurred=False)],
    "recipe": lambda: [sharpened(sharpness, 2, blurred=True) for sharpness in (85, 87, 90)],
    "noise": lambda: [restored(method) for method in ("sharpen", "unsharp", "auto")],
}


def draw(experiments: list[Experiment], path: Path) -> None:
    figure = Figure((8.6, 1.9 * len(experiments)), dpi=100, layout="constrained")
    rows = figure.subplots(2 * len(experiments), sharex=True, height_ratios=[1, 4] * len(experiments))
    for (title, picture, predicted), strip, trace in zip(experiments, rows[::2], rows[1::2], strict=True):
        strip.imshow(picture, cmap="gray", vmin=0, vmax=1, aspect="auto", extent=(0, HIGHEST, 0, 1))
        strip.set_title(title, loc="left", fontsize=10)
        strip.set_axis_off()
        trace.plot(FREQUENCY, (picture[12] - 0.5) / 0.1, linewidth=0.8)
        trace.plot(FREQUENCY, predicted, color="#d55e00")
        trace.axhline(1, color="grey", linewidth=0.6)
    rows[-1].set_xlabel("cycles per pixel")
    figure.savefig(path)


def draw_results(path: Path) -> None:
    """A part of each of four generated pictures, at 100%, restored with no settings."""
    page, street, random = typed_page(900, 640, 22)[0], night_street(640, 420), np.random.default_rng(1)
    spoilt = {
        "A soft scan": optics.convolve(page, optics.gaussian(2)),
        "A shaken page": optics.convolve(page, optics.shake(random, 17)),
        "A book's gutter": in_a_gutter(page, 0.7, 2.8)[1],
        "A shake at night": optics.convolve(street, optics.shake(random, 19)),
    }
    width, height, gap, heading = 240, 140, 8, 24
    sheet = Image.new("RGB", (4 * width + 3 * gap, heading + 2 * height + gap), "white")
    for column, (title, light) in enumerate(spoilt.items()):
        scan, left = to_bytes(to_levels(light) + random.normal(0, 1, light.shape)), column * (width + gap)
        ImageDraw.Draw(sheet).text((left, 2), title, "black", ImageFont.load_default(16))
        for row, picture in enumerate((scan, unblur.restore(scan))):
            part = picture[180:, 200:] if picture.ndim == 3 else picture
            sheet.paste(Image.fromarray(part[:height, :width]), (left, heading + row * (height + gap)))
    sheet.save(path)


def main() -> None:
    folder = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).with_name("images")
    for name, experiments in EXPERIMENTS.items():
        draw(experiments(), folder / f"experiment-{name}.png")
    draw_results(folder / "before-and-after.png")


if __name__ == "__main__":
    main()

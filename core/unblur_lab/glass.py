"""Sharp things that lie on the glass, or that are put on a picture after its blur."""

import numpy as np
from PIL import Image, ImageDraw

from unblur.arrays import Array

from .optics import convolve, gaussian
from .scenes import Random, any_font, any_polygon, clouds, log_uniform

THINGS = ("dust", "hot pixels", "hair", "scratch", "stamp", "caption", "watermark", "border", "cut-out")


def cover_of(random: Random, thing: str, side: int) -> Array:
    """How much of each pixel of a square picture the thing hides."""
    if thing in ("dust", "hot pixels"):
        return _specks(random, side, thing == "dust")
    fine = int(random.choice([1, 2]))
    canvas = Image.new("L", (side * fine, side * fine))
    draw, length = ImageDraw.Draw(canvas), side * fine
    if thing in ("hair", "scratch"):
        for _ in range(random.integers(1, 4)):
            bend = np.cumsum(random.normal(0, 0.12 if thing == "hair" else 0.004, 60)) + random.uniform(0, 7)
            path = np.cumsum(np.exp(1j * bend)) * length / random.uniform(60, 250)
            path += complex(*random.uniform(0.2, 0.8, 2)) * length - path.mean()
            draw.line(
                np.c_[path.real, path.imag].ravel().tolist(), 255, int(random.integers(1, 2 * fine + 1))
            )
    elif thing == "border":
        left, top, right, bottom = random.uniform(0.01, 0.2, 4) * length * (random.random(4) < 0.8)
        draw.rectangle([0, 0, length, length], 255)
        draw.rectangle([left, top, length - right, length - bottom], 0)
    elif thing == "cut-out":
        draw.polygon(any_polygon(random, length, length * random.uniform(0.2, 0.5)), 255)
    else:
        size = log_uniform(random, *((25, 70) if thing == "watermark" else (10, 32))) * fine
        letters = "0123456789 '/" if thing == "stamp" else "Plate figure, Copyright ARCHIVE 19 "
        text = "".join(random.choice(list(letters), random.integers(6, 26)))
        at = (random.uniform(0, 0.5) * length, random.uniform(0, 0.9) * length)
        draw.text(
            at, text, int(random.uniform(60, 160)) if thing == "watermark" else 255, any_font(random, size)
        )
        if thing == "stamp" and random.random() < 0.5:  # in coarse dots
            dot = int(random.integers(2, 5)) * fine
            canvas = canvas.reduce(dot).point(lambda level: 255 * (level > 50))
            canvas = canvas.resize((length, length), Image.Resampling.NEAREST)
    return np.asarray(canvas.reduce(fine), np.float32) / 255


def _specks(random: Random, side: int, large: bool) -> Array:
    cover = np.zeros((side, side), np.float32)
    count = int(side**2 * log_uniform(random, 3e-5, 5e-4)) + 1
    if large:
        cover[tuple(random.integers(0, side, (2, count)))] = np.exp(random.normal(1.6, 0.7, count))
        cover = convolve(cover, gaussian(random.uniform(0.5, 1.1))) * np.exp(0.3 * clouds(random, side, 0))
    cover[tuple(random.integers(0, side, (2, int(count * random.random()) + 1)))] = 1
    return cover.clip(0, 1)

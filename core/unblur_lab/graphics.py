"""Pictures that never passed through a lens, and scenes that only a whole frame holds."""

import numpy as np
from PIL import Image, ImageDraw

from unblur.arrays import Array, singles

from .optics import convolve, gaussian
from .recording import to_light
from .scenes import Random, any_font, any_polygon, clouds, log_uniform, on_paper, reduced, things, typeset
from .subjects import pattern


def screenshot(random: Random, side: int) -> Array:
    """Panels with soft shadows, small type and a photograph, drawn at the screen's own resolution."""
    is_dark = random.random() < 0.3
    levels = np.full((side, side, 3), random.uniform(*((15, 50) if is_dark else (235, 255))), np.float32)
    for number in range(random.integers(2, 7)):
        (top, bottom), (left, right) = np.sort(random.integers(0, side, (2, 2)))
        panel = np.zeros((side, side), np.float32)
        panel[top:bottom, left:right] = 1
        levels *= 1 - random.uniform(0, 0.4) * convolve(panel, gaussian(random.uniform(1, 6)))[..., None]
        fill = np.broadcast_to(random.uniform(*((20, 90) if is_dark else (170, 255)), 3), levels.shape)
        if number == 1:
            fill = 255 * np.sqrt(
                convolve(things(random, side, 80)[0], gaussian(random.uniform(0, 2))).clip(0)
            )
        levels[top:bottom, left:right] = fill[top:bottom, left:right]
    canvas = Image.fromarray(levels.clip(0, 255).astype(np.uint8))
    font, words = (
        any_font(random, log_uniform(random, 10, 28)),
        ["File", "Edit", "View", "open", "a", "folder", "of", "12", "pages"],
    )
    for line in np.arange(4, side, font.size * random.uniform(1.3, 4)):
        text = " ".join(random.choice(words, random.integers(1, 12)))
        ImageDraw.Draw(canvas).text(
            (float(random.choice([8, side / 3])), line), text, (210 * is_dark + 20,) * 3, font
        )
    return to_light(np.asarray(canvas, np.float32))


def drawing(random: Random, side: int) -> Array:
    """Flat colours with outlines, over airbrushed shading."""
    canvas = Image.new("RGB", (2 * side, 2 * side), "white")
    for _ in range(random.integers(8, 80)):
        colour, width = tuple(random.integers(40, 256, 3).tolist()), int(random.integers(0, 7))
        shape = any_polygon(random, 2 * side, log_uniform(random, 15, side))
        ImageDraw.Draw(canvas).polygon(shape, colour, "black" if width else None, width)
    shading = convolve(singles(clouds(random, side, 2.2) > 0.5), gaussian(log_uniform(random, 2, 10)))
    return to_light(np.asarray(canvas.reduce(2)) * (1 - random.uniform(0, 0.5) * shading)[..., None])


def water(random: Random, side: int) -> Array:
    """Ripples that look streaked, and reflect a shore."""
    shore, horizon = things(random, side, int(log_uniform(random, 40, 800)))[0], random.integers(side // 2)
    stretch = gaussian(log_uniform(random, 2, 9), log_uniform(random, 0.4, 1.5), random.normal(0, 5))
    waves = convolve(clouds(random, side, random.uniform(0.3, 1.3)), stretch)
    waves /= waves.std()
    rows = (np.arange(side)[::-1, None] + log_uniform(random, 1, 20) * waves).astype(int).clip(0, side - 1)
    mirrored = convolve(shore, gaussian(random.uniform(0.5, 3)))[rows, np.arange(side)]
    lake = (0.5 * mirrored + random.uniform(0, 0.3)) * np.exp(np.tanh(waves) * random.uniform(0, 0.6))[
        ..., None
    ]
    lake[:horizon] = shore[:horizon]
    return lake.clip(0, 1)


def stained_page(random: Random, side: int) -> Array:
    """A few lines of type on paper with foxing and tide marks."""
    size = log_uniform(random, 12, 45)
    cover, top = reduced(typeset(random, side, size)), random.integers(side // 4, side // 2)
    cover[:top] = cover[top + int(size * log_uniform(random, 1.5, 8)) :] = 0
    damp = clouds(random, side, 2.1)
    marks = np.exp(-(((damp - 0.7) / random.uniform(0.03, 0.3)) ** 2)) + (
        clouds(random, side, 1.4) - 1.5
    ).clip(0)
    return on_paper(random, cover) * np.exp(
        -marks[..., None] * np.array([0.5, 0.7, 1]) * random.uniform(0.1, 0.6)
    )


def ramps(random: Random, side: int) -> Array:
    """Wood, blinds or roof tiles: each row fades in and ends at once, as a line would under a shake."""
    down, across = np.mgrid[:side, :side]
    angle = random.normal(0, 0.05) if random.random() < 0.5 else random.uniform(0, np.pi)
    rows = (np.cos(angle) * down + np.sin(angle) * across) / log_uniform(random, 4, 24)
    rows += clouds(random, side, random.uniform(2.4, 3.6)) * log_uniform(random, 0.05, 2)
    shade = convolve((rows % 1) ** log_uniform(random, 0.5, 4), gaussian(random.uniform(0, 0.5)))
    shade = (shade if random.random() < 0.5 else 1 - shade) * log_uniform(random, 0.3, 3) + 1
    shade *= np.exp(clouds(random, side, 1.5) * log_uniform(random, 0.002, 0.15))
    return (shade / shade.max() * random.uniform(0.3, 0.9))[..., None] * random.uniform(0.5, 1, 3)


GRAPHICS = {
    "screenshot": screenshot,
    "drawing": drawing,
    "water": water,
    "stained page": stained_page,
    "ramps": ramps,
    "pattern": pattern,
}

"""Sharp pictures of the kinds that people scan, drawn from a seed, as H×W×3 linear light."""

from pathlib import Path

import matplotlib
import numpy as np
from PIL import Image, ImageDraw, ImageFilter, ImageFont

from unblur.arrays import Array, singles

Random = np.random.Generator

# Scenes are drawn this much finer and then reduced, which leaves them a σ of PIXEL_SIGMA.
FINE = 3
PIXEL_SIGMA = 12**-0.5
FONTS = (
    "DejaVuSerif",
    "DejaVuSerif-Bold",
    "DejaVuSans",
    "DejaVuSansMono",
    "STIXGeneral",
    "STIXGeneralBol",
    "STIXGeneralItalic",
    "cmr10",
    "cmb10",
)
_LETTERS = list("eeeeetttaaaooiiinnnsssrrrhhlldcumfpgwybvk          TASM,.1")


def log_uniform(random: Random, low: float, high: float) -> float:
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def clouds(random: Random, side: int, slope: float) -> Array:
    """Noise of unit deviation whose amplitude falls as frequency to the power `slope`."""
    frequency = np.hypot(np.fft.fftfreq(side)[:, None], np.fft.rfftfreq(side)) + 1 / side
    noise = np.fft.irfft2(np.fft.rfft2(random.normal(size=(side, side))) / frequency**slope, (side, side))
    return ((noise - noise.mean()) / noise.std()).astype(np.float32)


def print_page(random: Random, side: int, size: float = 0, fonts: tuple[str, ...] = FONTS) -> Array:
    """Type from 10 to 70 pixels high, often worn, and often showing through from the back."""
    size = size or log_uniform(random, 10, 70)
    ink = typeset(random, side, size, fonts)
    if random.random() < 0.6:
        spread = np.asarray(
            ink.filter(ImageFilter.GaussianBlur(size * FINE / random.uniform(25, 70))), np.float32
        )
        wear = enlarged(clouds(random, side, 0.7)) * random.uniform(0, 25)
        ink = Image.fromarray(
            ((spread + wear - random.uniform(85, 140)) * 4 + 128).clip(0, 255).astype(np.uint8)
        )
    cover = reduced(ink)
    if random.random() < 0.4:
        back = (
            typeset(random, side, size).reduce(FINE).filter(ImageFilter.GaussianBlur(random.uniform(0.7, 3)))
        )
        cover = np.maximum(cover, random.uniform(0.05, 0.3) * np.asarray(back)[:, ::-1] / 255)
    return on_paper(random, cover)


def handwriting(random: Random, side: int) -> Array:
    ink, draw = new_canvas(side)
    height = log_uniform(random, 8, 35) * FINE
    width, slant = max(height * random.uniform(0.06, 0.25), 2), random.uniform(-0.2, 0.6)
    broad_nib = random.uniform(0, 0.8)
    for base in np.arange(height, side * FINE, height * random.uniform(2.2, 4)):
        if slant < 0.1:
            draw.line([0, base + height, side * FINE, base + height + 9], 50, FINE)
        x = random.uniform(0, 3 * height)
        while x < side * FINE:
            turn = np.cumsum(random.uniform(0.1, 0.6, random.integers(30, 160)))
            swing = np.interp(turn, np.arange(0, 99, 3), random.uniform(0.1, 1, 33) ** 2 + 0.25)
            ys = base + height * swing * np.sin(turn + np.sin(turn * random.uniform(0.2, 0.7)))
            xs = (
                x
                + height * (0.14 * turn + 0.3 * np.cos(turn * random.uniform(0.8, 1.3)))
                - slant * (ys - base)
            )
            tone = int(random.uniform(190, 255))
            for i in range(len(xs) - 1):
                nib = width * (1 - broad_nib * abs(np.sin(turn[i] + 1)))
                draw.line([xs[i], ys[i], xs[i + 1], ys[i + 1]], tone, max(round(nib), 1))
            x = xs[-1] + height * random.uniform(0.5, 3)
    return on_paper(random, reduced(ink))


def engraving(random: Random, side: int) -> Array:
    """Outlined shapes, filled with hatching whose lines swell with the tone, or with stipple."""
    regions, draw = new_canvas(side)
    outlines, outline = new_canvas(side)
    count, period = 14, log_uniform(random, 3, 12) * FINE
    for _ in range(random.integers(10, 150)):
        shape = any_polygon(random, side * FINE, log_uniform(random, 8, side / 2) * FINE)
        draw.polygon(shape, int(random.integers(count)))
        outline.polygon(shape, 0)
        outline.line(
            shape[: random.integers(2, 9)], 255, max(round(period * log_uniform(random, 0.15, 0.9)), 1)
        )
    region = np.asarray(regions)
    angle, pitch = random.uniform(0, np.pi, count), period * random.uniform(0.7, 1.5, count)
    tones = random.uniform(-0.1, 0.9, count) * (random.random(count) < random.uniform(0.2, 1)) - 0.1
    along = np.arange(side * FINE, dtype=np.float32)
    phase = (
        singles(np.cos(angle) / pitch)[region] * along
        + singles(np.sin(angle) / pitch)[region] * along[:, None]
    )
    phase += enlarged(clouds(random, side, 2.6) * log_uniform(random, 0.03, 2))
    stipple = clouds(random, side, random.uniform(0.3, 1.3)) * random.uniform(0.02, 0.25)
    tone = singles(tones)[region] + enlarged(stipple + 0.1 * clouds(random, side, 2))
    ink = (np.abs(phase % 1 - 0.5) * 2 < tone) | (np.asarray(outlines) > 0)
    return on_paper(random, reduced(Image.fromarray(ink.astype(np.uint8) * 255)))


def photograph(random: Random, side: int) -> Array:
    """Shaded, textured things of all sizes that hide one another, often before a soft background."""
    scene = things(random, side, int(log_uniform(random, 30, 3000)))[0]
    if random.random() < 0.5:
        soft = Image.fromarray((np.sqrt(scene) * 255).astype(np.uint8))
        scene = (np.asarray(soft.filter(ImageFilter.GaussianBlur(log_uniform(random, 0.7, 10)))) / 255) ** 2
        subject, cover = things(random, side, int(log_uniform(random, 25, 500)), subject=True)
        scene = scene * (1 - cover) + subject * cover
    return scene


def halftone(random: Random, side: int, period: float = 0) -> Array:
    """A photograph printed through a dot screen, beside a caption."""
    period, angle = period or log_uniform(random, 2.8, 9), random.choice([np.pi / 4, np.pi / 12, 1.3])
    along = np.arange(side * FINE, dtype=np.float32) * singles(2 * np.pi / period / FINE)
    cosine, sine = singles(np.cos(angle)), singles(np.sin(angle))
    screen = np.cos(cosine * along + sine * along[:, None]) + np.cos(cosine * along[:, None] - sine * along)
    tone = enlarged(np.sqrt(things(random, side, 200)[0].mean(2)))
    ink = (screen / 4 + 0.5 > tone).astype(np.uint8) * 255
    caption = int(random.uniform(0.5, 1) * side * FINE)
    ink[caption:] = np.asarray(typeset(random, side, random.uniform(14, 40)))[caption:]
    return on_paper(random, reduced(Image.fromarray(ink)))


def new_canvas(side: int) -> tuple[Image.Image, ImageDraw.ImageDraw]:
    canvas = Image.new("L", (side * FINE, side * FINE))
    return canvas, ImageDraw.Draw(canvas)


def reduced(fine: Image.Image) -> Array:
    return np.asarray(fine.convert("F").reduce(FINE)) / 255


def enlarged(plane: Array) -> Array:
    side = len(plane) * FINE
    return np.asarray(
        Image.fromarray(plane.astype(np.float32)).resize((side, side), Image.Resampling.BILINEAR)
    )


def any_font(random: Random, size: float, fonts: tuple[str, ...] = FONTS) -> ImageFont.FreeTypeFont:
    path = Path(matplotlib.get_data_path(), "fonts", "ttf", f"{random.choice(fonts)}.ttf")
    return ImageFont.truetype(path, round(size), layout_engine=ImageFont.Layout.BASIC)


def typeset(random: Random, side: int, size: float, fonts: tuple[str, ...] = FONTS) -> Image.Image:
    font = any_font(random, size * FINE, fonts)
    ink, draw = new_canvas(side)
    margin = random.uniform(0, side * FINE / 2) * (random.random() < 0.3)
    for top in np.arange(0, side * FINE, size * FINE * random.uniform(1, 1.7)):
        draw.text((margin, top), "".join(random.choice(_LETTERS, int(2.6 * side / size))), 255, font)
    ink = ink.rotate(random.normal(0, 0.7), Image.Resampling.BILINEAR)
    return ink.transpose(Image.Transpose.ROTATE_90) if random.random() < 0.1 else ink


def on_paper(random: Random, cover: Array) -> Array:
    side = len(cover)
    paper = random.uniform(0.35, 0.9) * np.array([1, 0.93, 0.7]) ** random.uniform(0, 1.5)
    fibres = 1 + log_uniform(random, 0.002, 0.06) * clouds(random, side, random.uniform(0.2, 1.2))
    stains = 1 + log_uniform(random, 0.003, 0.08) * clouds(random, side, 2)
    ink = log_uniform(random, 0.01, 0.35) * np.exp(random.uniform(0, 0.5) * clouds(random, side, 1))
    if random.random() < 0.06:
        cover = 1 - cover
    return ((fibres * stains * (1 - cover * (1 - ink.clip(0, 1))))[..., None] * paper).clip(0, 1)


def any_polygon(random: Random, side: int, radius: float) -> list[tuple[float, float]]:
    """A blob, a splinter or an upright box, anywhere on the canvas."""
    centre, kind = complex(*random.uniform(0, side, 2)), random.random()
    corners = 4 if kind < 0.3 else int(random.choice([3, 5, 8, 24]))
    turns = np.exp(2j * np.pi * (np.arange(corners) + 0.5) / corners)
    points = turns * radius * (1 if kind < 0.3 else random.uniform(1 - 2 / corners, 1, corners))
    points = points.real + 1j * points.imag * log_uniform(random, 0.03 if random.random() < 0.3 else 0.4, 1)
    angle = random.integers(2) * np.pi / 2 + random.normal(0, 0.03) if kind < 0.2 else random.uniform(0, 7)
    return [(point.real, point.imag) for point in centre + points * np.exp(1j * angle)]


def things(random: Random, side: int, count: int, subject: bool = False) -> tuple[Array, Array]:
    """The light of `count` things, and how much of each pixel they cover."""
    canvas = Image.new("RGB", (side * FINE, side * FINE), (128, 128, 128))
    (roughness, rough), (mask, cover) = new_canvas(side), new_canvas(side)
    draw, spread = ImageDraw.Draw(canvas), random.uniform(0.2, 1)
    radii = np.sort(side / 2 * np.arange(1, count + 1) ** -random.uniform(0.35, 0.7))[::-1] * FINE
    for radius in radii * (0.7 if subject else random.uniform(0.7, 2)):
        shape = any_polygon(random, side * FINE, radius)
        grey = 0.45 * np.exp(random.normal(0, spread))
        colour = tuple((255 * grey * np.exp(random.normal(0, 0.15, 3))).clip(5, 250).astype(int))
        repeats = random.integers(3, 14) if random.random() < 0.04 and radius < 25 * FINE else 1
        shift = random.normal(0, 1, 2) * (radius + 4) * (random.random(2) < 0.6)
        for copy in (np.array(shape) + shift * number for number in range(repeats)):
            points = copy.ravel().tolist()
            draw.polygon(points, colour)
            rough.polygon(points, int(255 * random.random() ** 2))
            cover.polygon(points, 255)
    light = np.dstack([reduced(Image.fromarray(singles(band) ** 2 / 255)) for band in canvas.split()])
    texture = clouds(random, side, random.uniform(0.4, 1.4)) * np.exp(0.5 * clouds(random, side, 1.5))
    texture *= reduced(roughness) * log_uniform(random, 0.03, 0.6)
    shading = clouds(random, side, random.uniform(1.6, 2.4)) * random.uniform(0.05, 0.5)
    return (light * np.exp(texture + shading)[..., None]).clip(0, 1), reduced(mask)[..., None]

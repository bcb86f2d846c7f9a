"""Plain pictures for the manual, the tests and the benchmarks. No fit sees them."""

import textwrap
from itertools import product

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from unblur.arrays import Array, singles

from .optics import convolve, disc, gaussian
from .recording import to_light

_PROSE = (
    "A book does not lie flat on the glass, and a hand does not hold still. The lens spreads each stroke "
    "over its neighbours, and the words nearest the binding suffer most. Nothing is lost at once: the ink "
    "is still there, only thinner and wider. Measure how far it has spread, and most of it can be gathered "
    "back. What has sunk below the noise stays lost, and should not be guessed. Entry 4071 of the ledger "
    "gives 386 jars of quince, 92 boxes of wax and a dozen zinc kettles, shipped in July. "
)


def typed_page(width: int, height: int, size: int = 24) -> tuple[Array, str]:
    """The grey light of a page, and what it says."""
    fine, leading = 3, size * 3 // 2
    lines = textwrap.wrap(
        _PROSE * (1 + width * height // (200 * size**2)), int((width - size) / (0.5 * size))
    )
    lines = lines[: (height - size // 2) // leading]
    page = Image.new("L", (width * fine, height * fine), 255)
    draw, font = ImageDraw.Draw(page), ImageFont.load_default(size * fine)
    for number, line in enumerate(lines):
        draw.text((size // 2 * fine, (size // 2 + leading * number) * fine), line, 0, font)
    return singles(0.03 + 0.77 * np.asarray(page.reduce(fine)) / 255), " ".join(lines)


def unevenly_blurred(light: Array, sigmas: Array) -> Array:
    """Each pixel with the Gaussian of its own σ. `sigmas` is H×W, or a row."""
    steps, result = np.geomspace(sigmas.min(), sigmas.max(), 12), np.zeros(light.shape, np.float32)
    for sigma, knots in zip(steps, np.eye(len(steps)), strict=True):
        share = np.broadcast_to(singles(np.interp(sigmas, steps, knots)), light.shape[:2])
        result += (np.atleast_3d(convolve(light, gaussian(sigma))) * share[..., None]).reshape(light.shape)
    return result


def in_a_gutter(light: Array, flat: float, deepest: float, share: float = 0.35) -> tuple[Array, Array]:
    """A page that lifts off the glass along this `share` at its left: its shaded light, and that blurred."""
    lift = np.cos(np.pi / 2 * np.minimum(np.arange(light.shape[1]) / (share * light.shape[1]), 1)) ** 2
    shaded = (np.atleast_3d(light) * singles(1 - 0.4 * lift)[:, None]).reshape(light.shape)
    return shaded, unevenly_blurred(shaded, flat + (deepest - flat) * lift)


def night_street(width: int, height: int) -> Array:
    """The RGB light of houses with lit windows and a sign, and of lamps that go far beyond white."""
    random, fine = np.random.default_rng(4), 3
    street = Image.new("RGB", (width * fine, height * fine), (22, 26, 44))
    draw, left = ImageDraw.Draw(street), 0
    while left < street.width:
        right, top = left + int(random.integers(210, 420)), int(random.uniform(0.1, 0.45) * street.height)
        wall = tuple(int(level) for level in random.uniform(0.6, 1.3) * np.array([62, 52, 48]))
        draw.polygon([(left, top), ((left + right) // 2, top - 70), (right, top)], (34, 28, 32))
        draw.rectangle((left, top, right, street.height), wall)
        for x, y in product(range(left + 30, right - 50, 72), range(top + 36, street.height, 105)):
            glow = random.uniform(0.55, 1) if random.random() < 0.4 else 0.12
            draw.rectangle((x, y, x + 36, y + 57), tuple(int(glow * level) for level in (225, 185, 110)))
            draw.line((x + 18, y, x + 18, y + 57), wall, 5)
        left = right + 6
    sign, font = (street.width // 2, street.height * 3 // 5), ImageFont.load_default(24 * fine)
    draw.rectangle(draw.textbbox(sign, "Station Hotel", font, "mm", stroke_width=18), (18, 22, 30))
    draw.text(sign, "Station Hotel", (150, 205, 215), font, "mm")
    lamps = np.zeros((height, width), np.float32)
    columns = np.arange(35, width - 20, 62)
    lamps[(height * random.uniform(0.1, 0.9, len(columns))).astype(int), columns] = 45
    glare = convolve(lamps, disc(1.8)).clip(0)[..., None] * (1, 0.8, 0.5)
    return singles(to_light(np.asarray(street.reduce(fine))) + glare)

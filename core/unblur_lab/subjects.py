"""Sharp pictures that mislead a measurement: soft ones, streaky ones, and ones drawn in colour alone."""

import numpy as np
from PIL import Image, ImageDraw

from unblur.arrays import Array, singles

from .optics import convolve, gaussian
from .scenes import (
    FINE,
    Random,
    clouds,
    engraving,
    enlarged,
    halftone,
    handwriting,
    log_uniform,
    on_paper,
    photograph,
    print_page,
    reduced,
    things,
    typeset,
)


def fur(random: Random, side: int) -> Array:
    """Faint hairs, grass or rain that follow a flow, over soft shading and a few crisp things."""
    coat = Image.new("L", (side * FINE, side * FINE), 128)
    draw = ImageDraw.Draw(coat)
    flow = clouds(random, side, 3) * random.uniform(0, 1.2) + random.uniform(0, np.pi)
    length, width = log_uniform(random, 5, 40) * FINE, log_uniform(random, 0.5, 2.5) * FINE
    count = int(min(side**2 * FINE**2 / (length * width) * log_uniform(random, 0.1, 2), 12000))
    starts = random.uniform(0, side - 1, (count, 2))
    angles = flow[tuple(starts.astype(int).T)] + random.normal(0, log_uniform(random, 0.02, 0.4), count)
    steps = length * random.uniform(0.4, 1.5, (count, 1)) * np.c_[np.cos(angles), np.sin(angles)]
    lines = np.c_[starts[:, ::-1] * FINE, starts[:, ::-1] * FINE + steps].tolist()
    for line, tone in zip(
        lines, random.normal(128, 40, count).clip(0, 255).astype(int).tolist(), strict=True
    ):
        draw.line(line, tone, round(width))
    hairs = (reduced(coat) - 0.5) * log_uniform(random, 0.4, 4) * np.exp(0.4 * clouds(random, side, 2))
    return (_soft_forms(random, side) * np.exp(hairs)[..., None]).clip(0, 1)


def skin(random: Random, side: int) -> Array:
    """Rounded forms and soft shadows with faint pores, often through haze."""
    pores = clouds(random, side, random.uniform(0.5, 1.5)) * log_uniform(random, 0.01, 0.12)
    light = _soft_forms(random, side) * np.exp(pores)[..., None]
    if random.random() < 0.4:
        haze = (random.uniform(0.3, 0.8) + 0.15 * clouds(random, side, 2.5)).clip(0, 1)[..., None]
        light += haze * (random.uniform(0.3, 0.8) - light)
    return light.clip(0, 1)


def relief(random: Random, side: int) -> Array:
    """Craters, rock or cloth, lit from one side."""
    height = clouds(random, side, random.uniform(1.9, 2.6))
    height /= np.diff(height).std()
    down, across = np.mgrid[:side, :side].astype(np.float32)
    for number in range(1, random.integers(2, 120)):
        radius, (y, x) = side / 6 * number**-0.7 * random.uniform(0.5, 1), random.uniform(0, side, 2)
        near = tuple(slice(max(int(at - 2 * radius), 0), int(at + 2 * radius) + 1) for at in (y, x))
        away = np.hypot(down[near] - y, across[near] - x) / radius
        height[near] += 2 * radius * np.minimum(away**2 - 0.7, 0.3 * np.exp(-5 * (away - 1)))
    sun, slopes = random.uniform(0, 2 * np.pi), np.gradient(height)
    lit = np.tanh((np.cos(sun) * slopes[0] + np.sin(sun) * slopes[1]) * log_uniform(random, 0.04, 0.5))
    tint = np.exp(random.normal(0, 0.2, 3)) * random.uniform(0.1, 0.4)
    return (((1.02 + lit) * np.exp(0.25 * clouds(random, side, 1.7)))[..., None] * tint).clip(0, 1)


def outdoors(random: Random, side: int) -> Array:
    """Things with materials of their own: brick, slats, wood, foliage, and shadows that fall across them."""
    light = things(random, side, int(log_uniform(random, 20, 1500)))[0]
    for _ in range(random.integers(1, 4)):
        where = reduced(Image.fromarray(np.uint8(255) * (enlarged(clouds(random, side, 2.2)) > 0.5)))
        material = np.exp((_material(random, side) - 0.5) * random.choice([-1, 1]) * random.uniform(0.3, 2))
        own = np.exp(random.normal(0, 0.3, 3)) * log_uniform(random, 0.04, 0.5) * material[..., None]
        light += where[..., None] * (own - light)
    shade = convolve(singles(clouds(random, side, 2) > 0.4), gaussian(log_uniform(random, 1, 8)))
    return (light * (1 - random.uniform(0, 0.7) * shade)[..., None]).clip(0, 1)


def pattern(random: Random, side: int) -> Array:
    """A code of squares, ruled lines, scales or wood grain, on paper."""
    return on_paper(random, _material(random, side))


def two_colours(random: Random, side: int) -> Array:
    """Type or a pattern in one colour on another, often of the same brightness."""
    cover = reduced(typeset(random, side, log_uniform(random, 14, 70)))
    cover = cover if random.random() < 0.7 else _material(random, side)
    ink, ground = random.dirichlet([0.7] * 3, 2) * random.uniform(0.4, 0.95) + 0.02
    ink *= 1 if random.random() < 0.6 else random.uniform(0.2, 1)
    mottle = 1 + log_uniform(random, 0.003, 0.05) * clouds(random, side, 1)
    return ((ground + cover[..., None] * (ink - ground)) * mottle[..., None]).clip(0, 1)


SCENES = {
    "print": print_page,
    "handwriting": handwriting,
    "engraving": engraving,
    "photograph": photograph,
    "halftone": halftone,
    "fur": fur,
    "skin": skin,
    "relief": relief,
    "outdoors": outdoors,
    "pattern": pattern,
    "two colours": two_colours,
}
_SHARES = np.array([22, 7, 14, 15, 4, 6, 6, 4, 14, 3, 5])


def any_scene(random: Random, side: int) -> tuple[str, Array]:
    """The kind of a scene, and its H×W×3 light."""
    kind = str(random.choice(list(SCENES), p=_SHARES / _SHARES.sum()))
    return kind, SCENES[kind](random, side).astype(np.float32)


def _soft_forms(random: Random, side: int) -> Array:
    forms = things(random, side, int(log_uniform(random, 8, 200)))[0]
    soft = convolve(forms, gaussian(log_uniform(random, 1.5, 9)))
    crisp = (clouds(random, side, 2.3) - random.uniform(0, 1.3)).clip(0, 1)[..., None]
    return (soft + crisp * (forms - soft)).clip(1e-3)


def _material(random: Random, side: int) -> Array:
    """How much of each pixel a pattern covers."""
    period, kind = log_uniform(random, 3.5, 28) * FINE, random.integers(6)
    angle = random.normal(0, 0.03) if random.random() < 0.6 else random.uniform(0, np.pi)
    steps = np.arange(side * FINE, dtype=np.float32) / singles(period)
    cosine, sine = singles(np.cos(angle)), singles(np.sin(angle))
    along, aside = cosine * steps + sine * steps[:, None], cosine * steps[:, None] - sine * steps
    if kind == 0:  # a code
        cover = (random.random((97, 97)) < 0.5)[tuple(np.floor(v).astype(int) % 97 for v in (along, aside))]
    elif kind == 1:  # rules or slats
        cover = aside % 1 < random.uniform(0.1, 0.5)
    elif kind == 2:  # brick
        cover = (aside % 1 < 0.15) | ((along + np.floor(aside) * 1.1) % 2.2 < 0.15)
    elif kind == 3:  # scales
        cover = np.abs(np.hypot((along + np.floor(aside) / 2) % 1 - 0.5, aside % 1) - 0.6) < 0.12
    elif kind == 4:  # wood
        rings = (aside + enlarged(clouds(random, side, 2.4)) * random.uniform(0.3, 3)) % 1
        return reduced(Image.fromarray(singles(255 * rings**2)))
    else:  # foliage
        leaves = enlarged(clouds(random, side, random.uniform(0.6, 1.3)))
        return reduced(Image.fromarray(singles(255 * (leaves * 1.5 % 1) * (leaves > -0.4))))
    return reduced(Image.fromarray(cover.astype(np.uint8) * 255))

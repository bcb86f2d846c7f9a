"""Kernels of lenses and of moving cameras. Written apart from the core, so that they check it."""

import numpy as np
from PIL import Image

from unblur.arrays import Array

from .scenes import Random, log_uniform


def gaussian(sigma_x: float, sigma_y: float | None = None, angle: float = 0) -> Array:
    """`angle`, in degrees, turns the x axis so that it rises to the right."""
    sigma_y = sigma_x if sigma_y is None else sigma_y
    along, aside = _turned(int(4.5 * max(sigma_x, sigma_y)) + 1, angle)
    return _unit(np.exp(-0.5 * ((along / max(sigma_x, 0.01)) ** 2 + (aside / max(sigma_y, 0.01)) ** 2)))


def disc(radius: float, rim: float = 0, blades: int = 0) -> Array:
    """`rim` brightens the edge, or dims it if negative. An iris with `blades` makes a polygon."""
    fine, side = 9 if radius < 8 else 3, 2 * int(radius * 1.1) + 3
    offsets = (np.arange(side * fine) + 0.5) / fine - side / 2
    away = np.hypot(offsets[:, None], offsets) / radius
    if blades:
        corner = np.arctan2(offsets[:, None], offsets) % (2 * np.pi / blades) - np.pi / blades
        away *= np.cos(corner) / np.cos(np.pi / blades) ** 0.65
    return _unit(((away < 1) * (1 + rim * away**2)).reshape(side, fine, side, fine).sum((1, 3)))


def rolled(light: Array, shifts: Array, angles: Array) -> Array:
    """H×W×C light as a camera sees it that takes these poses. Shifts are across + i·down."""
    (height, width), margin = light.shape[:2], 32
    planes = [
        Image.fromarray(np.pad(plane, margin, "symmetric").astype("f4")) for plane in np.moveaxis(light, 2, 0)
    ]
    blurred, middle = np.zeros_like(light), complex(width, height) / 2
    for shift, turn in zip(shifts, np.exp(1j * angles), strict=True):
        first = middle - turn * middle - shift + margin * (1 + 1j)
        matrix = (turn.real, -turn.imag, first.real, turn.imag, turn.real, first.imag)
        moved = (
            p.transform((width, height), Image.Transform.AFFINE, matrix, Image.Resampling.BILINEAR)
            for p in planes
        )
        blurred += np.dstack([np.asarray(plane) for plane in moved]) / len(shifts)
    return blurred


def skirted(core: Array, skirt: Array, share: float) -> Array:
    side = max(len(core), len(skirt))
    return (1 - share) * _padded(core, side) + share * _padded(skirt, side)


def streak(length: float, angle: float) -> Array:
    """`angle` is in degrees, rising to the right."""
    return trail(np.linspace(-0.5, 0.5, 400) * length * np.exp(-1j * np.radians(angle)))


def shake(random: Random, across: float) -> Array:
    """The path of an unsteady hand, `across` pixels wide."""
    return trail(_hand(random, across))


def resting_shake(random: Random, across: float) -> Array:
    """A hand that rests at the kernel's middle for a good part of the exposure, and leaves a faint tail."""
    path, share = _hand(random, 0.8 * across), random.uniform(0.25, 0.65)
    return skirted(trail(path - path[0]), trail(_hand(random, random.uniform(0.5, 3))), share)


def _hand(random: Random, across: float) -> Array:
    time = np.linspace(0, 1, 600)
    waves = np.arange(1, 9)[:, None] * random.uniform(0.25, 0.7)
    sizes = (random.normal(size=(8, 1)) + 1j * random.normal(size=(8, 1))) / waves ** random.uniform(1.2, 2.2)
    path = (sizes * np.sin(2 * np.pi * (waves * time + random.random((8, 1))))).sum(0)
    return (path - path.mean()) * across / max(np.ptp(path.real), np.ptp(path.imag))


def trail(path: Array) -> Array:
    """The light of a point that spends equal times at x + iy."""
    reach = int(np.abs(np.r_[path.real, path.imag]).max()) + 2
    rows, columns = (
        (1 - np.abs(np.arange(-reach, reach + 1)[:, None] - part)).clip(0) for part in (path.imag, path.real)
    )
    return _unit(rows @ columns.T)


def combined(one: Array, other: Array) -> Array:
    """The kernel of one blur after another."""
    shape = (len(one) + len(other) - 1,) * 2
    return np.fft.irfft2(np.fft.rfft2(one, shape) * np.fft.rfft2(other, shape), shape)


def convolve(light: Array, kernel: Array) -> Array:
    """H×W or H×W×C light, with mirrored borders."""
    reach = len(kernel) // 2
    planes = np.moveaxis(np.atleast_3d(light), 2, 0)
    shape = [-(-(length + 2 * reach) // 32) * 32 for length in light.shape[:2]]
    padding = [(reach, padded - length - reach) for padded, length in zip(shape, light.shape, strict=False)]
    spectrum = np.fft.rfft2(np.pad(planes, [(0, 0), *padding], "symmetric"), norm="ortho")
    spectrum *= np.fft.rfft2(kernel, shape)
    planes = np.fft.irfft2(spectrum, shape, norm="ortho")[:, 2 * reach :, 2 * reach :]
    return np.moveaxis(planes[:, : light.shape[0], : light.shape[1]], 0, 2).reshape(light.shape)


def defocused(light: Array, radii: Array, steps: Array, rim: float) -> Array:
    """H×W×C light, each pixel under the disc of its own radius. The discs are drawn for those of `steps`."""
    blurred = np.zeros_like(light)
    for radius, knots in zip(steps, np.eye(len(steps)), strict=True):
        layer = convolve(light, disc(radius, rim)) if radius else light
        blurred += np.interp(radii, steps, knots).astype(np.float32)[..., None] * layer
    return blurred


def any_optics(random: Random, widest: float) -> tuple[str, Array]:
    """The name and the kernel of a blur whose σ is at most about `widest`."""
    shares = {"sharp": 12, "gaussian": 35, "skirt": 19, "disc": 15, "motion": 8, "shake": 11}
    name = str(random.choice(list(shares), p=np.array(list(shares.values())) / 100))
    sigma = log_uniform(random, *((0.6, 3.8) if random.random() < 0.87 else (3.5, widest)))
    softness = gaussian(log_uniform(random, 0.25, 1.2) if random.random() < 0.6 else 0.01)
    if name == "sharp":
        return name, gaussian(random.uniform(0, 0.5))
    if name == "disc":
        radius, plain = min(1 + 2.2 * sigma, 2 * widest), random.random() < 0.5
        iris = (
            disc(radius) if plain else disc(radius, random.uniform(-0.7, 1), int(random.choice([0, 0, 6, 8])))
        )
        return name, combined(iris, softness)
    if name == "motion":
        return name, combined(streak(log_uniform(random, 4, 7 * widest), random.uniform(0, 180)), softness)
    if name == "shake":
        return name, combined(shake(random, log_uniform(random, 5, 7 * widest)), softness)
    stretch = np.exp(random.normal(0, 0.4)) if random.random() < 0.3 else 1
    angle = random.uniform(0, 180) if random.random() < 0.6 else 0
    sigma *= 1 if name == "gaussian" else 0.6
    axes = np.clip([sigma * stretch, sigma / stretch], 0.45, widest)
    core = gaussian(axes[0], axes[1], angle)
    if name == "gaussian":
        return name, core
    for _ in range(random.integers(1, 3)):
        wide = np.minimum(axes * log_uniform(random, 2, 5), 12)
        core = skirted(core, gaussian(wide[0], wide[1], angle), random.uniform(0.1, 0.45))
    return name, core


def _turned(reach: int, angle: float) -> tuple[Array, Array]:
    offsets = np.arange(-reach, reach + 1)
    points = (offsets - 1j * offsets[:, None]) * np.exp(-1j * np.radians(angle))
    return points.real, points.imag


def _padded(kernel: Array, side: int) -> Array:
    return np.pad(kernel, (side - len(kernel)) // 2)


def _unit(weights: Array) -> Array:
    return weights / weights.sum()

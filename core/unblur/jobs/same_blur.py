"""The one blur that `--same-blur` gives all pages."""

import cmath
import math
from collections import Counter
from collections.abc import Mapping
from statistics import median

from ..psf.base import SIZE_PER_SIGMA, Blur
from ..psf.disc import Disc
from ..psf.gaussian import Gaussian
from ..psf.motion import SIZE_PER_LENGTH, Motion


def usual_blur(blurs: list[Blur]) -> Blur | None:
    """The commonest shape, at the median size. No two shakes are alike, so those do not count."""
    blurs = [blur for blur in blurs if blur.shape != "shake"]
    if not blurs:
        return None
    shape = Counter(sorted(blur.shape for blur in blurs)).most_common(1)[0][0]
    size = median(blur.size for blur in blurs if (blur.shape == "motion") == (shape == "motion"))
    if shape == "disc":
        return Disc.of_size(size)
    alike = [blur for blur in blurs if blur.shape == shape]
    stretches = [
        cmath.rect(math.log(b.widest / b.narrowest), 2 * math.radians(b.direction or 0)) for b in alike
    ]
    amount, turn = cmath.polar(
        complex(median(one.real for one in stretches), median(one.imag for one in stretches))
    )
    angle = math.degrees(turn) / 2 % 180
    if shape == "motion":
        return Motion(size / SIZE_PER_LENGTH, angle)
    return _gaussian(size, math.exp(amount), angle, median(getattr(blur, "skirt", 0) for blur in alike))


def recorded_blur(page: Mapping[str, str]) -> Blur | None:
    """From a page's record: the shape that was undone, at the size that was measured."""
    try:
        size, used, across, down = (
            float(page[name]) for name in ("measured_size", "blur_size", "blur_size_x", "blur_size_y")
        )
        angle, skirt = (float(page.get(name, 0)) for name in ("angle", "skirt"))
        # The squares of the sizes along any two perpendicular lines have the same sum.
        ratio = math.exp(math.acosh(max((across**2 + down**2) / (2 * used**2), 1)))
    except (KeyError, ValueError, ArithmeticError):
        return None
    if not 0 < size < math.inf or page.get("shape") == "shake":
        return None
    if page.get("shape") == "motion":
        return Motion(size / SIZE_PER_LENGTH, angle)
    return Disc.of_size(size) if page.get("shape") == "disc" else _gaussian(size, ratio, angle, skirt)


def _gaussian(size: float, ratio: float, angle: float, skirt: float) -> Gaussian:
    sigma, factor = size / SIZE_PER_SIGMA, math.sqrt(ratio)
    return Gaussian(sigma * factor, sigma / factor, angle, skirt)

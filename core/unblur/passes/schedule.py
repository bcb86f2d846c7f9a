"""Set the `auto` passes from the blur and the noise."""

import math
from dataclasses import replace

import numpy as np

from ..hypothesis import Hypothesis
from ..psf.base import Blur
from ..psf.field import Field
from .auto import AutoPasses
from .inversion import Inversion
from .reduced import ReducedPasses

# The score network judges by how the passes settle, so it needs one more. Echoes need many to calm them.
_PASSES, _ECHOING_PASSES = 3, 8
# A picture is reduced as far as leaves its finest blur this wide, or else its kernel this reach.
_LEAST_REDUCED_SIGMA, _LONGEST_REACH = 2.2, 64
# The settings for a usual picture, whose noise is this share of its contrast. Others scale from these.
_USUAL_NOISE, _USUAL_SIGMA = 0.03, 1.6
_REGULARISATION = 0.003
_SLOPE = 0.25  # of the contrast
# The powers of the noise and of σ with which those two scale, down to this σ.
_REGULARISATION_POWERS, _SLOPE_POWERS, _LEAST_SIGMA = (0.8, -0.7), (0.45, -0.3), 0.8
# Even a noiseless picture departs from the model of its blur by about this share of its contrast.
_MODEL_ERROR = 0.008
# Type under a wide disc has far more detail than its contrast suggests. So the regularisation is at most
# this many times the one that the spectrum asks for. A small disc would ring, so the least share of the
# usual one goes by σ.
_CAUTION, _WIDE_DISC, _BOLDEST = 5.0, (4, 8), (1, 0.07)
_SHARP_TO_SOFT = (0.52, 0.7)  # σ
# Beside a gutter a page is seldom quite sharp, so there less blur already counts.
_IN_A_FIELD = 1.16
# A smaller share of a correction than this cannot be seen.
_LEAST_SOFTNESS = 0.15


def auto_passes(blur: Blur, found: Hypothesis, passes: int = 0) -> AutoPasses | ReducedPasses[AutoPasses]:
    """`blur` is the hypothesis's own, or that of one zone of its field."""
    blur = blur.scaled(found.undone)
    by_reach = math.ceil(blur.reach / _LONGEST_REACH) * blur.has_zeros
    factor = max(int(blur.finest / _LEAST_REDUCED_SIGMA), by_reach, found.scale)
    if found.support:
        found = replace(found, support=(*found.support, math.log(factor)))
    if factor < 2:
        return _passes(blur, found, passes, 1)
    screen = tuple(
        (y * factor, x * factor) for y, x in found.grain.screen if max(abs(y), abs(x)) * factor < 0.5
    )
    # Reducing averages the noise.
    boosted, levels, paper = (
        part / factor for part in (found.grain.boosted, found.grain.levels, found.grain.paper)
    )
    grain = replace(found.grain, boosted=boosted, levels=levels, paper=paper, screen=screen)
    inner = _passes(blur.scaled(1 / factor), replace(found, grain=grain), passes, factor)
    return ReducedPasses(inner, factor)


def softness(blur: Blur, field: Field | None = None) -> float:
    """The share of the correction for a measured blur: 0 for a sharp picture, and 1 for a soft one."""
    widest = blur.widest * (_IN_A_FIELD if field and not field.is_defocus else 1)
    share = float(np.interp(widest, _SHARP_TO_SOFT, (0, 1)))
    return share if share >= _LEAST_SOFTNESS else 0.0


def _passes(blur: Blur, found: Hypothesis, passes: int, factor: int) -> AutoPasses:
    grain = found.grain
    mixed_noise = grain.boosted * found.tone.per_lightness(np.array([grain.brightness])).item()
    # An error in a kernel that echoes weighs like noise.
    kernel_noise = found.model_error**2 * 6 if blur.has_zeros else 0
    noise = math.hypot(mixed_noise / grain.contrast, _MODEL_ERROR, kernel_noise) / _USUAL_NOISE
    sigma = max(blur.sigma, _LEAST_SIGMA) / _USUAL_SIGMA if blur.is_round else 1
    relative = np.array([min(noise, 100), sigma])
    usual = _REGULARISATION * float(np.prod(relative**_REGULARISATION_POWERS))
    least = usual * np.interp(blur.sigma * factor, _WIDE_DISC, _BOLDEST)
    inversion = Inversion(
        blur,
        regularisation=float(np.clip(_CAUTION * found.noise_to_slopes / factor**2, least, usual)),
        slope=_SLOPE * grain.contrast * float(np.prod(relative**_SLOPE_POWERS)),
        count=passes or (_ECHOING_PASSES if blur.has_zeros else _PASSES + found.is_guarded),
        screen=grain.screen,
        is_rolled=bool(found.field) and blur.is_free,
    )
    return AutoPasses(inversion, found, factor)

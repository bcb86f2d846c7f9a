"""Set the `auto` passes from the blur and the noise."""

import math
from dataclasses import replace

import numpy as np

from ..hypothesis import GIVEN_ERROR, Hypothesis
from ..psf.base import Blur
from ..psf.field import Field
from .auto import AutoPasses
from .inversion import Inversion
from .reduced import ReducedPasses

# A blur that echoes needs more passes to calm its echoes.
DEFAULT_PASSES, ECHOING_PASSES = 4, 8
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
_SHAKE_LEAN, _KERNEL_LEAN, _FIELD_LEAN = 0.75, 0.4, 0.35
_DOUBTFUL_SHAKE = (0.12, 0.165)
# A real blur that is wide enough to be reduced varies with depth, or with the camera's roll.
_REDUCED_ERROR = 2.0
# The share of a Gaussian to undo where too much costs more than too little.
_CAUTIOUS = 0.96
# That is on type under this σ, whose strokes would join, and at this chance of a negative.
_WIDE_TYPE, _MAYBE_NEGATIVE = (2.35, 2.8), (0.1, 0.22)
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
    if not blur.has_zeros:
        blur = blur.scaled(_CAUTIOUS if factor > 1 else _share_to_undo(blur, found))
    if factor < 2:
        return _at_full_size(blur, found, passes)
    screen = tuple(
        (y * factor, x * factor) for y, x in found.grain.screen if max(abs(y), abs(x)) * factor < 0.5
    )
    if not blur.has_zeros:
        found = replace(found, model_error=_REDUCED_ERROR * found.model_error)
    elif _is_measured_shake(blur, found) and found.scale == 1:
        found = replace(found, model_error=max(found.model_error, _DOUBTFUL_SHAKE[1]))
    # Reducing averages the noise.
    grain = replace(
        found.grain, boosted=found.grain.boosted / factor, levels=found.grain.levels / factor, screen=screen
    )
    return ReducedPasses(_at_full_size(blur.scaled(1 / factor), replace(found, grain=grain), passes), factor)


def softness(blur: Blur, field: Field | None = None) -> float:
    """The share of the correction for a measured blur: 0 for a sharp picture, and 1 for a soft one."""
    widest = blur.widest * (_IN_A_FIELD if field and not field.is_defocus else 1)
    share = float(np.interp(widest, _SHARP_TO_SOFT, (0, 1)))
    return share if share >= _LEAST_SOFTNESS else 0.0


def _share_to_undo(blur: Blur, found: Hypothesis) -> float:
    if found.field:
        # A disc's steep rim makes it read narrower than it is.
        return 1 / _CAUTIOUS if found.field.is_defocus else 1.0
    is_wide_type = np.interp(blur.narrowest, _WIDE_TYPE, (0, 1)) * found.grain.is_page
    may_be_negative = np.interp(found.tone.negative, _MAYBE_NEGATIVE, (0, 1)) * (found.tone.power > 0)
    return float(1 - (1 - _CAUTIOUS) * max(is_wide_type, may_be_negative))


def _at_full_size(blur: Blur, found: Hypothesis, passes: int) -> AutoPasses:
    grain = found.grain
    mixed_noise = grain.boosted * found.tone.per_lightness(np.array([grain.brightness])).item()
    # An error in a kernel that echoes weighs like noise.
    kernel_noise = found.model_error**2 * 6 if blur.has_zeros else 0
    noise = math.hypot(mixed_noise / grain.contrast, _MODEL_ERROR, kernel_noise) / _USUAL_NOISE
    sigma = max(blur.sigma, _LEAST_SIGMA) / _USUAL_SIGMA if blur.is_round else 1
    relative = np.array([min(noise, 100), sigma])
    inversion = Inversion(
        blur,
        regularisation=_REGULARISATION * float(np.prod(relative**_REGULARISATION_POWERS)),
        slope=_SLOPE * grain.contrast * float(np.prod(relative**_SLOPE_POWERS)),
        count=passes or (ECHOING_PASSES if blur.has_zeros else DEFAULT_PASSES),
        screen=grain.screen,
    )
    return AutoPasses(
        inversion,
        grain,
        found.tone,
        found.model_error,
        found.turn,
        _lean(blur, found),
        found.support,
        found.leniency,
    )


def _lean(blur: Blur, found: Hypothesis) -> float:
    """The fusion network met few exact kernels and no true fields, and trusts those too little."""
    if _is_measured_shake(blur, found):
        return float(np.interp(found.model_error, _DOUBTFUL_SHAKE, (_SHAKE_LEAN, 0)))
    if blur.shape == "shake":
        return _KERNEL_LEAN
    return _FIELD_LEAN if found.field and not found.field.is_defocus else 0.0


def _is_measured_shake(blur: Blur, found: Hypothesis) -> bool:
    return blur.shape == "shake" and found.model_error > GIVEN_ERROR

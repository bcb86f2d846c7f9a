"""Put what the user said of the blur in place of what was measured."""

from dataclasses import replace

from ..hypothesis import GIVEN_ERROR
from ..measure.result import Estimate
from ..options import Settings, check_kernel
from ..pixels.tone import NEGATIVE
from ..psf.base import Blur
from ..psf.disc import Disc
from ..psf.gaussian import Gaussian
from ..psf.kernels import centred
from ..psf.motion import SIZE_PER_LENGTH, Motion
from ..psf.shake import Shake

# A size this close to the measured one is the measured one, as a dialog has rounded it.
_SAME_SIZE = 0.005, 0.051


def steered(found: Estimate, settings: Settings) -> tuple[Estimate, bool]:
    """The estimate to go by, and whether its size is the user's."""
    if found.untried and (settings.kernel is not None or settings.is_plain_size):
        found = replace(found, grain=found.untried.grain, tone=found.untried.tone)
    if settings.noise is not None:
        found = replace(found, grain=found.grain.with_levels(float(settings.noise)))
    if settings.negative:
        found = replace(
            found, tone=replace(found.tone, power=NEGATIVE, contrast=0.0, edited=0.0, negative=1.0)
        )
    if settings.field == "even":
        found = replace(found, field=None, fringes=None)
    size, blur = float(settings.blur_size), found.blur
    if settings.kernel is not None:
        blur = Shake(centred(check_kernel(settings.kernel)))
        blur = blur.scaled(size / blur.size) if size else blur
        return _given(found, blur, GIVEN_ERROR / 2), True
    if settings.blur:
        # Another page's blur, for which nobody has vouched on this one.
        return replace(_given(found, settings.blur), support=found.support), True
    if not size:
        return found, False
    if blur and settings.shape in ("measured", blur.shape) and settings.angle is None:
        if abs(size - blur.size) <= max(_SAME_SIZE[0] * size, _SAME_SIZE[1]):
            return found, False
        if settings.shape == "measured":
            return replace(_vouched_for(found), blur=blur.scaled(size / blur.size)), True
    blur = _of_size(settings.hints.shape, size, blur, settings.angle)
    return _given(replace(found, confined=None) if blur.is_round else found, blur), True


def _given(found: Estimate, blur: Blur, model_error: float = GIVEN_ERROR) -> Estimate:
    found = replace(_vouched_for(found), undone=1.0, scale=1, is_local=False, leniency=1.0)
    return replace(found, blur=blur, field=None, fringes=None, model_error=model_error)


def _vouched_for(found: Estimate) -> Estimate:
    found = found.without_zeros()
    return replace(
        found, support=(), is_measured=False, change=None, hedge=1.0, refusal=None, is_narrow_win=False
    )


def _of_size(shape: str, size: float, measured: Blur | None, angle: float | None) -> Blur:
    if shape == "disc":
        return Disc.of_size(size)
    if shape == "motion":
        streak = measured if isinstance(measured, Motion) else Motion(1, 0)
        return replace(
            streak, travel=size / SIZE_PER_LENGTH, angle=streak.angle if angle is None else angle % 180
        )
    if measured and measured.shape == shape:
        return measured.scaled(size / measured.size)
    return Gaussian.of_size(size)

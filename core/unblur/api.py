"""The public functions.

An image is an H×W or H×W×C array (grey, grey and alpha, RGB, RGBA) of uint8, uint16 or floats with
white at 1. Results have the image's shape and type, and the image is never changed.
"""

import warnings
from os import PathLike
from pathlib import Path

import numpy as np

from .arrays import Array, white_of
from .errors import ArgumentError, UnblurWarning
from .measure.region import measure_in
from .measure.result import Estimate
from .options import MAX_BLUR_SIZE, PASSES, Hints, Settings, check_flag, check_number, check_region
from .passes.legacy import legacy_sharpen_plane
from .passes.sharpen import SharpenPasses
from .passes.tiles import run_passes
from .passes.unsharp import Mask, UnsharpPasses
from .pixels.curve import LINEAR, SRGB
from .pixels.picture import Picture
from .planning.plan import Plan, make_plan
from .planning.recipe import sharpness_for

Region = tuple[int, int, int, int]
Kernel = Array | str | PathLike[str]


def restore(
    image: Array,
    *,
    method: str = "auto",
    blur_size: float | None = None,
    strength: float = 1.0,
    passes: int | None = None,
    linear: bool = False,
    region: Region | None = None,
    shape: str = "auto",
    angle: float | None = None,
    kernel: Kernel | None = None,
    field: str = "auto",
    negative: bool = False,
    noise: float | None = None,
    length: float | None = None,
) -> Array:
    """Measure the blur of `image` and undo it.

    method: "auto", "sharpen" (Young's recipe) or "unsharp" (fitted Unsharp Masks).
    blur_size: R in pixels, in place of the estimate.
    strength: 0 returns the input, 1 is the full correction, more overshoots.
    passes: how many passes, in place of the method's own number.
    linear: the values are linear light, not sRGB.
    region: (x, y, width, height) of the part to measure. The whole image is restored,
        unless that part moved and the rest is sharp.
    shape: "auto" is the measured shape, or with `blur_size` a round Gaussian. "measured" scales the measured
        shape to `blur_size`. "gaussian", "disc", "motion" and "shake" have whatever is not given measured.
    angle: of a straight motion, in degrees, rising to the right. `blur_size` is then R along it.
    length: of a straight motion, in pixels, as it is reported. In place of `blur_size`.
    kernel: the blur itself, as a 2-D array or as the path of a picture of one blurred point.
    field: "auto" follows the blur on a page or towards a lens's corners, "local" wherever it varies,
        and "even" uses one blur for all.
    negative: the image was inverted after scanning.
    noise: in 8-bit levels, in place of the estimate. More gives a calmer result.

    Issues an UnblurWarning where the result may disappoint.

    >>> restore(np.full((2, 3), 200, np.uint8), blur_size=6).tolist()
    [[200, 200, 200], [200, 200, 200]]
    """
    settings = _settings(
        method, blur_size, strength, passes, shape, angle, kernel, field, negative, noise, length
    )
    # Nobody sees the estimate here, so nothing is sought that the blur size replaces.
    hints = (
        settings.hints._replace(is_given=True)
        if settings.is_plain_size and region is None
        else settings.hints
    )
    chosen = make_plan(_measure(image, linear, region, hints), settings)
    for warning in chosen.warnings:
        warnings.warn(warning, UnblurWarning, stacklevel=2)
    return chosen.run(_picture(image, linear)).reshape(image.shape)


def plan(
    image: Array,
    *,
    method: str = "auto",
    blur_size: float | None = None,
    strength: float = 1.0,
    passes: int | None = None,
    linear: bool = False,
    region: Region | None = None,
    shape: str = "auto",
    angle: float | None = None,
    kernel: Kernel | None = None,
    field: str = "auto",
    negative: bool = False,
    noise: float | None = None,
    length: float | None = None,
) -> Plan:
    """What `restore` would do with the same arguments.

    >>> plan(np.zeros((8, 8), np.uint8), method="sharpen", blur_size=17).action
    'Sharpen 87 × 2'
    """
    settings = _settings(
        method, blur_size, strength, passes, shape, angle, kernel, field, negative, noise, length
    )
    return make_plan(_measure(image, linear, region, settings.hints), settings)


def estimate(
    image: Array,
    *,
    linear: bool = False,
    region: Region | None = None,
    shape: str = "auto",
    angle: float | None = None,
    field: str = "auto",
    negative: bool = False,
) -> Estimate:
    """Measure the blur and the noise of `image`.

    Where `region` holds hatching, one line or one edge, that feature is fitted.
    The other arguments are as for `restore`.

    >>> estimate(np.zeros((64, 64), np.uint8)).size is None
    True
    """
    return _measure(
        image, linear, region, Settings(shape=shape, angle=angle, field=field, negative=negative).hints
    )


def sharpness(blur_size: float, passes: int = 2) -> float:
    """The sharpness S, in per cent, with which `passes` of Sharpen undo a blur of `blur_size` pixels.

    >>> round(sharpness(17))
    87
    """
    check_number("blur size", blur_size, 0, MAX_BLUR_SIZE)
    _check_passes(passes)
    return sharpness_for(float(blur_size), int(passes))


def sharpen(image: Array, sharpness: float, passes: int = 1) -> Array:
    """The bare Sharpen filter, on the values as given and with no rounding between passes.

    >>> sharpen(np.array([[100, 100, 140, 140]], np.uint8), 50).tolist()
    [[100, 85, 155, 140]]
    """
    check_number("sharpness", sharpness, 0, 99.99)
    _check_passes(passes)
    return run_passes(Picture.of(image, LINEAR), SharpenPasses(float(sharpness), int(passes))).reshape(
        image.shape
    )


def unsharp_mask(image: Array, radius: float, amount: float, threshold: float = 0) -> Array:
    """The bare Unsharp Mask, on the values as given.

    radius: the σ of the blur, in pixels.
    threshold: differences from the blurred picture below this, in the image's own units, are left alone.

    >>> unsharp_mask(np.array([[100, 100, 140, 140]], np.uint8), 1, 1).tolist()
    [[97, 88, 152, 143]]
    """
    picture = Picture.of(image, LINEAR)
    check_number("radius", radius, 0, MAX_BLUR_SIZE)
    check_number("amount", amount, 0, 1000)
    check_number("threshold", threshold, 0, 65535)
    white = white_of(image)
    passes = UnsharpPasses((Mask(float(radius), float(amount)),), float(threshold) * float(amount) / white)
    return run_passes(picture, passes).reshape(image.shape)


def legacy_sharpen(image: Array, sharpness: int) -> Array:
    """GIMP 2.10's Sharpen on a uint8 image, bit for bit. Alpha and the one-pixel border stay as they are.

    >>> legacy_sharpen(np.array([[90, 90, 90], [90, 100, 90], [90, 90, 90]], np.uint8), 50)[1].tolist()
    [90, 110, 90]
    """
    picture = Picture.of(image, LINEAR)
    check_number("sharpness", sharpness, 0, 100, whole=True)
    if image.dtype != np.uint8:
        raise ArgumentError(f"legacy_sharpen takes uint8 only, not {image.dtype}. Use sharpen.")
    result = picture.values.copy()
    for channel in range(picture.colours):
        result[..., channel] = legacy_sharpen_plane(result[..., channel], int(sharpness))
    return result.reshape(image.shape)


def _settings(
    method: str,
    blur_size: float | None,
    strength: float,
    passes: int | None,
    shape: str,
    angle: float | None,
    kernel: Kernel | None,
    field: str,
    negative: bool,
    noise: float | None,
    length: float | None,
) -> Settings:
    if passes is not None:
        _check_passes(passes)
    if isinstance(kernel, str | PathLike):
        # The file libraries take a while to load, and only this needs them.
        from .files.kernel import read_kernel

        kernel = read_kernel(Path(kernel))
    size = 0 if blur_size is None else blur_size
    settings = Settings(method, size, strength, passes or 0, shape, angle, kernel, field, negative, noise)
    return settings.with_length(0 if length is None else length)


def _measure(image: Array, linear: bool, region: Region | None, hints: Hints) -> Estimate:
    return measure_in(_picture(image, linear), None if region is None else check_region(region), hints)


def _picture(image: Array, linear: bool) -> Picture:
    check_flag("linear", linear)
    return Picture.of(image, LINEAR if linear else SRGB)


def _check_passes(passes: int) -> None:
    check_number("passes", passes, 1, PASSES.maximum, whole=True)

"""The kernel that a picture of one blurred point shows."""

import numpy as np

from ..arrays import Array, blown, box_mean
from ..errors import ArgumentError
from ..options import MAX_KERNEL_SIDE, check_kernel
from ..pixels.curve import LINEAR
from ..pixels.picture import Picture
from ..psf.kernels import centred

# Of a point's pixels, those above this share of its peak are its trail. No more than this share may be white.
_TRAIL, _MOST_BLOWN = 0.1, 0.2
# A normal distribution's σ over its median deviation.
_PER_MEDIAN = 1.5


def kernel_of_lamp(picture: Picture) -> Array:
    """As `kernel_of_point`, for a part of a photograph. A bright lamp may have burnt out some channels."""
    if max(picture.box[2:]) > MAX_KERNEL_SIDE:
        return kernel_of_point(picture)
    light = picture.decode(picture.values)[0]
    above = light - np.median(light, (1, 2), keepdims=True)
    peaks = above.max((1, 2))
    trail = above.mean(0) > _TRAIL * peaks.mean()
    if peaks.mean() < -above.mean(0).min() or not trail.any():
        return kernel_of_point(picture)
    is_sound = (blown(light[:, None])[:, trail].mean(1) < _MOST_BLOWN) & (peaks > _TRAIL * peaks.max())
    if not is_sound.any():
        raise ArgumentError(
            "the point is burnt out: it is white all along, which hides how its light was spread. "
            "Select a fainter lamp, or a coloured one."
        )
    if is_sound.all():
        return kernel_of_point(picture)
    return kernel_of_point(Picture.of(light[is_sound].mean(0), LINEAR))


def kernel_of_point(picture: Picture) -> Array:
    """The point may be light on dark or dark on light. What lies along the rim is the ground."""
    if max(picture.box[2:]) > MAX_KERNEL_SIDE:
        raise ArgumentError(
            f"the kernel is too large: it must be at most {MAX_KERNEL_SIDE} pixels a side, not "
            f"{picture.box.width}×{picture.box.height}. Crop or select closer round the blurred point."
        )
    light, cover = picture.decode(picture.values)
    if not np.isfinite(light).all():
        check_kernel(light.sum(0))
    grey = light.mean(0, dtype=np.float64) * (1 if cover is None else cover)
    rim = np.concatenate([grey[0], grey[-1], grey[:, 0], grey[:, -1]])
    # A kernel that was cropped tightly has no ground to speak of.
    ground = 0.0 if np.mean(rim == 0) > 1 / 4 else float(np.median(rim))
    noise = _PER_MEDIAN * float(np.median(np.abs(rim - ground))) if ground else 0.0
    grey -= ground
    grey *= 1 if grey.max() >= -grey.min() else -1
    lit = (grey > noise) & (box_mean(grey, 1) > _PER_MEDIAN * noise) | (grey > 6 * noise)
    if grey.max() <= 6 * noise + 1e-6:
        raise ArgumentError(
            "the kernel is empty: nothing in it stands out. Take one blurred point on an even ground."
        )
    return centred(grey * lit)

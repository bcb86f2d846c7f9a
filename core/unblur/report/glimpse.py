"""The small pictures that stand for one page."""

import base64
import io
from typing import NamedTuple

import numpy as np
from PIL import ExifTags, Image, ImageDraw, ImageOps

from ..arrays import Array, Box
from ..measure.patches import most_detailed
from ..pixels.curve import SRGB
from ..pixels.picture import Picture
from ..planning.plan import Plan

_THUMBNAIL, _CROP = (150, 200), (360, 200)
_THUMBNAIL_QUALITY, _CROP_QUALITY = 60, 85
# A thumbnail's pixel is the mean of about so many samples each way, so that a huge page costs no more.
_SAMPLES = 4
_FRAME = (255, 40, 140)
_SIDEWAYS = (5, 6, 7, 8)  # of EXIF's orientations


class Glimpse(NamedTuple):
    """WebP files in base64. The crops are at 100%, and `after` is empty where nothing changes."""

    thumbnail: str = ""
    before: str = ""
    after: str = ""


def glimpse_of(picture: Picture, plan: Plan, restored: Array | None, orientation: int) -> Glimpse:
    """Without the `restored` values of the whole picture, the plan runs on the crop alone."""
    turned = -1 if orientation in _SIDEWAYS else 1
    area = plan.used.confined or picture.box
    box = most_detailed(picture.cropped(area), *_CROP[::turned])
    box = box._replace(x=area.x + box.x, y=area.y + box.y)
    crops = [picture.cropped(box).values]
    if plan.passes:
        crops.append(plan.run(picture, box) if restored is None else restored[box.within(picture.box)])
    return Glimpse(
        _encoded(_thumbnail(picture, box, _THUMBNAIL[::turned]), orientation, _THUMBNAIL_QUALITY),
        *(_encoded(_shown(picture, values), orientation, _CROP_QUALITY) for values in crops),
    )


def _thumbnail(picture: Picture, crop: Box, room: tuple[int, ...]) -> Image.Image:
    width, height = picture.box[2:]
    scale = min(room[0] / width, room[1] / height, 1)
    step = max(int(1 / scale / _SAMPLES), 1)
    size = max(round(width * scale), 1), max(round(height * scale), 1)
    small = _shown(picture, picture.values[::step, ::step]).resize(size, Image.Resampling.BOX)
    if crop != picture.box:
        corners = crop.x, crop.y, crop.x + crop.width - 1, crop.y + crop.height - 1
        ImageDraw.Draw(small).rectangle([int(scale * corner) for corner in corners], outline=_FRAME)
    return small


def _shown(picture: Picture, values: Array) -> Image.Image:
    """In RGB, on white."""
    light, cover = picture.decode(values)
    planes = SRGB.to_values(np.nan_to_num(light).clip(0, 1))
    planes = planes[:3] * planes[3] if len(planes) == 4 else np.broadcast_to(planes, (3, *planes.shape[1:]))
    if cover is not None:
        planes = 1 + cover * (planes - 1)
    return Image.fromarray(np.rint(255 * np.moveaxis(planes, 0, 2).clip(0, 1)).astype(np.uint8))


def _encoded(image: Image.Image, orientation: int, quality: int) -> str:
    image.getexif()[ExifTags.Base.Orientation] = orientation
    file = io.BytesIO()
    (ImageOps.exif_transpose(image) or image).save(file, "WEBP", quality=quality, method=2)
    return base64.b64encode(file.getvalue()).decode()

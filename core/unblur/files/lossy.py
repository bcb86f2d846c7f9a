"""How finely a lossy output is compressed: as finely as twice the source's size allows."""

import zlib
from bisect import bisect_left
from collections.abc import Callable

import numpy as np

from ..arrays import Array
from .page import Page

LOSSLESS = 100
_GROWTH, _MOST_GROWTH = 1.9, 2.15
# Headers and tables, which outweigh a tiny picture.
_SLACK_BYTES = 300
_SAMPLE_PIXELS, _BAND = 500_000, 64
# Another format may need more room for the same picture, so there quality goes before size.
_WORST, _WORST_WHEN_CONVERTED = 10, 80
_STEP = 4


def stays_lossless(page: Page) -> bool:
    """For formats that can do either."""
    if page.quality and (page.lossy_bytes or page.converted):
        return page.quality == LOSSLESS
    return not page.lossy_bytes


def compressed(page: Page, encode: Callable[[Array, int], bytes], best: int = 95, own: int = 0) -> bytes:
    """`encode` takes H×W×C values and a quality. `own` is the source's quality, which is given up last."""
    if page.quality or not page.lossy_bytes:
        return encode(page.values, page.quality or best)
    worst = _WORST_WHEN_CONVERTED if page.converted else _WORST
    if page.deflated:
        # Such a page is mostly blank, so a sample says little of its size.
        worst = max(worst, own)
    sample = _sample(page.values)
    share = len(sample) / len(page.values)

    def size(data: bytes) -> int:
        return len(zlib.compress(data) if page.deflated else data)

    def fits(quality: int, growth: float = _GROWTH) -> bool:
        return size(encode(sample, quality)) <= growth * share * page.lossy_bytes + _SLACK_BYTES

    qualities = range(max(best, own), worst, -1)
    quality = qualities.start - bisect_left(qualities, True, key=fits)
    if quality < own and fits(own, _MOST_GROWTH):
        quality = own
    data = encode(page.values, quality)
    while size(data) > _MOST_GROWTH * page.lossy_bytes + _SLACK_BYTES and quality > worst:
        quality = max(quality - _STEP, worst)
        data = encode(page.values, quality)
    return data


def _sample(values: Array) -> Array:
    """Bands from all down the picture, since trials on the whole of it would take too long."""
    wanted = max(_SAMPLE_PIXELS // (_BAND * values.shape[1]), 4)
    bands = len(values) // _BAND
    if bands < 2 * wanted:
        return values
    tops = ((np.arange(wanted) + 0.5) * bands / wanted).astype(int) * _BAND
    return np.concatenate([values[top : top + _BAND] for top in tops])

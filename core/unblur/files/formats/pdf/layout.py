"""Which of the pictures on a PDF's page are scans, or why none is."""

import math
from typing import Any, NamedTuple

import numpy as np

from ...causes import cause_of
from ...page import BILEVEL
from .drawing import Drawing, Placed, TooIntricate, drawing_of, is_bilevel, size_of
from .geometry import Bounds, corners_of
from .mosaic import Mosaic, mosaics_of

# The share of the page that a scan covers: whatever else is there; beside a caption; and alone, as a receipt.
_FILLS, _LARGE, _ALONE = 0.7, 0.25, 0.04
# The letters of a caption or a library's footer, and of a page number.
_CAPTION, _NUMBER = 300, 10
_SMALLEST_SIDE, _SMALLEST_ALONE = 64, 256
# The share of a background under its sharp text: in one or two masks, which may be stamps, and in more.
_UNDER_FEW_MASKS, _UNDER_MANY_MASKS, _FEW = 0.5, 0.1, 2
# A mask's pixels per area, by its background's, where it is about as fine and where it is clearly finer.
_AS_FINE, _FINER = 0.8, 2
_WORTH_A_NOTE = 0.02

_NO_PICTURE = "It has no picture in it, so there is no scan to restore."
_NO_PIXELS = "Its picture is described as having no pixels, and stays as it is."
_TOO_SMALL = "Its pictures are too small to be scans, and stay as they are."
_ILLUSTRATION = "Its picture stands beside text, so it is taken for an illustration, and stays as it is."
_WATERMARK = "Its picture lies faintly on text, so it is taken for a watermark, and stays as it is."
_INTRICATE = "It draws too many things, or draws them within themselves, and stays as it is."
_LAYERED = "The page is stored in layers (MRC), and stays as it is. Scan without high compression."
_KEYED = "Its scan's transparency depends on its very colours, so it stays as it is."
_OTHERS = "Its other pictures, such as stamps or watermarks, stay as they are."


class Scan(NamedTuple):
    """A page has at least one, which may only say why there is none."""

    page: int
    mosaic: Mosaic | None
    exempt: str = ""  # why it stays as it is
    notes: tuple[str, ...] = ()
    is_unknown: bool = False  # whether there is a scan


def scans_on(pikepdf: Any, page: Any, number: int) -> list[Scan]:
    try:
        return _scans(drawing_of(pikepdf, page), Bounds.around(corners_of(page.cropbox)), number)
    except TooIntricate:
        reason = _INTRICATE
    except MemoryError:
        raise
    except Exception as error:  # One damaged page must not cost the others.
        reason = f"Its contents cannot be read ({cause_of(error)}), and stay as they are."
    return [Scan(number, None, reason, is_unknown=True)]


def _scans(drawing: Drawing, sheet: Bounds, number: int) -> list[Scan]:
    shown = [one for one in drawing.pictures if one.bounds.overlap(sheet)]
    mosaics = mosaics_of([one for one in shown if min(one.size) > 0])
    if not mosaics:
        return [Scan(number, None, _NO_PIXELS if shown else _NO_PICTURE)]

    def covering(share: float, side: int) -> list[Mosaic]:
        return [
            one
            for one in mosaics
            if one.bounds.overlap(sheet) >= share * sheet.area and min(one.size) >= side
        ]

    large, allowed = covering(_LARGE, _SMALLEST_SIDE), _CAPTION
    if not large:
        large, allowed = covering(_ALONE, _SMALLEST_ALONE), _NUMBER
    if not large:
        return [Scan(number, None, _TOO_SMALL)]
    beside = sum(count for x, y, count in drawing.lines if not any(one.bounds.holds(x, y) for one in large))
    if beside > allowed and not (large := covering(_FILLS, _SMALLEST_SIDE)):
        return [Scan(number, None, _ILLUSTRATION)]
    is_typeset = sum(count for *_, count in drawing.lines) > _CAPTION
    if is_typeset and all(one.pieces[0].faint for one in large):
        return [Scan(number, None, _WATERMARK)]
    scans = [one for one in large if not any(_is_laid_over(one, other) for other in large)]
    others = [one for one in covering(_WORTH_A_NOTE, 1) if not any(one is scan for scan in scans)]
    return [
        Scan(number, scan, reason, (_OTHERS,) * bool(others and not reason))
        for scan in scans
        for reason in [_exemption(scan, drawing.pictures)]
    ]


def _is_laid_over(one: Mosaic, other: Mosaic) -> bool:
    """Whether the first is a stamp, a watermark or a layer of text, and the second the scan."""
    if not one.is_see_through or one.bounds.overlap(other.bounds) < one.bounds.area / 2:
        return False
    own, others = math.prod(one.size), math.prod(other.size)
    if other.is_see_through:
        return (own, -one.pieces[0].order) < (others, -other.pieces[0].order)
    # A scan may be blended with a coarse background.
    return one.pieces[0].mask is not None or own < _FINER * others


def _exemption(scan: Mosaic, pictures: list[Placed]) -> str:
    first = scan.pieces[0]
    if is_bilevel(first.image):
        return BILEVEL
    own = {piece.order for piece in scan.pieces}
    masks = [one for one in pictures[first.order :] if one.order not in own and _is_text_layer(one, first)]
    covered = [area for one in masks if (area := one.bounds.overlap(scan.bounds))]
    if sum(covered) >= (_UNDER_MANY_MASKS if len(covered) > _FEW else _UNDER_FEW_MASKS) * scan.bounds.area:
        return _LAYERED
    if first.mask is not None and math.prod(size_of(first.mask)) >= _FINER * math.prod(first.size):
        return _LAYERED
    return _KEYED if any(map(_is_keyed, scan.pieces)) else ""


def _is_text_layer(picture: Placed, background: Placed) -> bool:
    """In MRC, opaque ink goes through an upright mask that is as fine as the scan was."""
    if picture.faint or (mask := picture.mask) is None:
        return False
    relative = (picture.matrix @ np.linalg.inv(background.matrix))[:2, :2]
    is_upright = abs(relative[0, 1] * relative[1, 0]) < 1e-4 * abs(relative[0, 0] * relative[1, 1])
    fineness = math.prod(size_of(mask)) / abs(np.linalg.det(relative)) / math.prod(background.size)
    if is_bilevel(mask):
        return bool(is_upright and fineness >= _AS_FINE)
    return bool(is_upright and fineness >= _FINER and size_of(mask) != picture.size)


def _is_keyed(piece: Placed) -> bool:
    """By a range of colours, or by colours that have been mixed with a ground."""
    return "/Mask" in piece.image if piece.mask is None else "/Matte" in piece.mask

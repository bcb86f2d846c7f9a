"""Fit a page to the format that it is written in: keep its look, and note each thing that is given up."""

import numpy as np

from ..arrays import white_of
from ..errors import OutputError
from ..pixels.curve import SRGB
from . import icc, xmp
from .catalogue import PNG, Format
from .exif import orientation_of
from .page import CMYK, GREY, RGB, Extra, Page, rescaled
from .record import AGENT


def check_fit(page: Page, target: Format) -> None:
    if max(page.values.shape[:2]) > target.longest_side:
        raise OutputError(
            f"{target.name} holds no side over {target.longest_side} pixels. Write a TIFF or a PNG."
        )


def left_out(page: Page) -> list[Extra]:
    return [extra for extra in page.extras if page.converted or not extra.kept]


def encoded(page: Page, target: Format) -> bytes:
    """The page as a file of this format. The page is changed on the way."""
    page.notes += page.changes
    if page.converted:
        page.native, page.xmp = None, page.xmp and xmp.without_trailer(page.xmp)
        _fit_pixels(page, target)
        _fit_tags(page, target)
    elif target is PNG:
        _fit_profile(page, target)  # libpng ignores one that does not suit.
    _lacks(
        page,
        target,
        "colour",
        page.colours == RGB or page.alpha,
        "more than 256 colours, so they are reduced",
    )
    if target.can_hold("xmp"):
        if xmp.is_damaged(page.xmp):
            page.notes.append("Its XMP is damaged, and stays as it is. The record follows it as a comment.")
        page.xmp = xmp.with_events(page.xmp, AGENT, [page.record])
    return target.encode(page)


def _lacks(page: Page, target: Format, what: str, present: object, consequence: str) -> bool:
    lost = bool(present) and not target.can_hold(what)
    if lost:
        page.notes.append(f"{target.name} cannot hold {consequence}.")
    return lost


def _fit_pixels(page: Page, target: Format) -> None:
    used = page.colours + page.alpha
    if _lacks(page, target, "others", page.values.shape[2] > used, "the extra channels, which are dropped"):
        page.values = page.values[..., :used]
    depth = min(target.deepest, 16)
    if _lacks(
        page, target, "floats", page.values.dtype.kind == "f", f"floats, so the picture has {depth} bits"
    ):
        _to_integers(page)
    elif page.depth > target.deepest:
        page.notes.append(f"{target.name} cannot hold {page.depth} bits, so the picture has {depth} bits.")
    if page.depth > target.deepest:
        page.values, page.bits = rescaled(page.values, white_of(page.values), np.uint16), depth
    if _lacks(page, target, "cmyk", page.colours == CMYK, "CMYK, so the picture is RGB"):
        _to_srgb(page)
    _fit_colours(page, target)
    if depth == 8:
        page.values = rescaled(page.values, white_of(page.values), np.uint8)
    if _lacks(page, target, "alpha", page.alpha, "transparency, so the picture lies on white"):
        _flatten(page)


def _fit_colours(page: Page, target: Format) -> None:
    space = page.space
    if space and space.looks_like_srgb and page.values.dtype.kind != "f":
        page.space, page.icc = None, None
    elif space and target.deepest == 8 and space.has_srgb_primaries and not space.hdr_code:
        # Eight bits of linear light would show steps in the shadows, and not every viewer minds a profile.
        _recode(page)
    elif space and not (space.hdr_code and target.can_hold("codes")):
        _lacks(page, target, "codes", space.hdr_code, "HDR, so the highlights are compressed")
        page.space, page.icc = None, space.profile(page.colours == GREY)
    if _lacks(page, target, "icc", page.icc, "a colour profile, so the picture is turned into sRGB"):
        _to_srgb(page)
    _fit_profile(page, target)


def _fit_profile(page: Page, target: Format) -> None:
    stored = RGB if page.colours == GREY and not target.can_hold("grey") else page.colours
    if page.icc and not icc.suits(page.icc, stored):
        curve = icc.profile_curve(page.icc) if stored != CMYK else None
        page.icc = (
            icc.make_profile(stored == GREY, curve.to_light(np.linspace(0, 1, 1024))) if curve else None
        )
        fate = "is replaced by one with the same curve" if curve else "is left out"
        page.notes.append(f"The colour profile does not suit the channels of this {target.name}, and {fate}.")


def _fit_tags(page: Page, target: Format) -> None:
    _lacks(page, target, "dpi", page.dpi, "the resolution, which is left out")
    _lacks(page, target, "xmp", page.xmp, "XMP, which is left out")
    _lacks(page, target, "iptc", page.iptc, "IPTC, which is left out")
    if _lacks(page, target, "exif", page.exif, "EXIF, which is left out; the picture is turned upright"):
        _turn_upright(page)


def _to_integers(page: Page) -> None:
    if not (page.icc or page.space) and page.colours != CMYK:
        # Untagged floats may be linear light, but untagged integers are sRGB.
        _recode(page)
    page.values, page.bits = rescaled(page.values, 1, np.uint16), 0


def _recode(page: Page) -> None:
    """Store the same light with sRGB's curve."""
    curve, colour = page.curve(), page.values[..., : page.colours]
    if curve is not SRGB:
        page.values = np.dstack(
            [SRGB.encode(curve.decode(colour), colour.dtype), page.values[..., page.colours :]]
        )
    page.space, page.icc = None, None


def _to_srgb(page: Page) -> None:
    if page.colours == GREY:
        _recode(page)
        return
    colour = icc.to_srgb(page.values[..., : page.colours], page.icc) if page.icc else None
    if colour is None:
        light = page.as_light(page.values)
        black = light[..., RGB:CMYK] / np.float32(white_of(light)) if page.colours == CMYK else 1
        colour = np.rint(light[..., :RGB] * black).astype(light.dtype)
    page.values, page.colours, page.icc = np.dstack([colour, page.values[..., page.colours :]]), RGB, None


def _flatten(page: Page) -> None:
    white = white_of(page.values)
    opacity, paper = page.values[..., -1:] / np.float32(white), 0 if page.colours == CMYK else white
    page.values = np.rint(page.values[..., :-1] * opacity + paper * (1 - opacity)).astype(page.values.dtype)
    page.alpha = False


def _turn_upright(page: Page) -> None:
    orientation = orientation_of(page.exif)
    if orientation in (5, 6, 7, 8):
        page.values, page.dpi = page.values.swapaxes(0, 1), page.dpi and (page.dpi[1], page.dpi[0])
    if orientation in (2, 3, 6, 7):
        page.values = page.values[:, ::-1]
    if orientation in (3, 4, 7, 8):
        page.values = page.values[::-1]

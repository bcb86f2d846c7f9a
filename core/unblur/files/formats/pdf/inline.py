"""A scan within a page's own instructions becomes an object, which can be replaced and hold a record."""

from typing import Any

from .layout import Scan


def lift_out(pikepdf: Any, scans: list[Scan]) -> bool:
    """Returns whether there was any."""
    pieces = (piece for scan in scans if scan.mosaic and not scan.exempt for piece in scan.mosaic.pieces)
    holders = {getattr(one[0], "obj", one[0]).objgen: one for piece in pieces if (one := piece.inline_in)}
    for content, resources in holders.values():
        if isinstance(content, pikepdf.Page):
            content.externalize_inline_images(0, True)
            continue
        # qpdf does this for pages and forms only, so a pattern passes for a form meanwhile.
        is_form = "/Subtype" in content
        content.Subtype, content.Resources = pikepdf.Name.Form, resources
        pikepdf.Page(content).externalize_inline_images(0, True)
        if not is_form:
            del content.Subtype
    return bool(holders)

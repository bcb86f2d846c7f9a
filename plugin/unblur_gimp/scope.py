"""What the option `selection` makes of the selection."""

from typing import NamedTuple

from gi.repository import Gimp

from .core import Message
from .drawables import Box, whole_box
from .selection import has_selection, inner_box, selected_box


class Scope(NamedTuple):
    request: Message  # the part that every request to plan or restore this drawable shares
    box: Box  # what is restored
    masked: bool  # whether the selection limits that


def scope_of(drawable: Gimp.Drawable, options: Message) -> Scope:
    selected = selected_box(drawable) if has_selection(drawable) else None
    purpose = options["selection"]
    limit = selected if purpose in ("restore", "both") else None
    region = selected if purpose in ("measure", "both") else None
    if region and limit:
        region = inner_box(drawable, region)
    point = selected if purpose == "point" else None
    request = {
        "layer": drawable.get_id(),
        "options": options,
        "region": region,
        "point": point,
        "limit": limit,
    }
    return Scope(request, limit or whole_box(drawable), bool(limit))

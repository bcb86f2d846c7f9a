"""Where to measure and where to restore: by the option `selection`, and by what was picked in the dialog."""

from typing import NamedTuple

from gi.repository import Gimp

from .core import Message
from .drawables import Box, whole_box
from .selection import has_selection, inner_box, selected_box


class Picks(NamedTuple):
    """What the user has shown in the preview. It counts before the selection."""

    region: Box | None = None
    point: Box | None = None
    rival: int = 0  # the rank of the estimate, where 0 is the winner


NO_PICKS = Picks()


class Scope(NamedTuple):
    request: Message  # the part that every request to plan or restore this drawable shares
    box: Box  # what is restored
    masked: bool  # whether the selection limits that


def scope_of(drawable: Gimp.Drawable, options: Message, picks: Picks = NO_PICKS) -> Scope:
    selected = selected_box(drawable) if has_selection(drawable) else None
    purpose = options["selection"]
    limit = selected if purpose in ("restore", "both") else None
    region = selected if purpose in ("measure", "both") else None
    if region and limit:
        region = inner_box(drawable, region)
    point = selected if purpose == "point" else None
    if picks.region or picks.point:
        region, point = picks.region, picks.point
    request = {
        "layer": drawable.get_id(),
        "options": options,
        "region": region,
        "point": point,
        "limit": limit,
        "rival": picks.rival,
    }
    return Scope(request, limit or whole_box(drawable), bool(limit))


def search_of(request: Message) -> object:
    """The same for two requests that one measurement serves."""
    options = request["options"]
    shape = "auto" if options["shape"] == "measured" else options["shape"]
    size = options["blur-size"] if shape == "motion" else 0
    told = (options[name] for name in ("angle", "length", "field", "negative", "kernel", "linear"))
    return request["region"], request["point"], shape, size, options["non-destructive"], *told

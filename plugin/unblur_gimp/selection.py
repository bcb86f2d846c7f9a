"""The image's selection, as a drawable sees it."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from gi.repository import Gegl, Gimp

from .drawables import Box, read_box, read_strips

_CELLS = 96
_LEAST_SIDE = 48  # for a measurement to go by


def has_selection(drawable: Gimp.Drawable) -> bool:
    return not Gimp.Selection.is_empty(drawable.get_image())


def selected_box(drawable: Gimp.Drawable) -> Box | None:
    """The selection's bounds on the drawable, all of it with no selection, and None where they miss it."""
    overlaps, *box = drawable.mask_intersect()
    return tuple(box) if overlaps else None


def selection_buffer(drawable: Gimp.Drawable) -> Gegl.Buffer:
    """The selection in the drawable's coordinates."""
    _, left, top = drawable.get_offsets()
    source = drawable.get_image().get_selection().get_buffer()
    return Gegl.Buffer(source=source, shift_x=left, shift_y=top, x=-left, y=-top)


def read_selection(drawable: Gimp.Drawable, box: Box) -> Iterator[bytes]:
    """A byte for each pixel. GIMP is not called until the first strip is taken."""
    yield from read_strips(selection_buffer(drawable), box, "Y u8")


@cache
def inner_box(drawable: Gimp.Drawable, bounds: Box) -> Box:
    """The largest rectangle that the selection covers. Its `bounds` may take in sharp surroundings.

    Cached, since each preview asks, and a process serves one run.
    """
    step = -(-max(bounds[2:]) // _CELLS)
    left, top = -(-bounds[0] // step), -(-bounds[1] // step)
    columns, rows = (bounds[0] + bounds[2]) // step - left, (bounds[1] + bounds[3]) // step - top
    if min(bounds[2:]) < _LEAST_SIDE or min(columns, rows) < 1:
        return bounds
    cells = read_box(selection_buffer(drawable), (left, top, columns, rows), "Y u8", 1 / step)
    x, y, width, height = _largest_rectangle([cell > 127 for cell in cells], columns)
    if (width, height) == (columns, rows) or min(width, height) * step < _LEAST_SIDE:
        return bounds
    return (left + x) * step, (top + y) * step, width * step, height * step


def _largest_rectangle(cells: list[bool], columns: int) -> Box:
    best, heights = (0, 0, 0, 0), [0] * columns
    for index, covered in enumerate(cells):
        row, right = divmod(index, columns)
        height = heights[right] = heights[right] + 1 if covered else 0
        for left in range(right, -1, -1):
            if not (height := min(height, heights[left])):
                break
            if (right - left + 1) * height > best[2] * best[3]:
                best = left, row - height + 1, right - left + 1, height
    return best


@contextmanager
def selection_kept(image: Gimp.Image) -> Iterator[None]:
    """Whatever the block does to the selection, it comes back."""
    # Saving it selects a new channel.
    layers, channels = image.get_selected_layers(), image.get_selected_channels()
    saved = Gimp.Selection.save(image)
    Gimp.context_push()
    Gimp.context_set_feather(False)
    try:
        yield
    finally:
        image.select_item(Gimp.ChannelOps.REPLACE, saved)
        Gimp.context_pop()
        image.remove_channel(saved)
        if channels:
            image.set_selected_channels(channels)
        else:
            image.set_selected_layers(layers)

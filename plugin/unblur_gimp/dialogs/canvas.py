"""Draws the picture before and after, in the monitor's colours, with the selection and any marks."""

import math
from typing import NamedTuple

from gi.repository import Babl, Gegl, Gimp, GimpUi

from ..drawables import Box, overlap, read_box
from ..selection import has_selection, selection_buffer
from .viewport import Point, Viewport

_SHOWN = "R'G'B'A u8"
_UNCLIPPED = "RGBA float"  # holds colours beyond sRGB's, for a monitor that can show them
_BACKGROUND, _SPLIT_LINE = (90, 90, 90), (0, 140, 255)
_DASH = b"\0\0\0\xff" * 4 + b"\xff\xff\xff\xff" * 4
_HALF_SELECTED = bytes(128) + b"\xff" * 128
_DIM = bytes(30 + level // 2 for level in range(256))
_MARK = (255, 40, 140)
Line = tuple[Point, Point]


class Patch(NamedTuple):
    """The part of a buffer that holds pixels."""

    buffer: Gegl.Buffer
    box: Box
    is_current: bool = True


def frame_of(box: Box) -> list[Line]:
    x, y, width, height = box
    corners = [(x, y), (x + width, y), (x + width, y + height), (x, y + height)]
    return [(corners[index - 1], corner) for index, corner in enumerate(corners)]


class Canvas(GimpUi.PreviewArea):
    def __init__(self, drawable: Gimp.Drawable, source: Gegl.Buffer) -> None:
        super().__init__(expand=True, width_request=240, height_request=160)
        self._image, self._source = drawable.get_image(), source
        self._selection = selection_buffer(drawable) if has_selection(drawable) else None
        self._to_monitor: Gimp.ColorTransform | None = None
        self.connect("realize", self._find_monitor)

    def paint(self, viewport: Viewport, results: list[Patch], split: int, dimmed: bool) -> None:
        """The `results`, the last on top, show from `split` pixels into the view.

        If `dimmed`, that side is dark wherever no current result covers it.
        """
        view, corner = viewport.view, viewport.corner
        x, y, width, height = view
        name = _UNCLIPPED if self._to_monitor else _SHOWN
        frame = Gegl.Buffer.new(name, *view)
        parts, after = [(self._source, view)], (x + split, y, width - split, height)
        current = []
        for buffer, box, is_current in results:
            left, top = (round(start * viewport.zoom) for start in box[:2])
            right, bottom = (
                round((start + length) * viewport.zoom)
                for start, length in zip(box[:2], box[2:], strict=True)
            )
            parts.append((buffer, overlap((left, top, right - left, bottom - top), after)))
            current += [parts[-1][1]] * is_current
        for buffer, part in parts:
            if part[2] and part[3]:
                frame.set(Gegl.Rectangle.new(*part), name, read_box(buffer, part, name, viewport.zoom))
        pixels, row = read_box(self._for_monitor(frame, view), view, _SHOWN), 4 * width
        if dimmed:
            pixels = _dimmed(pixels, view, [(x, y, split, height), *current])

        if (width, height) != tuple(self.get_size()):
            self.fill(0, 0, *self.get_size(), *_BACKGROUND)
        place = (*corner, width, height, Gimp.ImageType.RGBA_IMAGE)
        if self._selection:
            outline = _outline(read_box(self._selection, view, "Y u8", viewport.zoom), width)
            # Each row of dashes starts one pixel further on, which slants them.
            self.mask(*place, pixels, row, _DASH * ((width + height) // 8 + 1), 4, outline, width)
        else:
            self.draw(*place, pixels, row)
        if 0 < split < width:
            self.fill(corner[0] + split, corner[1], 1, height, *_SPLIT_LINE)
            self.fill(
                corner[0] + split - 3, corner[1] + max(height // 2 - 14, 0), 7, min(28, height), *_SPLIT_LINE
            )

    def draw_lines(self, viewport: Viewport, lines: list[Line]) -> None:
        """Over what was last painted. They are made of dots, since not every GIMP's Python has cairo."""
        shown = (*viewport.corner, *viewport.view[2:])
        for line in lines:
            (left, top), (right, bottom) = map(viewport.point_of, line)
            if left == right or top == bottom:
                boxes = [(min(left, right), min(top, bottom), abs(right - left), abs(bottom - top))]
            else:
                steps = math.ceil(math.hypot(right - left, bottom - top))
                shares = (step / steps for step in range(steps + 1))
                boxes = [(left + s * (right - left), top + s * (bottom - top), 0, 0) for s in shares]
            for x, y, width, height in boxes:
                dot = overlap((round(x) - 1, round(y) - 1, round(width) + 2, round(height) + 2), shown)
                if all(dot[2:]):
                    self.fill(*dot, *_MARK)

    def _find_monitor(self, *_: object) -> None:
        """As for the image's own window, by the user's preferences. None where sRGB is right."""
        self._to_monitor = GimpUi.widget_get_color_transform(
            self,
            Gimp.get_color_configuration(),
            Gimp.ColorProfile.new_rgb_srgb_linear(),
            Babl.format(_UNCLIPPED),
            Babl.format(_SHOWN),
            # Used only for soft-proofing, but Python may not pass None.
            self._image.get_simulation_profile() or Gimp.ColorProfile.new_rgb_srgb(),
            self._image.get_simulation_intent(),
            self._image.get_simulation_bpc(),
        )

    def _for_monitor(self, frame: Gegl.Buffer, view: Box) -> Gegl.Buffer:
        if not self._to_monitor:
            return frame
        shown, whole = Gegl.Buffer.new(_SHOWN, *view), Gegl.Rectangle.new(*view)
        self._to_monitor.process_buffer(frame, whole, shown, whole)
        return shown


def _dimmed(pixels: bytes, view: Box, spared: list[Box]) -> bytes:
    result = bytearray(pixels.translate(_DIM))
    result[3::4] = pixels[3::4]
    for x, y, width, height in spared:
        for row in range(y - view[1], y - view[1] + height):
            start = 4 * (row * view[2] + x - view[0])
            result[start : start + 4 * width] = pixels[start : start + 4 * width]
    return bytes(result)


def _outline(selection: bytes, width: int) -> bytes:
    """255 where a pixel and the one above or to its left lie on two sides of the selection's edge."""
    inside = selection.translate(_HALF_SELECTED)
    above = inside[:width] + inside[:-width]
    beside = bytearray(inside[:1] + inside[:-1])
    beside[::width] = inside[::width]
    # With no numpy here, one huge integer compares all pixels at once.
    here, up, left = (int.from_bytes(plane, "big") for plane in (inside, above, beside))
    return (here ^ up | here ^ left).to_bytes(len(inside), "big")

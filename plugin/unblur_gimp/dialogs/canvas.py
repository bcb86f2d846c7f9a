"""Draws the picture before and after, in the monitor's colours, with the selection's outline."""

from typing import NamedTuple

from gi.repository import Babl, Gegl, Gimp, GimpUi

from ..drawables import Box, overlap, read_box
from ..selection import has_selection, selection_buffer
from .viewport import Viewport

_SHOWN = "R'G'B'A u8"
_UNCLIPPED = "RGBA float"  # holds colours beyond sRGB's, for a monitor that can show them
_BACKGROUND, _SPLIT_LINE = (90, 90, 90), (0, 140, 255)
_DASH = b"\0\0\0\xff" * 4 + b"\xff\xff\xff\xff" * 4
_HALF_SELECTED = bytes(128) + b"\xff" * 128


class Patch(NamedTuple):
    """The part of a buffer that holds pixels."""

    buffer: Gegl.Buffer
    box: Box


class Canvas(GimpUi.PreviewArea):
    def __init__(self, drawable: Gimp.Drawable, source: Gegl.Buffer) -> None:
        super().__init__(expand=True, width_request=360, height_request=280)
        self._image, self._source = drawable.get_image(), source
        self._selection = selection_buffer(drawable) if has_selection(drawable) else None
        self._to_monitor: Gimp.ColorTransform | None = None
        self.connect("realize", self._find_monitor)

    def paint(self, viewport: Viewport, results: list[Patch], split: int) -> None:
        """The `results`, the last on top, show from `split` pixels into the view."""
        view, corner = viewport.view, viewport.corner
        x, y, width, height = view
        name = _UNCLIPPED if self._to_monitor else _SHOWN
        frame = Gegl.Buffer.new(name, *view)
        parts = [(self._source, view)]
        for buffer, box in results:
            left, top = (round(start * viewport.zoom) for start in box[:2])
            right, bottom = (
                round((start + length) * viewport.zoom)
                for start, length in zip(box[:2], box[2:], strict=True)
            )
            parts.append(
                (
                    buffer,
                    overlap((left, top, right - left, bottom - top), (x + split, y, width - split, height)),
                )
            )
        for buffer, part in parts:
            if part[2] and part[3]:
                frame.set(Gegl.Rectangle.new(*part), name, read_box(buffer, part, name, viewport.zoom))
        pixels, row = read_box(self._for_monitor(frame, view), view, _SHOWN), 4 * width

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


def _outline(selection: bytes, width: int) -> bytes:
    """255 where a pixel and the one above or to its left lie on two sides of the selection's edge."""
    inside = selection.translate(_HALF_SELECTED)
    above = inside[:width] + inside[:-width]
    beside = bytearray(inside[:1] + inside[:-1])
    beside[::width] = inside[::width]
    # With no numpy here, one huge integer compares all pixels at once.
    here, up, left = (int.from_bytes(plane, "big") for plane in (inside, above, beside))
    return (here ^ up | here ^ left).to_bytes(len(inside), "big")

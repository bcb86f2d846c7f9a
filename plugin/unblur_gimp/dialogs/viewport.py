"""Which part of the picture the preview shows, and how large."""

import math
from collections.abc import Callable

from gi.repository import Gtk

from ..drawables import Box

Point = tuple[float, float]
_ZOOMS = (1 / 16, 1 / 8, 1 / 4, 1 / 2, 1, 2, 3, 4)


class Viewport:
    """Calls `on_changed` after any move. `axes` count the screen's pixels, and suit scrollbars."""

    def __init__(self, width: int, height: int, on_changed: Callable[[], None]) -> None:
        self.zoom = 1.0
        self.axes = [Gtk.Adjustment.new(0, 0, end, 40, 200, 1) for end in (width, height)]
        self.size, self._room, self._on_changed = (width, height), (1, 1), on_changed
        self._fitting = self._adjusting = False
        for axis in self.axes:
            axis.connect("value-changed", lambda _: None if self._adjusting else on_changed())

    @property
    def view(self) -> Box:
        """The part of the zoomed picture that shows."""
        across, down = self.axes
        return (
            int(across.get_value()),
            int(down.get_value()),
            int(across.get_page_size()),
            int(down.get_page_size()),
        )

    @property
    def corner(self) -> tuple[int, int]:
        """Where that part begins in the widget, which centres a small picture."""
        return (self._room[0] - self.view[2]) // 2, (self._room[1] - self.view[3]) // 2

    @property
    def box(self) -> Box:
        """The part of the picture that shows."""
        x, y, width, height = self.view
        left, top = int(x / self.zoom), int(y / self.zoom)
        right = min(math.ceil((x + width) / self.zoom), self.size[0])
        bottom = min(math.ceil((y + height) / self.zoom), self.size[1])
        return left, top, right - left, bottom - top

    def resize(self, width: int, height: int) -> None:
        centre, self._room = self.under(self._middle()), (width, height)
        self._show(self._fit() if self._fitting else self.zoom, centre, self._middle())

    def centre_on(self, box: Box) -> None:
        self._show(self.zoom, (box[0] + box[2] / 2, box[1] + box[3] / 2), self._middle())

    def zoom_to(self, zoom: float | None, about: Point | None = None) -> None:
        """None fits the picture into the widget. The point `about`, in the widget, stays where it is."""
        self._fitting, about = zoom is None, about or self._middle()
        self._show(zoom or self._fit(), self.under(about), about)

    def zoom_in(self, about: Point | None = None) -> None:
        self.zoom_to(next((zoom for zoom in _ZOOMS if zoom > self.zoom), _ZOOMS[-1]), about)

    def zoom_out(self, about: Point | None = None) -> None:
        least = min(self._fit(), 1)
        smaller = [zoom for zoom in _ZOOMS if least <= zoom < self.zoom]
        self.zoom_to(smaller[-1] if smaller else None if least < 1 else 1, about)

    def _fit(self) -> float:
        return min(self._room[0] / self.size[0], self._room[1] / self.size[1], _ZOOMS[-1])

    def _middle(self) -> Point:
        return self._room[0] / 2, self._room[1] / 2

    def point_of(self, place: Point) -> Point:
        """The point of the widget over a place in the picture."""
        x, y = (
            at * self.zoom - start + margin
            for start, at, margin in zip(self.view, place, self.corner, strict=False)
        )
        return x, y

    def under(self, point: Point) -> Point:
        """The place in the picture under a point of the widget."""
        x, y = (
            (start + at - margin) / self.zoom
            for start, at, margin in zip(self.view, point, self.corner, strict=False)
        )
        return x, y

    def _show(self, zoom: float, place: Point, point: Point) -> None:
        self.zoom, self._adjusting = zoom, True
        for axis, length, room, wanted, at in zip(
            self.axes, self.size, self._room, place, point, strict=True
        ):
            end = max(int(length * zoom + 1e-6), 1)
            axis.set_upper(end)
            axis.set_page_size(min(room, end))
            axis.set_value(round(wanted * zoom - at))
        self._adjusting = False
        self._on_changed()

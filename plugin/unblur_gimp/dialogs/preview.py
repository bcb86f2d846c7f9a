"""The preview's behaviour: pan, zoom, draw with a tool, and compare before with after."""

from collections.abc import Callable
from typing import NamedTuple

from gi.repository import Gdk, Gegl, Gimp, GLib, Gtk

from ..drawables import Box
from .buttons import comparison_buttons, zoom_buttons
from .canvas import Canvas, Line, Patch
from .captions import Captions
from .viewport import Point, Viewport

_ARROWS = {Gdk.KEY_Left: (-1, 0), Gdk.KEY_Right: (1, 0), Gdk.KEY_Up: (0, -1), Gdk.KEY_Down: (0, 1)}
_GRIP_PIXELS = 8
_BEFORE_DRAWING = GLib.PRIORITY_HIGH_IDLE + 15  # and after GTK's layout
# A result that comes sooner would only make the picture flash.
_DIM_MILLISECONDS = 400


class Tool(NamedTuple):
    """Both functions are given the two ends of a drag, as places in the picture."""

    hint: str
    draw: Callable[[Point, Point], list[Line]]
    take: Callable[[Point, Point], None]


class Preview(Gtk.Grid):
    """Calls `on_moved` when another part of the picture shows. `status` stands between its buttons."""

    def __init__(
        self, drawable: Gimp.Drawable, source: Gegl.Buffer, on_moved: Callable[[], None], status: Gtk.Widget
    ) -> None:
        super().__init__(row_spacing=2, column_spacing=2)
        self.viewport = Viewport(drawable.get_width(), drawable.get_height(), self._move)
        self._canvas, self._on_moved = Canvas(drawable, source), on_moved
        self._results: list[Patch] = []
        self._marks: list[Line] = []
        self._box: Box | None = None
        self._before_share, self._painting, self._caveat = 0.0, False, ""
        self._dim_timer = 0
        self._size: object = None
        self._painted: object = None  # all that the last painting showed
        self.tool: Tool | None = None
        self._stroke: tuple[Point, Point] | None = None
        self._grip: Point | None = None  # None while the split line is held
        self._percent = Gtk.Label(width_chars=5)
        self._canvas.connect_after("size-allocate", self._note_size)
        self.picture = self._responsive()
        self._captions = Captions(self.picture)
        self.attach(self._captions, 0, 0, 1, 1)
        self.attach(Gtk.Scrollbar.new(Gtk.Orientation.VERTICAL, self.viewport.axes[1]), 1, 0, 1, 1)
        self.attach(Gtk.Scrollbar.new(Gtk.Orientation.HORIZONTAL, self.viewport.axes[0]), 0, 1, 1, 1)
        row = Gtk.Box(margin_top=4, spacing=8)
        row.pack_start(zoom_buttons(self.viewport, self._percent), False, False, 0)
        row.pack_start(status, True, True, 0)
        row.pack_end(comparison_buttons(self._split), False, False, 0)
        self.attach(row, 0, 2, 1, 1)

    def show_result(self, result: Patch, finished: bool) -> None:
        """A result that is still growing lies over the one before it."""
        earlier = [patch for patch in self._results if patch.buffer is not result.buffer]
        self._results = [result] if finished else [*earlier[:1], result]
        self._repaint()

    def show_caveat(self, caveat: str) -> None:
        """While there is one, all is dimmed that no current result covers."""
        if caveat and not self._caveat:
            self._dim_timer = GLib.timeout_add(_DIM_MILLISECONDS, self._dim)
        elif not caveat and self._dim_timer:
            GLib.source_remove(self._dim_timer)
            self._dim_timer = 0
        self._caveat = caveat
        self._repaint()

    def outdate(self) -> None:
        self._results = [patch._replace(is_current=False) for patch in self._results]

    def clear(self) -> None:
        self._results = []
        self._repaint()

    def show_marks(self, marks: list[Line]) -> None:
        self._marks = marks
        self._repaint()

    def use(self, tool: Tool | None) -> None:
        """With a tool in hand the original shows, since it is the blur that is to be marked."""
        self.tool, self._stroke = tool, None
        self._repaint()

    def _responsive(self) -> Gtk.Widget:
        frame = Gtk.EventBox(child=self._canvas, can_focus=True)
        frame.add_events(Gdk.EventMask.SCROLL_MASK | Gdk.EventMask.POINTER_MOTION_MASK)
        frame.connect("button-press-event", self._press)
        frame.connect("motion-notify-event", self._drag)
        frame.connect("button-release-event", self._release)
        frame.connect("key-press-event", self._key)
        frame.connect("scroll-event", self._wheel)
        return frame

    def _press(self, frame: Gtk.Widget, event: Gdk.EventButton) -> None:
        frame.grab_focus()
        x, y, *_ = self.viewport.view
        self._grip = None if self._is_on_line(event.x) else (x + event.x, y + event.y)
        if self.tool and event.button == Gdk.BUTTON_PRIMARY:
            self._stroke = (self.viewport.under((event.x, event.y)),) * 2

    def _drag(self, frame: Gtk.Widget, event: Gdk.EventMotion) -> None:
        if not event.state & (Gdk.ModifierType.BUTTON1_MASK | Gdk.ModifierType.BUTTON2_MASK):
            cursor = "crosshair" if self.tool else "col-resize" if self._is_on_line(event.x) else "grab"
            frame.get_window().set_cursor(Gdk.Cursor.new_from_name(frame.get_display(), cursor))
        elif self._stroke:
            self._stroke = self._stroke[0], self.viewport.under((event.x, event.y))
            self._repaint()
        elif self._grip:
            for axis, grip, pointer in zip(self.viewport.axes, self._grip, (event.x, event.y), strict=True):
                axis.set_value(grip - pointer)
        else:
            # The line stays within reach.
            self._split(min(max((event.x - self.viewport.corner[0]) / self.viewport.view[2], 0.01), 0.99))

    def _release(self, _frame: Gtk.Widget, event: Gdk.EventButton) -> None:
        stroke, self._stroke = self._stroke, None
        if self.tool and stroke:
            self.tool.take(stroke[0], self.viewport.under((event.x, event.y)))
            self._repaint()

    def _key(self, _frame: Gtk.Widget, event: Gdk.EventKey) -> bool:
        zoom = {"+": self.viewport.zoom_in, "=": self.viewport.zoom_in, "-": self.viewport.zoom_out}
        if event.string in zoom:
            zoom[event.string]()
        for axis, sign in zip(self.viewport.axes, _ARROWS.get(event.keyval, ()), strict=False):
            axis.set_value(axis.get_value() + sign * axis.get_step_increment())
        return event.string in zoom or event.keyval in _ARROWS

    def _wheel(self, _frame: Gtk.Widget, event: Gdk.EventScroll) -> None:
        if event.direction == Gdk.ScrollDirection.UP:
            self.viewport.zoom_in((event.x, event.y))
        elif event.direction == Gdk.ScrollDirection.DOWN:
            self.viewport.zoom_out((event.x, event.y))

    def _dim(self) -> None:
        self._dim_timer = 0
        self._repaint()

    def _shown_share(self) -> float:
        return 1.0 if self.tool else self._before_share

    def _line(self) -> int:
        return round(self.viewport.view[2] * self._shown_share())

    def _is_on_line(self, x: float) -> bool:
        return 0 < self._shown_share() < 1 and abs(x - self.viewport.corner[0] - self._line()) <= _GRIP_PIXELS

    def _split(self, share: float) -> None:
        self._before_share = share
        self._repaint()

    def _note_size(self, *_: object) -> None:
        if (size := tuple(self._canvas.get_size())) != self._size:
            # At a new size the canvas forgets its picture.
            self._size, self._painted = size, None
        GLib.idle_add(self._resize)

    def _resize(self) -> None:
        self.viewport.resize(*self._canvas.get_size())

    def _move(self) -> None:
        if self._percent.get_text() != (percent := f"{self.viewport.zoom:.0%}"):
            self._percent.set_text(percent)
        self._repaint()
        if self.viewport.box != self._box:
            self._box = self.viewport.box
            self._on_moved()

    def _repaint(self) -> None:
        """Once, however many changes come before GTK is idle."""
        if not self._painting:
            self._painting = True
            GLib.idle_add(self._paint, priority=_BEFORE_DRAWING)

    def _paint(self) -> None:
        self._painting = False
        if self._canvas.get_realized():
            self._captions.show_words(self._shown_share(), self._caveat, self.tool.hint if self.tool else "")
            dimmed = bool(self._caveat) and not self._dim_timer
            drawn = self.tool.draw(*self._stroke) if self.tool and self._stroke else []
            lines, viewport = drawn if self.tool else self._marks, self.viewport
            patches = [patch if dimmed else patch[:2] for patch in self._results]
            view = viewport.view, viewport.corner, viewport.zoom
            # Often only the words are new, and painting would take time from the passes.
            if (scene := (view, patches, self._line(), dimmed, list(lines))) != self._painted:
                self._painted = scene
                self._canvas.paint(viewport, self._results, self._line(), dimmed)
                self._canvas.draw_lines(viewport, lines)

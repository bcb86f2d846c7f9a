"""The preview's controls: pan, zoom, and compare before with after."""

from collections.abc import Callable

from gi.repository import Gdk, Gegl, Gimp, GLib, Gtk

from ..drawables import Box
from .canvas import Canvas, Patch
from .viewport import Viewport

_ARROWS = {Gdk.KEY_Left: (-1, 0), Gdk.KEY_Right: (1, 0), Gdk.KEY_Up: (0, -1), Gdk.KEY_Down: (0, 1)}
# The share of the width, from the left, that shows the picture before.
_COMPARISONS = {"_Before": 1.0, "Half an_d half": 0.5, "A_fter": 0.0}
_GRIP_PIXELS = 8


class Preview(Gtk.Grid):
    """Calls `on_moved` when another part of the picture shows. That is the original until results follow."""

    def __init__(self, drawable: Gimp.Drawable, source: Gegl.Buffer, on_moved: Callable[[], None]) -> None:
        super().__init__(row_spacing=2, column_spacing=2)
        self.viewport = Viewport(drawable.get_width(), drawable.get_height(), self._move)
        self._canvas, self._on_moved = Canvas(drawable, source), on_moved
        self._results: list[Patch] = []
        self._box: Box | None = None
        self._before_share, self._painting = 0.0, False
        self._grip: tuple[float, float] | None = None  # None while the split line is held
        self._percent = Gtk.Label(width_chars=5)
        self._canvas.connect_after("size-allocate", lambda *_: GLib.idle_add(self._resize))
        self.attach(self._responsive(), 0, 0, 1, 1)
        self.attach(Gtk.Scrollbar.new(Gtk.Orientation.VERTICAL, self.viewport.axes[1]), 1, 0, 1, 1)
        self.attach(Gtk.Scrollbar.new(Gtk.Orientation.HORIZONTAL, self.viewport.axes[0]), 0, 1, 1, 1)
        row = Gtk.Box(margin_top=4, spacing=12)
        row.pack_start(self._zoom_buttons(), False, False, 0)
        row.pack_end(self._comparison_buttons(), False, False, 0)
        self.attach(row, 0, 2, 1, 1)

    def show_result(self, result: Patch, finished: bool) -> None:
        """A result that is still growing lies over the one before it."""
        earlier = [patch for patch in self._results if patch.buffer is not result.buffer]
        self._results = [result] if finished else [*earlier[:1], result]
        self._repaint()

    def clear(self) -> None:
        self._results = []
        self._repaint()

    def _responsive(self) -> Gtk.Widget:
        frame = Gtk.EventBox(child=self._canvas, can_focus=True)
        frame.add_events(Gdk.EventMask.SCROLL_MASK | Gdk.EventMask.POINTER_MOTION_MASK)
        frame.connect("button-press-event", self._press)
        frame.connect("motion-notify-event", self._drag)
        frame.connect("key-press-event", self._key)
        frame.connect("scroll-event", self._wheel)
        return frame

    def _zoom_buttons(self) -> Gtk.Widget:
        buttons = _linked()
        for content, tip, act in (
            (_icon("zoom-out"), "Zoom out. So does the wheel", self.viewport.zoom_out),
            (self._percent, "Return to 100%", lambda: self.viewport.zoom_to(1)),
            (_icon("zoom-in"), "Zoom in. So does the wheel", self.viewport.zoom_in),
            (Gtk.Label(label="Fit"), "Show the whole picture", lambda: self.viewport.zoom_to(None)),
        ):
            button = Gtk.Button(child=content, tooltip_text=tip)
            button.connect("clicked", lambda _, act=act: act())
            buttons.add(button)
        return buttons

    def _comparison_buttons(self) -> Gtk.Widget:
        buttons, button = _linked(), None
        buttons.set_tooltip_text("Compare the result with the original. The line between them can be dragged")
        for label, share in _COMPARISONS.items():
            button = Gtk.RadioButton.new_with_mnemonic_from_widget(button, label)
            button.set_mode(False)
            button.set_active(share == self._before_share)
            button.connect(
                "toggled", lambda pressed, share=share: self._split(share) if pressed.get_active() else None
            )
            buttons.add(button)
        return buttons

    def _press(self, frame: Gtk.Widget, event: Gdk.EventButton) -> None:
        frame.grab_focus()
        x, y, *_ = self.viewport.view
        self._grip = None if self._is_on_line(event.x) else (x + event.x, y + event.y)

    def _drag(self, frame: Gtk.Widget, event: Gdk.EventMotion) -> None:
        if not event.state & (Gdk.ModifierType.BUTTON1_MASK | Gdk.ModifierType.BUTTON2_MASK):
            cursor = "col-resize" if self._is_on_line(event.x) else "grab"
            frame.get_window().set_cursor(Gdk.Cursor.new_from_name(frame.get_display(), cursor))
        elif self._grip:
            for axis, grip, pointer in zip(self.viewport.axes, self._grip, (event.x, event.y), strict=True):
                axis.set_value(grip - pointer)
        else:
            # The line stays within reach.
            self._split(min(max((event.x - self.viewport.corner[0]) / self.viewport.view[2], 0.01), 0.99))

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

    def _line(self) -> int:
        return round(self.viewport.view[2] * self._before_share)

    def _is_on_line(self, x: float) -> bool:
        return 0 < self._before_share < 1 and abs(x - self.viewport.corner[0] - self._line()) <= _GRIP_PIXELS

    def _split(self, share: float) -> None:
        self._before_share = share
        self._repaint()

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
            GLib.idle_add(self._paint)

    def _paint(self) -> None:
        self._painting = False
        if self._canvas.get_realized():
            self._canvas.paint(self.viewport, self._results, self._line())


def _linked() -> Gtk.Box:
    box = Gtk.Box()
    box.get_style_context().add_class("linked")
    return box


def _icon(name: str) -> Gtk.Image:
    return Gtk.Image.new_from_icon_name(name, Gtk.IconSize.BUTTON)

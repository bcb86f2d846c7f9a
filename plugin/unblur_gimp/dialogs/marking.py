"""The tools with which the user shows Unblur the blur, inside the preview."""

import math
from collections.abc import Callable
from functools import partial

from gi.repository import Gdk, Gimp, Gtk

from ..arguments import OPTIONS, PICKED, read_options, set_options
from ..drawables import Box, overlap
from ..language import tr
from ..own_blur import is_set_by_hand, measured_blur
from ..scope import Picks
from .buttons import linked, shrinking_label
from .canvas import Line, frame_of
from .preview import Preview, Tool
from .viewport import Point

# Less than this is a slip of the hand.
_SHORTEST_STREAK, _SMALLEST_BOX = 2, 5


class Marking(Gtk.Box):
    """Holds the `picks`, and tells of a change through the config, so that Reset clears them too."""

    def __init__(self, config: Gimp.ProcedureConfig, preview: Preview) -> None:
        super().__init__(spacing=6)
        self._config, self._preview, self.picks = config, preview, Picks()
        self._buttons = linked()
        self._offer(
            tr("Part to sharpen"),
            tr("Drag a box round the part that should be sharp."),
            self._box_lines,
            self._take_region,
        )
        self._offer(
            tr("Streak"),
            tr("Drag along one streak, from end to end. Zoom in first for a short one."),
            lambda start, end: [(start, end)],
            self._take_streak,
        )
        self._offer(
            tr("Blurred point"),
            tr("Drag a box round one blurred lamp, star or speck, with a margin of even ground."),
            self._box_lines,
            self._take_point,
        )
        self._anew = Gtk.Button(
            child=shrinking_label(tr("Measure anew")),
            tooltip_text=tr("Forget what you have marked, and the shape, size, angle or kernel that you set"),
        )
        self._anew.connect("clicked", lambda _: self.pick(Picks(), measured_blur()))
        self.add(shrinking_label(tr("Not right? Mark:")))
        self.add(self._buttons)
        self.pack_end(self._anew, False, False, 0)
        config.set_property(PICKED, False)
        config.connect("notify", self._from_config)
        self._from_config()

    def pick(self, picks: Picks, options: dict[str, object]) -> None:
        self.picks = picks
        set_options(self._config, options | {PICKED: picks != Picks()})
        self._config.notify(PICKED)

    def put_tool_down(self, _window: Gtk.Widget, event: Gdk.EventKey) -> bool:
        """Escape, which otherwise cancels the dialog."""
        if handled := event.keyval == Gdk.KEY_Escape and self._preview.tool is not None:
            self._release()
        return handled

    def _offer(
        self,
        label: str,
        hint: str,
        draw: Callable[[Point, Point], list[Line]],
        take: Callable[[Point, Point], None],
    ) -> None:
        button = Gtk.ToggleButton(child=shrinking_label(label), tooltip_text=hint)
        button.connect("toggled", partial(self._toggle, Tool(hint, draw, take)))
        self._buttons.add(button)

    def _toggle(self, tool: Tool, button: Gtk.ToggleButton) -> None:
        if button.get_active():
            self._release(but=button)
        self._preview.use(tool if button.get_active() else None)

    def _release(self, but: Gtk.ToggleButton | None = None) -> None:
        for button in self._buttons.get_children():
            if button is not but:
                button.set_active(False)

    def _box(self, start: Point, end: Point) -> Box:
        (left, right), (top, bottom) = (sorted(map(round, ends)) for ends in zip(start, end, strict=True))
        return overlap((left, top, right - left, bottom - top), (0, 0, *self._preview.viewport.size))

    def _box_lines(self, start: Point, end: Point) -> list[Line]:
        return frame_of(self._box(start, end))

    def _take_region(self, start: Point, end: Point) -> None:
        if min((box := self._box(start, end))[2:]) >= _SMALLEST_BOX:
            self._finish(Picks(region=box), measured_blur())

    def _take_point(self, start: Point, end: Point) -> None:
        if min((box := self._box(start, end))[2:]) >= _SMALLEST_BOX:
            self._finish(Picks(point=box), measured_blur())

    def _take_streak(self, start: Point, end: Point) -> None:
        across, up = end[0] - start[0], start[1] - end[1]
        if (length := round(math.hypot(across, up), 1)) >= _SHORTEST_STREAK:
            motion = {
                "shape": "motion",
                "length": min(length, OPTIONS["length"]["maximum"]),
                "angle": round(math.degrees(math.atan2(up, across)), 1) % 180,
            }
            self._finish(Picks(region=self.picks.region), measured_blur() | motion)

    def _finish(self, picks: Picks, options: dict[str, object]) -> None:
        self._release()
        self.pick(picks, options)

    def _from_config(self, *_: object) -> None:
        options = read_options(self._config)
        if not self._config.get_property(PICKED):
            self.picks = Picks()
        if options["kernel"] or options["shape"] not in ("auto", "measured") or options["angle"] >= 0:
            self.picks = self.picks._replace(point=None, rival=0)
        box = self.picks.region or self.picks.point
        self._preview.show_marks(frame_of(box) if box else [])
        self._anew.set_sensitive(self.picks != Picks() or is_set_by_hand(options))

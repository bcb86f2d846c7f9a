"""The filter's dialog."""

from gi.repository import Gimp, GLib, Gtk

from ..arguments import read_options
from ..checks import can_be_copied
from ..core import Core, Message
from ..drawables import is_linear
from ..errors import Failure
from ..filters import beneath_filters, why_no_filters
from ..selection import has_selection
from .base import Dialog
from .controls import CORRECTION, SPACING
from .curves import CurvePlot
from .editable import FilterObstacle
from .previewing import Previewing
from .purpose import PurposeChoice
from .readout import Readout, details, wrapping_label

_SIZE = 1100, 680  # With its frame and a panel, this fits a screen of 1366×768.
_SIDE_WIDTH = 380


class UnblurDialog(Dialog):
    """Previews the first drawable."""

    def __init__(
        self,
        procedure: Gimp.Procedure,
        config: Gimp.ProcedureConfig,
        core: Core,
        drawables: list[Gimp.Drawable],
    ) -> None:
        super().__init__(procedure, config, "Unblur", "gimp")
        self._config, self._drawables, first = config, drawables, drawables[0]
        self._failed = False
        several = f"Showing “{first.get_name()}”; each layer gets its own estimate."
        self._readout = Readout([several] * (len(drawables) > 1), beneath_filters(first))
        self._details, self._plot, self._obstacle = wrapping_label(), CurvePlot(), FilterObstacle(config)
        self._previewing = Previewing(
            core, first, config, self.activity, self._show_report, self._show_failure
        )
        self._purpose = PurposeChoice(config)
        self._more = Gtk.Expander(label="More ad_justments", use_underline=True)
        self._adapt()
        self.body.pack_start(self._previewing.preview, True, True, 0)
        self.body.pack_start(self._side(), False, False, 0)
        self.window.set_default_size(*_SIZE)
        self._reveal_changes()
        config.connect("notify", self._on_change)

    @property
    def loaded(self) -> bool:
        """Whether the core holds the first drawable."""
        return self._previewing.loaded

    def run(self) -> None:
        try:
            super().run()
        finally:
            self._previewing.stop()
        # The core must finish what it has in hand. The timer wakes the loop to look for a Cancel.
        tick = GLib.timeout_add(50, lambda: True)
        while self._previewing.busy:
            Gtk.main_iteration()
            self.show_progress(0, "Measuring…")
        GLib.source_remove(tick)

    def _side(self) -> Gtk.Widget:
        first, column = self._drawables[0], self.controls.column
        correction = [*CORRECTION, *["linear"] * (not is_linear(first))]
        keeping = ["new-layer", "non-destructive"] * can_be_copied(self._drawables)
        more = column(*correction, *keeping, self._details, self._plot)
        more.set_margin_end(SPACING)
        scrolled = Gtk.ScrolledWindow(child=more, overlay_scrolling=False, vexpand=True, margin_top=SPACING)
        scrolled.set_policy(Gtk.PolicyType.NEVER, Gtk.PolicyType.AUTOMATIC)
        more.set_focus_vadjustment(scrolled.get_vadjustment())
        self._more.add(scrolled)
        # The obstacle does not scroll, since it explains a disabled OK.
        side = column(
            self._readout, "strength", *[self._purpose] * has_selection(first), self._more, self._obstacle
        )
        side.pack_end(self.activity, False, False, 0)
        side.set_size_request(_SIDE_WIDTH, -1)
        side.set_hexpand(False)
        return side

    def _on_change(self, *_: object) -> None:
        self._adapt()
        self._reveal_changes()
        self._previewing.refresh()

    def _reveal_changes(self) -> None:
        """A setting that is left from the last run, or loaded, must not act unseen."""
        if self.controls.any_changed(self._more.get_child()):
            self._more.set_expanded(True)

    def _adapt(self) -> None:
        """Fit the settings to these drawables, and allow OK only where it can work."""
        for name in ("new-layer", "non-destructive"):
            if self._config.get_property(name) and not can_be_copied(self._drawables):
                self._config.set_property(name, False)
        options = read_options(self._config)
        reason = why_no_filters(self._drawables, options) if options["non-destructive"] else ""
        self._obstacle.show_reason(reason)
        self.window.set_response_sensitive(Gtk.ResponseType.OK, not (reason or self._failed))

    def _show_report(self, report: Message) -> None:
        self._readout.show_report(report, read_options(self._config))
        self._details.set_text(details(report))
        self._plot.show_curves(report["curves"])
        for name in ("blur-size", "angle", "noise"):
            self.controls[name].suggest(report[name.replace("-", "_")])
        self.controls["passes"].suggest(report["passes"] or None)
        self._failed = False
        self._adapt()

    def _show_failure(self, failure: Failure) -> None:
        self._readout.show_failure(str(failure))
        self._failed = True
        self._adapt()

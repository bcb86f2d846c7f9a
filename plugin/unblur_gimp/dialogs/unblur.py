"""The filter's dialog."""

from gi.repository import Gimp, GLib, Gtk

from ..arguments import read_options, set_options
from ..checks import can_be_copied
from ..core import Core, Message
from ..drawables import is_linear
from ..errors import Failure
from ..filters import beneath_filters, why_no_filters
from ..language import tr
from ..own_blur import BLUR, belongs_elsewhere, is_set_by_hand, measured_blur, remember_owner
from ..scope import Picks, Scope, scope_of, search_of
from ..selection import has_selection
from .base import Dialog
from .choices import PurposeChoice
from .controls import OF_THE_BLUR
from .curves import CurvePlot
from .fold import Fold
from .marking import Marking
from .offer import Offer
from .previewing import Listeners, Previewing
from .readout import Readout, details, wrapping_label
from .rivals import Rivals

_SIZE = 1240, 684  # With its frame and a panel, this fits a screen of 1366×768.
_SIDE_WIDTH, _READOUT_HEIGHT = 400, 100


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
        self._failed, self._is_round = False, True
        self._last_blur = self._put_foreign_blur_aside()
        several = tr("Showing “{name}”; each layer gets its own estimate.").format(name=first.get_name())
        self._readout = Readout([several] * (len(drawables) > 1), beneath_filters(first))
        self._details, self._plot, self._rivals = wrapping_label(), CurvePlot(), Rivals(self._choose_rival)
        self._obstacle = Offer(tr("Use a ne_w layer instead"), self._use_new_layer)
        listeners = Listeners(
            self._readout.show_draft, self._show_report, self._rivals.show_rival, self._show_failure
        )
        self._previewing = Previewing(core, first, self._scope, self.activity, listeners)
        preview = self._previewing.preview
        self._marking, self._purpose = Marking(config, preview), PurposeChoice(config)
        self._more = self._fold()
        self._search = search_of(self._scope().request)
        self._adapt()
        self.body.pack_start(self.controls.column(self._marking, preview), True, True, 0)
        self.body.pack_start(self._rivals, False, False, 0)
        self.body.pack_start(self._side(), False, False, 0)
        if self.fit_screen(*_SIZE):
            # Room for the usual words keeps the controls still while they change.
            self._readout.set_size_request(-1, _READOUT_HEIGHT)
        self.window.set_focus(preview.picture)
        self.window.connect("key-press-event", self._marking.put_tool_down)
        self._more.reveal_changes()
        config.connect("notify", self._on_change)

    @property
    def loaded(self) -> bool:
        """Whether the core holds the first drawable."""
        return self._previewing.loaded

    @property
    def picks(self) -> Picks:
        return self._marking.picks

    def run(self) -> None:
        try:
            super().run()
        finally:
            self._previewing.stop()
        remember_owner(self._config, self._drawables[0], self._is_round)
        # The core must finish what it has in hand. The timer wakes the loop to look for a Cancel.
        tick = GLib.timeout_add(50, lambda: True)
        while self._previewing.busy:
            Gtk.main_iteration()
            self.show_progress(self._previewing.measured, tr("Measuring…"))
        GLib.source_remove(tick)

    def _put_foreign_blur_aside(self) -> Offer:
        last = {name: self._config.get_property(name) for name in BLUR}
        offer = Offer(tr("Use _it here too"), lambda: self._marking.pick(Picks(), last))
        if belongs_elsewhere(self._config, self._drawables[0]):
            set_options(self._config, measured_blur())
            offer.show_remark(tr("The blur that you set for another picture is put aside."))
        return offer

    def _fold(self) -> Fold:
        column, linear = self.controls.column, ["linear"] * (not is_linear(self._drawables[0]))
        keeping = ["new-layer", "non-destructive"] * can_be_copied(self._drawables)
        pages = {
            tr("Blur"): column(*OF_THE_BLUR),
            tr("Correction"): column("method", "passes", "negative", *linear, *keeping),
            tr("Curves"): column(self._details, self._plot),
        }
        return Fold(tr("More ad_justments"), self.controls, pages)

    def _side(self) -> Gtk.Widget:
        purpose = [self._purpose] * has_selection(self._drawables[0])
        # It scrolls only on a very small screen. The obstacle never does, since it explains a disabled OK.
        settings = self.controls.column("strength", *purpose, self._more)
        scrolled = Gtk.ScrolledWindow(child=settings, overlay_scrolling=False, vexpand=True)
        scrolled.set_policy(Gtk.PolicyType.NEVER, Gtk.PolicyType.AUTOMATIC)
        settings.set_focus_vadjustment(scrolled.get_vadjustment())
        side = self.controls.column(self._readout, scrolled, self._last_blur, self._obstacle)
        side.set_size_request(_SIDE_WIDTH, -1)
        side.set_hexpand(False)
        return side

    def _scope(self) -> Scope:
        return scope_of(self._drawables[0], read_options(self._config), self.picks)

    def _choose_rival(self, rank: int) -> None:
        shape = self._config.get_property("shape")
        sizes = {"blur-size": 0.0, "shape": "auto" if shape == "measured" else shape}
        self._marking.pick(self.picks._replace(rival=rank), sizes)

    def _use_new_layer(self) -> None:
        set_options(self._config, {"non-destructive": False, "new-layer": True})

    def _on_change(self, *_: object) -> None:
        if (search := search_of(self._scope().request)) != self._search:
            self._search, self._marking.picks = search, self.picks._replace(rival=0)
            self._rivals.forget()
        if is_set_by_hand(read_options(self._config)):
            self._last_blur.hide()
        self._adapt()
        self._more.reveal_changes()
        self._previewing.refresh()

    def _adapt(self) -> None:
        """Fit the settings to these drawables, and allow OK only where it can work."""
        if not can_be_copied(self._drawables):
            set_options(self._config, {"new-layer": False, "non-destructive": False})
        options = read_options(self._config)
        reason = why_no_filters(self._drawables, options) if options["non-destructive"] else ""
        self._obstacle.show_remark(reason and tr("Editable filters will not do here.") + f" {reason}")
        self.window.set_response_sensitive(Gtk.ResponseType.OK, not (reason or self._failed))

    def _show_report(self, report: Message) -> None:
        options = read_options(self._config)
        self._readout.show_report(report, options, self.picks)
        self._details.set_text(details(report))
        self._plot.show_curves(report["curves"])
        self._rivals.show_choice(report["rivals"], None if options["blur-size"] else self.picks.rival)
        self.controls.show_report(report)
        self._failed, self._is_round = False, not report["length"]
        self._adapt()

    def _show_failure(self, failure: Failure) -> None:
        self._readout.show_failure(str(failure))
        self._failed = True
        self._adapt()

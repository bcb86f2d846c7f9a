"""The widget for each argument, and when it applies."""

from collections.abc import Callable

from gi.repository import Gimp, GimpUi, GObject, Gtk, Pango

from ..arguments import OPTIONS, read_options, tip_of
from ..core import Message
from ..language import tr
from .automatic import AutomaticScale, Slider
from .choices import ShapeChoice
from .kernel_file import KernelFile
from .size import SizeScale

SPACING = 6
OF_THE_BLUR = ("shape", "blur-size", "angle", "kernel", "noise", "field")
_OWN_WIDGETS = {"shape": ShapeChoice, "blur-size": SizeScale, "kernel": KernelFile}
_AUTOMATIC = {
    "angle": Slider(0, 180, digits=1, start=0),
    "noise": Slider(0.1, 30, digits=1, start=2, gamma=2),
    "passes": Slider(1, 16, digits=0, start=2),
    "quality": Slider(1, 100, digits=0, start=90),
    "jobs": Slider(1, 32, digits=0, start=1),
}
_APPLIES: dict[str, Callable[[Message], bool]] = {
    "shape": lambda options: not options["kernel"],
    "angle": lambda options: "motion" in (options["shape"], options["shape-found"]),
    "field": lambda options: not options["kernel"] and options["shape"] not in ("motion", "shake"),
    "noise": lambda options: options["method"] != "sharpen",
    "quality": lambda options: options["format"] not in ("png", "bmp", "pnm"),
    "same-blur": lambda options: not (options["blur-size"] or options["length"]),
}


class Controls:
    """Each control is made on first use, and then shows while it applies, or is off its default."""

    def __init__(self, window: GimpUi.ProcedureDialog, config: Gimp.ProcedureConfig) -> None:
        self._window, self._config = window, config
        self._made: dict[str, Gtk.Widget] = {}
        self._shape_found: str | None = None
        config.connect("notify", self._show_what_applies)

    def __getitem__(self, name: str) -> Gtk.Widget:
        if name not in self._made:
            widget = self._made[name] = self._make(name)
            if name in OPTIONS:
                _fit(widget, tip_of(name))
            widget.show_all()
            widget.set_no_show_all(True)
            self._show_what_applies()
        return self._made[name]

    def column(self, *parts: str | Gtk.Widget) -> Gtk.Box:
        """A name stands for its control. Their labels share one width."""
        box = Gtk.Box(orientation=Gtk.Orientation.VERTICAL, spacing=SPACING)
        labels = Gtk.SizeGroup(mode=Gtk.SizeGroupMode.HORIZONTAL)
        for widget in (self[part] if isinstance(part, str) else part for part in parts):
            box.add(widget)
            if hasattr(widget, "get_label") and isinstance(widget.get_label(), Gtk.Label):
                labels.add_widget(widget.get_label())
        return box

    def show_report(self, report: Message) -> None:
        """Show what Unblur has chosen."""
        self["blur-size"].show_report(report)
        for name in ("angle", "noise"):
            self[name].suggest(report[name])
        self["passes"].suggest(report["passes"] or None)
        self._shape_found = report["shape"]
        self._show_what_applies()

    def any_changed(self, within: Gtk.Widget) -> bool:
        """Whether a control in there is off its default."""
        return any(
            widget.is_ancestor(within) and self._is_changed(name) for name, widget in self._made.items()
        )

    def _is_changed(self, name: str) -> bool:
        names = (name, "length") if name == "blur-size" else (name,)
        return any(self._config.get_property(one) != OPTIONS[one]["default"] for one in names)

    def _make(self, name: str) -> Gtk.Widget:
        if name in _OWN_WIDGETS:
            return _OWN_WIDGETS[name](self._config)
        if name in _AUTOMATIC:
            return AutomaticScale(self._config, name, tr("Automatic"), _AUTOMATIC[name])
        if name == "strength":
            strength = self._window.get_spin_scale(name, 1.0)
            strength.set_scale_limits(0, 2)
            strength.set_digits(2)
            strength.set_increments(0.05, 0.25)
            return strength
        # Unasked, GIMP 3.2 gives a short choice radio buttons, which make the dialog tall.
        is_choice = name in OPTIONS and OPTIONS[name]["choices"]
        return self._window.get_widget(name, Gtk.ComboBox if is_choice else GObject.TYPE_NONE)

    def _show_what_applies(self, *_: object) -> None:
        options = read_options(self._config) | {"shape-found": self._shape_found}
        for name in self._made.keys() & _APPLIES.keys():
            self._made[name].set_visible(_APPLIES[name](options) or self._is_changed(name))


def _fit(widget: Gtk.Widget, tip: str) -> None:
    """Put `tip` in place of GIMP's own, which is the help for scripts, and let a long choice give way."""
    if widget.get_has_tooltip():
        widget.set_tooltip_text(tip)
    if isinstance(widget, Gtk.ComboBox):
        for cell in widget.get_cells():
            if isinstance(cell, Gtk.CellRendererText):
                cell.set_property("ellipsize", Pango.EllipsizeMode.END)
    elif isinstance(widget, Gtk.Container):
        widget.foreach(_fit, tip)

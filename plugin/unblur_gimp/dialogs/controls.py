"""The widget for each argument, and when it applies."""

from collections.abc import Callable

from gi.repository import Gimp, GimpUi, GObject, Gtk

from ..arguments import OPTIONS, read_options
from ..core import Message
from .automatic import AutomaticScale, Slider
from .kernel_file import KernelFile

SPACING = 6
CORRECTION = ("shape", "blur-size", "angle", "kernel", "noise", "field", "method", "passes", "negative")
_AUTOMATIC = {
    "blur-size": ("_Automatic", Slider(1, 200, digits=1, start=6, gamma=3)),
    "angle": ("Automatic", Slider(0, 180, digits=1, start=0)),
    "noise": ("Automatic", Slider(0.1, 30, digits=1, start=2, gamma=2)),
    "passes": ("Automatic", Slider(1, 16, digits=0, start=2)),
    "quality": ("Automatic", Slider(1, 100, digits=0, start=90)),
    "jobs": ("Automatic", Slider(1, 32, digits=0, start=1)),
}
_APPLIES: dict[str, Callable[[Message], bool]] = {
    "shape": lambda options: not options["kernel"],
    "angle": lambda options: options["shape"] == "motion",
    "field": lambda options: not options["kernel"] and options["shape"] not in ("motion", "shake"),
    "noise": lambda options: options["method"] != "sharpen",
    "quality": lambda options: options["format"] not in ("png", "bmp", "pnm"),
    "same-blur": lambda options: not options["blur-size"],
}


class Controls:
    """Each control is made on first use, and then shows while it applies, or is off its default."""

    def __init__(self, window: GimpUi.ProcedureDialog, config: Gimp.ProcedureConfig) -> None:
        self._window, self._config = window, config
        self._made: dict[str, Gtk.Widget] = {}
        self._labels = Gtk.SizeGroup(mode=Gtk.SizeGroupMode.HORIZONTAL)
        config.connect("notify", self._show_what_applies)
        config.connect("notify::shape", self._drop_angle)

    def __getitem__(self, name: str) -> Gtk.Widget:
        if name not in self._made:
            widget = self._made[name] = self._make(name)
            widget.show_all()
            widget.set_no_show_all(True)
            self._show_what_applies()
        return self._made[name]

    def column(self, *parts: str | Gtk.Widget) -> Gtk.Box:
        """A name stands for its control."""
        box = Gtk.Box(orientation=Gtk.Orientation.VERTICAL, spacing=SPACING)
        for part in parts:
            box.add(self[part] if isinstance(part, str) else part)
        return box

    def any_changed(self, within: Gtk.Widget) -> bool:
        """Whether a control in there is off its default."""
        return any(
            widget.is_ancestor(within) and self._is_changed(name) for name, widget in self._made.items()
        )

    def _is_changed(self, name: str) -> bool:
        return self._config.get_property(name) != OPTIONS[name]["default"]

    def _make(self, name: str) -> Gtk.Widget:
        if name in _AUTOMATIC:
            scale = AutomaticScale(self._config, name, *_AUTOMATIC[name])
            scale.on_tick = self._keep_shape if name == "blur-size" else None
            return scale
        if name == "strength":
            strength = self._window.get_spin_scale(name, 1.0)
            strength.set_scale_limits(0, 2)
            strength.set_digits(2)
            strength.set_increments(0.05, 0.25)
            return strength
        # Unasked, GIMP 3.2 gives a short choice radio buttons, which make the dialog tall.
        is_choice = name in OPTIONS and OPTIONS[name]["choices"]
        kind = Gtk.ComboBox if is_choice else GObject.TYPE_NONE
        widget = KernelFile(self._config) if name == "kernel" else self._window.get_widget(name, kind)
        if isinstance(widget, GimpUi.Labeled | KernelFile):
            self._labels.add_widget(widget.get_label())
        return widget

    def _keep_shape(self, automatic: bool) -> None:
        """With the shape "auto" a given size would mean a round Gaussian."""
        old, new = ("measured", "auto") if automatic else ("auto", "measured")
        if self._config.get_property("shape") == old:
            self._config.set_property("shape", new)

    def _drop_angle(self, *_: object) -> None:
        if self._config.get_property("shape") != "motion" and self._is_changed("angle"):
            self._config.set_property("angle", OPTIONS["angle"]["default"])

    def _show_what_applies(self, *_: object) -> None:
        options = read_options(self._config)
        for name in self._made.keys() & _APPLIES.keys():
            self._made[name].set_visible(_APPLIES[name](options) or self._is_changed(name))

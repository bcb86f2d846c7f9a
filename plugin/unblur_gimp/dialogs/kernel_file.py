"""Choose the file of a kernel, or do without one again."""

from pathlib import Path

from gi.repository import Gimp, Gtk, Pango

from ..arguments import label_of, set_options, tip_of
from ..language import tr
from ..own_blur import measured_blur


class KernelFile(Gtk.Box):
    """GTK's own file button cannot be emptied."""

    def __init__(self, config: Gimp.ProcedureConfig) -> None:
        super().__init__(spacing=6, tooltip_text=tip_of("kernel"))
        self._config, self._name = config, Gtk.Label(ellipsize=Pango.EllipsizeMode.MIDDLE, max_width_chars=1)
        choose = Gtk.Button(child=self._name)
        choose.connect("clicked", self._choose)
        self._clear = Gtk.Button(label=tr("Clear"))
        self._clear.connect("clicked", lambda _: config.set_property("kernel", ""))
        self._label = Gtk.Label(
            label=label_of("kernel"), use_underline=True, mnemonic_widget=choose, xalign=0
        )
        for widget in (self._label, choose, self._clear):
            self.pack_start(widget, widget is choose, True, 0)
        config.connect("notify::kernel", self._from_config)
        self._from_config()

    def get_label(self) -> Gtk.Label:
        return self._label

    def _from_config(self, *_: object) -> None:
        path = self._config.get_property("kernel")
        self._name.set_text(Path(path).name if path else tr("Choose a file…"))
        self._clear.set_sensitive(bool(path))

    def _choose(self, _button: Gtk.Button) -> None:
        chooser = Gtk.FileChooserNative.new(
            tr("Choose a Picture of One Blurred Point"),
            self.get_toplevel(),
            Gtk.FileChooserAction.OPEN,
            None,
            None,
        )
        if chooser.run() == Gtk.ResponseType.ACCEPT:
            set_options(self._config, measured_blur() | {"kernel": chooser.get_filename() or ""})
        chooser.destroy()

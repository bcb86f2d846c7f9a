"""A folder, to type or to choose. GIMP's own button cannot show one that does not exist yet."""

import os
from pathlib import Path

from gi.repository import Gimp, Gio, Gtk

from ..language import tr


class FolderField(Gtk.Box):
    def __init__(self, config: Gimp.ProcedureConfig, name: str) -> None:
        declared = config.find_property(name)
        super().__init__(spacing=6, tooltip_text=declared.blurb)
        self._config, self._name, self._entry = config, name, Gtk.Entry(activates_default=True)
        self._label = Gtk.Label(
            label=declared.nick, use_underline=True, mnemonic_widget=self._entry, xalign=0
        )
        choose = Gtk.Button(label=tr("Choose…"))
        choose.connect("clicked", self._choose)
        for widget in (self._label, self._entry, choose):
            self.pack_start(widget, widget is self._entry, True, 0)
        self._typing = self._entry.connect("changed", lambda _: self._set(self._typed()))
        config.connect(f"notify::{name}", self._from_config)
        self._from_config()

    @property
    def path(self) -> Path | None:
        folder = self._config.get_property(self._name)
        return Path(folder.get_path()) if folder and folder.get_path() else None

    def get_label(self) -> Gtk.Label:
        return self._label

    def _typed(self) -> Gio.File | None:
        # Windows's "Copy as path" adds quotation marks.
        text = self._entry.get_text().strip().strip('"')
        whole = Path.home() / os.path.expanduser(text)  # noqa: PTH111 (Path's raises on an unknown user)
        return Gio.File.new_for_path(str(whole)) if text else None

    def _set(self, folder: Gio.File | None) -> None:
        self._config.set_property(self._name, folder)

    def _from_config(self, *_: object) -> None:
        folder, typed = self._config.get_property(self._name), self._typed()
        if not (folder and typed and folder.equal(typed)):
            with self._entry.handler_block(self._typing):
                self._entry.set_text(folder.get_parse_name() if folder else "")
            self._entry.set_position(-1)

    def _choose(self, _button: Gtk.Button) -> None:
        chooser = Gtk.FileChooserNative.new(
            self._label.get_text(), self.get_toplevel(), Gtk.FileChooserAction.SELECT_FOLDER, None, None
        )
        if self.path:
            chooser.set_current_folder(str(next(filter(os.path.isdir, (self.path, *self.path.parents)), "")))
        if chooser.run() == Gtk.ResponseType.ACCEPT:
            self._set(chooser.get_file())
        chooser.destroy()

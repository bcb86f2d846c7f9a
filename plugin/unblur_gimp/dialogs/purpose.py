"""What the selection is for. Whoever selects a part means its own blur, so the default here is "both"."""

from gi.repository import Gimp, GLib, Gtk

from ..arguments import OPTIONS, RESTORE_ONLY


class PurposeChoice(Gtk.Box):
    """Scripts keep the default "restore", which here holds only once the user has chosen it."""

    def __init__(self, config: Gimp.ProcedureConfig) -> None:
        option = OPTIONS["selection"]
        super().__init__(spacing=6, tooltip_text=option["help"])
        self._config, self._combo = config, Gtk.ComboBoxText()
        for nick, label in option["choices"].items():
            self._combo.append(nick, label)
        self.add(Gtk.Label(label=option["label"], use_underline=True, mnemonic_widget=self._combo))
        self.pack_start(self._combo, True, True, 0)
        self._from_config()
        self._combo.connect("changed", self._to_config)
        # Reset and Load set the arguments one by one, so wait for the last.
        config.connect("notify", lambda *_: GLib.idle_add(self._from_config))

    def _from_config(self) -> None:
        if self._config.get_property("selection") == "restore" and not self._config.get_property(
            RESTORE_ONLY
        ):
            self._config.set_property("selection", "both")
        self._combo.set_active_id(self._config.get_property("selection"))

    def _to_config(self, combo: Gtk.ComboBoxText) -> None:
        if (chosen := combo.get_active_id()) != self._config.get_property("selection"):
            self._config.set_property(RESTORE_ONLY, chosen == "restore")
            self._config.set_property("selection", chosen)

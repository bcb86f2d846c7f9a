"""Lists whose entries do not map one to one onto their arguments' values."""

from gi.repository import Gimp, GLib, Gtk

from ..arguments import RESTORE_ONLY, choices_of, label_of, read_options, set_options, tip_of
from ..own_blur import measured_blur


class _Choice(Gtk.Box):
    def __init__(self, config: Gimp.ProcedureConfig, name: str, without: str = "") -> None:
        super().__init__(spacing=6, tooltip_text=tip_of(name))
        self._config, self._combo = config, Gtk.ComboBoxText()
        for nick, label in choices_of(name).items():
            if nick != without:
                self._combo.append(nick, label)
        self._label = Gtk.Label(
            label=label_of(name), use_underline=True, mnemonic_widget=self._combo, xalign=0
        )
        self.add(self._label)
        self.pack_start(self._combo, True, True, 0)
        self._from_config()
        self._handler = self._combo.connect("changed", lambda combo: self._chosen(combo.get_active_id()))
        # Reset and Load set the arguments one by one, so wait for the last.
        config.connect("notify", lambda *_: GLib.idle_add(self._follow_config))

    def get_label(self) -> Gtk.Label:
        return self._label

    def _follow_config(self) -> None:
        if self._combo.get_parent():  # and not destroyed
            with self._combo.handler_block(self._handler):
                self._from_config()

    def _from_config(self) -> None:
        raise NotImplementedError

    def _chosen(self, nick: str) -> None:
        raise NotImplementedError


class PurposeChoice(_Choice):
    """What the selection is for. Whoever selects a part means its own blur, so the default here is "both".

    Scripts keep the default "restore", which here holds only once the user has chosen it.
    """

    def __init__(self, config: Gimp.ProcedureConfig) -> None:
        super().__init__(config, "selection")

    def _from_config(self) -> None:
        config = self._config
        if config.get_property("selection") == "restore" and not config.get_property(RESTORE_ONLY):
            config.set_property("selection", "both")
        self._combo.set_active_id(config.get_property("selection"))

    def _chosen(self, nick: str) -> None:
        self._config.set_property(RESTORE_ONLY, nick == "restore")
        self._config.set_property("selection", nick)


class ShapeChoice(_Choice):
    """Names the shape that will be undone. For scripts "auto" with a size is a Gaussian, and "measured"
    is not; here one entry, Automatic, always keeps the measured shape.
    """

    def __init__(self, config: Gimp.ProcedureConfig) -> None:
        super().__init__(config, "shape", without="measured")

    def _from_config(self) -> None:
        options = read_options(self._config)
        shape = options["shape"]
        if shape in ("auto", "measured") and (options["length"] or options["angle"] >= 0):
            shape = "motion"
        elif shape == "auto" and options["blur-size"] and not options["kernel"]:
            shape = "gaussian"
        self._combo.set_active_id("auto" if shape == "measured" else shape)

    def _chosen(self, nick: str) -> None:
        if nick == "auto" and self._config.get_property("blur-size"):
            nick = "measured"
        of_motion = {name: measured_blur()[name] for name in ("angle", "length") if nick != "motion"}
        set_options(self._config, {"shape": nick} | of_motion)

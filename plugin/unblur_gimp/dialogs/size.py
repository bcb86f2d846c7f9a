"""The one slider for the blur's size, in the unit of the headline."""

from gi.repository import Gimp

from ..arguments import OPTIONS, label_of, read_options, set_options
from ..core import Message
from ..language import tr
from .automatic import AutomaticScale, Slider

_SLIDER = Slider(1, 250, digits=1, start=6, gamma=3)


class SizeScale(AutomaticScale):
    """Shows R for a round blur, and the length for a motion or a shake.

    It sets `blur-size`, which scales the blur that was found, unless a `length` is given already.
    """

    def __init__(self, config: Gimp.ProcedureConfig) -> None:
        self._per_size = 1.0  # the pixels shown, for one of R
        super().__init__(config, "blur-size", tr("_Automatic"), _SLIDER)
        config.connect("notify::length", self._from_config)
        config.connect("notify::shape", self._from_config)

    def show_report(self, report: Message) -> None:
        per_size = report["length_per_size"] or 1.0
        self._name_unit(report["shape"] if report["length_per_size"] else None)
        if abs(per_size - self._per_size) > 1e-9:
            self._per_size, self._updating = per_size, True
            self._value.set_upper(round(OPTIONS["blur-size"]["maximum"] * per_size) - (per_size != 1))
            self._scale.set_scale_limits(_SLIDER.low, self._value.get_upper())
            self._from_config()
        self.suggest(report["blur_size"] and report["blur_size"] * per_size)

    def _name_unit(self, shape: str | None) -> None:
        labels = {"motion": tr("Len_gth"), "shake": tr("Si_ze across")}
        if (label := labels.get(shape or "", label_of("blur-size"))) != self._scale.get_label():
            self._scale.set_label(label)

    def _given(self) -> float | None:
        options = read_options(self._config)
        return options["length"] or options["blur-size"] * self._per_size or None

    def _give(self, value: float | None) -> None:
        options = read_options(self._config)
        shape = options["shape"]
        if value is None:
            automatic = "auto" if shape == "measured" else shape
            set_options(self._config, {"blur-size": 0.0, "length": 0.0, "shape": automatic})
        elif options["length"]:
            set_options(self._config, {"length": min(value, OPTIONS["length"]["maximum"])})
        else:
            # With the shape "auto" a given size would mean a round Gaussian.
            kept = "measured" if shape == "auto" and not options["blur-size"] else shape
            size = min(value / self._per_size, OPTIONS["blur-size"]["maximum"])
            set_options(self._config, {"blur-size": size, "shape": kept})

    def _from_config(self, *_: object) -> None:
        if self._config.get_property("length"):
            self._name_unit("motion")
        super()._from_config()

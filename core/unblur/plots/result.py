"""The figure of `--plot`: before and after at 100%, a row trace, the filter curves, and the blur itself."""

from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import ArgumentError
from ..files.libraries import require
from ..files.writing import whole_file
from ..measure.patches import most_detailed
from ..pixels.curve import SRGB
from ..pixels.picture import Picture
from ..planning.plan import Plan
from ..psf.sizes import SizeField

_DPI, _WIDTH, _HEIGHT = 100, 1120, 800
_VIEW = 520, 360
_TRACE_LENGTH = 140
BEFORE, AFTER, PRODUCT = "#d55e00", "#0072b2", "#222222"


class ResultPlot:
    """Draws the first page that it is shown."""

    def __init__(self, path: Path) -> None:
        self._figure = require("matplotlib.figure", "--plot").Figure(
            (_WIDTH / _DPI, _HEIGHT / _DPI), dpi=_DPI
        )
        self._path, self._format = path, path.suffix.lower()[1:]
        if self._format not in ("png", "pdf", "svg", "jpg", "jpeg"):
            raise ArgumentError(f"{path}: the plot's name must end in .png, .pdf, .svg or .jpg.")

    def observe(self, picture: Picture, plan: Plan) -> None:
        if self._figure.axes:
            return
        box = most_detailed(picture, *_VIEW)
        before, after = (
            _for_display(picture, values) for values in (picture.cropped(box).values, plan.run(picture, box))
        )
        row = int(np.abs(np.diff(before.mean(2)[:, :_TRACE_LENGTH])).sum(1).argmax())
        self._figure.suptitle(f"{plan.summary}; {plan.action}\n{plan.details}", fontsize=11)
        for left, title, view in ((30, "Before", before), (570, "After", after)):
            axes = self._axes(left, 350, box.width, box.height, f"{title}, 100%")
            axes.imshow(view, interpolation="none")
            axes.set_axis_off()
            axes.plot(-8, row, ">", color=PRODUCT, clip_on=False, scalex=False, scaley=False)

        trace = self._axes(70, 55, 360, 240, f"Row {box.y + row}")
        for label, view, colour in (("before", before, BEFORE), ("after", after, AFTER)):
            levels = 255 * view[row, :_TRACE_LENGTH].mean(1)
            trace.plot(box.x + np.arange(len(levels)), levels, color=colour, label=label, linewidth=1.2)
        trace.set(xlabel="column", ylabel="sRGB level")
        trace.legend(loc="lower right", fontsize=9)
        draw_curves(self._axes(490, 55, 330, 240, "Contrast against frequency"), plan)
        self._draw_blur(picture, plan)

    def save(self) -> None:
        if self._figure.axes:
            with whole_file(self._path) as file:
                self._figure.savefig(file, format=self._format, dpi=_DPI)

    def _draw_blur(self, picture: Picture, plan: Plan) -> None:
        if plan.blur and isinstance(plan.field, SizeField):
            axes = self._axes(870, 55, 220, 240, "Blur size across the picture")
            extent = (0, picture.box.width, picture.box.height, 0)
            shown = axes.imshow(plan.blur.size * plan.field.ratios, extent=extent, interpolation="bilinear")
            axes.set(xticks=[], yticks=[])
            self._figure.colorbar(shown, ax=axes, label="px")
        elif plan.field:
            rows = plan.kernels()
            side = max(len(kernel) for row in rows for kernel in row) + 2
            grid = np.block([[np.pad(k / k.max(), (side - len(k)) // 2) for k in row] for row in rows])
            axes = self._axes(870, 55, 220, 240, "One blurred point, across the picture")
            axes.imshow(np.sqrt(grid.clip(0)), cmap="gray")
            axes.set(xticks=[], yticks=[])
        elif plan.blur:
            edge = plan.blur.reach + 0.5
            axes = self._axes(870, 55, 220, 240, "One blurred point")
            axes.imshow(np.sqrt(plan.blur.kernel.clip(0)), cmap="gray", extent=(-edge, edge, -edge, edge))
            axes.set(xlabel="px")

    def _axes(self, left: int, bottom: int, width: int, height: int, title: str) -> Any:
        axes = self._figure.add_axes((left / _WIDTH, bottom / _HEIGHT, width / _WIDTH, height / _HEIGHT))
        axes.set_title(title, fontsize=10, loc="left")
        return axes


def draw_curves(axes: Any, plan: Plan) -> None:
    curves = plan.curves()
    for name, colour in (("blur", BEFORE), ("correction", AFTER), ("product", PRODUCT)):
        axes.plot(curves["frequency"], np.abs(curves[name]), color=colour, label=name)
    axes.set(xlabel="cycles per pixel", yscale="log", ylim=(0.03, max(4, 1.3 * max(curves["correction"]))))
    axes.grid(alpha=0.3)
    axes.legend(loc="lower left", fontsize=9)


def _for_display(picture: Picture, values: Array) -> Array:
    light, _ = picture.decode(values)
    shown = SRGB.to_values(np.nan_to_num(light).clip(0, 1))
    shown = shown[:3] * shown[3] if len(shown) == 4 else np.broadcast_to(shown, (3, *shown.shape[1:]))
    return np.moveaxis(shown, 0, 2).clip(0, 1)

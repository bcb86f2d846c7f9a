"""The plot of contrast against frequency. It is drawn as SVG, since not every GIMP's Python has cairo."""

import math
from html import escape

from gi.repository import GdkPixbuf, GLib, Gtk

from ..language import number, tr

_WIDTH, _HEIGHT = 350, 165
_LEFT, _RIGHT, _TOP, _BOTTOM = 34, 338, 24, 130
_LOWEST = 0.1
_CURVE_STYLE = 'fill="none" stroke-width="2" clip-path="url(#axes)"'


class CurvePlot(Gtk.Image):
    def __init__(self) -> None:
        super().__init__(width_request=_WIDTH, height_request=_HEIGHT)
        self.set_tooltip_text(
            tr(
                "How much contrast detail of each size keeps. The blur takes it away, the correction "
                "gives it back, and where the result lies on 1 the detail is restored"
            )
        )

    def show_curves(self, curves: dict[str, list[float]]) -> None:
        ink = self.get_style_context().get_color(Gtk.StateFlags.NORMAL).to_string()
        try:
            loader = GdkPixbuf.PixbufLoader.new_with_type("svg")
            loader.write(_svg(curves, ink).encode())
            loader.close()
        except GLib.Error:
            self.hide()  # This GIMP cannot draw SVG, and the dialog works without the plot.
        else:
            self.set_from_pixbuf(loader.get_pixbuf())


def _svg(curves: dict[str, list[float]], ink: str) -> str:
    finest, highest = curves["frequency"][-1], max(4, 1.2 * max(curves["correction"]))

    def x(frequency: float) -> float:
        return _LEFT + (_RIGHT - _LEFT) * frequency / finest

    def y(contrast: float) -> float:
        return _BOTTOM - (_BOTTOM - _TOP) * math.log(max(abs(contrast), 1e-3) / _LOWEST) / math.log(
            highest / _LOWEST
        )

    def text(left: float, base: float, words: str, anchor: str = "middle", colour: str = ink) -> str:
        return f'<text x="{left}" y="{base}" text-anchor="{anchor}" fill="{colour}">{escape(words)}</text>'

    parts = [text((_LEFT + _RIGHT) / 2, _HEIGHT - 4, tr("contrast against frequency, in cycles per pixel"))]
    for contrast in (level for level in (0.1, 1, 10, 100, 1000) if level <= highest):
        opacity = 0.5 if contrast == 1 else 0.2
        parts.append(f'<path d="M{_LEFT} {y(contrast)}H{_RIGHT}" stroke="{ink}" opacity="{opacity}"/>')
        parts.append(text(_LEFT - 4, y(contrast) + 4, number(contrast, "g"), "end"))
    step = next(step for step in (0.005, 0.01, 0.02, 0.05, 0.1) if finest / step < 6)
    parts += [
        text(x(n * step), _BOTTOM + 14, number(n * step, "g")) for n in range(int(finest / step + 1e-6) + 1)
    ]
    lines = (
        ("blur", tr("Blur"), "#e8833a"),
        ("correction", tr("Correction"), "#3d9be9"),
        ("product", tr("Result"), ink),
    )
    for index, (name, label, colour) in enumerate(lines):
        points = " ".join(
            f"{x(f):.1f},{y(c):.1f}" for f, c in zip(curves["frequency"], curves[name], strict=True)
        )
        parts.append(f'<polyline points="{points}" stroke="{colour}" {_CURVE_STYLE}/>')
        parts.append(text(_LEFT + 105 * index, 13, f"— {label}", "start", colour))
    size, font = f'width="{_WIDTH}" height="{_HEIGHT}"', 'font-family="sans-serif" font-size="11"'
    clip = f'<clipPath id="axes"><rect width="{_WIDTH}" height="{_BOTTOM}"/></clipPath>'
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size} {font}>{clip}{"".join(parts)}</svg>'

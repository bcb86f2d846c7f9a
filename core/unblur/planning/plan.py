"""The plan: what was measured, and which passes will run. Every report and plot shows this one value."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Array, Box
from ..cores import one_matrix_thread
from ..measure.result import VISIBLE_CHANGE, Estimate, Refusal
from ..options import Settings
from ..passes.fringes import FringedPasses
from ..passes.isolated import IsolatedPasses
from ..passes.schedule import auto_passes, softness
from ..passes.tiles import Passes, Progress, run_passes
from ..passes.zoned import zoned_passes
from ..pixels.picture import Picture
from ..psf.base import Blur
from ..psf.field import Field
from . import words
from .masks import fitted_masks
from .recipe import DEFAULT_PASSES, recipe_passes, sharpness_for
from .steering import steered

# In levels. No file is cleaner than its rounding.
_VISIBLE_NOISE, _ROUNDING = 6.0, 0.3
# A smaller share of a correction than this cannot be seen.
_LEAST_STRENGTH = 0.004
_GRID = (-2 / 3, 0, 2 / 3)
# The curves go up to this many cycles in R.
_PLOTTED = 3.5


@dataclass(frozen=True)
class Plan:
    """What Unblur will do to one picture. `blur` is the measured or given blur, and None without either."""

    settings: Settings
    estimate: Estimate
    blur: Blur | None
    passes: Passes | None
    strength: float

    @cached_property
    def _steered(self) -> tuple[Estimate, bool]:
        return steered(self.estimate, self.settings)

    @property
    def used(self) -> Estimate:
        """The estimate, with what the user said in its place."""
        return self._steered[0]

    @property
    def field(self) -> Field | None:
        return self.used.field

    @property
    def blur_size(self) -> float | None:
        """The R that is used. Where the blur varies, that of the sharpest part."""
        return self.settings.blur_size or self.used.size

    @property
    def blur_range(self) -> list[float] | None:
        """The least and the most R, where the blur varies."""
        return [self.blur.size, self.blur.size * self.field.most] if self.blur and self.field else None

    @property
    def sharpness(self) -> float | None:
        """The S of Young's recipe for that R: for the passes of `sharpen`, and otherwise for two."""
        passes = self.settings.passes if self.settings.method == "sharpen" else 0
        return sharpness_for(self.blur_size, passes or DEFAULT_PASSES) if self.blur_size else None

    @property
    def summary(self) -> str:
        """What was found, in plain words."""
        return words.summary(self.used, self._steered[1], self._is_sharp)

    @property
    def details(self) -> str:
        """The noise, and Young's S."""
        return words.details(self.used, self.sharpness)

    @cached_property
    def outcome(self) -> str:
        """One of "restored", "slight", "sharp" and "declined".

        A clear change, one that is hard to see, none needed, or a blur that could not be helped.
        """
        if self.passes:
            return "restored" if self._change >= VISIBLE_CHANGE else "slight"
        if not self.blur or self._is_sharp:
            return "sharp"
        is_wanted = self.settings.strength >= _LEAST_STRENGTH
        return "declined" if is_wanted or self.used.refusal else "slight"

    @property
    def action(self) -> str:
        """What will be done, in plain words."""
        outcome = self.outcome if self.blur and self.settings.strength else None
        return words.action(self.passes, self.settings.strength, outcome, self.used)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Reasons why the result may disappoint."""
        found, method = [], self.settings.method
        if self.blur and not self.blur.is_round and method != "auto":
            found.append(words.cannot_undo(method, self.blur))
        if self.passes and method == "sharpen":
            frequency = np.linspace(0, 0.5, 33)
            gain = float(np.sqrt(np.mean(self.response(frequency, frequency) ** 2)))
            if gain > 2 and gain * max(self.used.noise, _ROUNDING) > _VISIBLE_NOISE:
                found.append(words.multiplies_noise(gain))
        if self.used.refusal and self.outcome == "declined":
            found.append(words.ADVICE[self.used.refusal])
        elif self.outcome == "restored" and (self.used.is_narrow_win or self.used.refusal in words.ADVICE):
            found.append(words.UNSURE)
        return tuple(found)

    def response(self, down: Array, across: Array) -> Array:
        """The correction's filter function on the grid of these frequencies."""
        if not self.passes:
            return np.ones((len(down), len(across)))
        return 1 + self.strength * (self.passes.response(down, across) - 1)

    def curves(self) -> dict[str, list[float]]:
        """Contrast against frequency along a row: the blur, the correction, and their product."""
        frequency, row = (
            np.linspace(0, min(0.5, _PLOTTED / (self.blur_range or [self.blur_size or 1])[-1]), 80),
            np.zeros(1),
        )
        widest = self.blur.scaled(self.field.most) if self.blur and self.field else self.blur
        blur = along_a_row(widest.response(row, frequency)) if widest else np.ones_like(frequency)
        correction = along_a_row(self.response(row, frequency))
        found = {"frequency": frequency, "blur": blur, "correction": correction, "product": blur * correction}
        return {name: values.tolist() for name, values in found.items()}

    def kernels(self) -> list[list[Array]]:
        """Rows of kernels: one alone, or a grid over the picture where their shape varies."""
        if not self.blur:
            return []
        if not self.field or self.blur.is_round:
            return [[self.blur.kernel]]
        return [[self.field.blur_at(down, across, self.blur).kernel for across in _GRID] for down in _GRID]

    def report(self) -> dict[str, Any]:
        """The plan as JSON values, for the command line and GIMP."""
        return {
            "blur_size": self.blur_size,
            "sigma": self.blur.sigma if self.blur else None,
            "blur_size_x": self._size_along(0),
            "blur_size_y": self._size_along(90),
            "shape": self.used.shape,
            "angle": self.used.angle,
            "length": self.blur.length if self.blur else None,
            "blur_range": self.blur_range,
            "feature": self.estimate.feature,
            "noise": self.used.noise,
            "confidence": self.estimate.confidence,
            "sharpness": self.sharpness,
            "method": self.settings.method,
            "passes": self.passes.count if self.passes else 0,
            "summary": self.summary,
            "details": self.details,
            "action": self.action,
            "outcome": self.outcome,
            "warnings": list(self.warnings),
        }

    def run(
        self,
        picture: Picture,
        box: Box | None = None,
        *,
        progress: Progress | None = None,
        deliver: Callable[[Array], None] | None = None,
        threads: int = 0,
    ) -> Array:
        """The restored H×W×C values of `box`, or of the whole picture. See `run_passes`."""
        box, confined = box or picture.box, self.used.confined
        if self.passes and not confined:
            return run_passes(
                picture, self.passes, self.strength, box, progress=progress, deliver=deliver, threads=threads
            )
        values = picture.cropped(box).values.copy()
        if self.passes and confined and (part := box.overlap(confined)).area:
            # Its sharp surroundings would echo far into it, so they count as lying beyond the border.
            within = part._replace(x=part.x - confined.x, y=part.y - confined.y)
            cover, passes = self.used.cover, self.passes
            values[part.within(box)] = run_passes(
                picture.cropped(confined),
                passes if cover is None or not self.blur else IsolatedPasses(passes, self.blur, cover),
                self.strength,
                within,
                progress=progress,
                threads=threads,
            )
        if deliver:
            deliver(values)
        return values

    def _size_along(self, angle: float) -> float | None:
        if self.blur and self.blur.direction is not None:
            return self.blur.size_along(angle)
        return self.blur_size

    @property
    def _is_sharp(self) -> bool:
        if not self.blur or self.field or self._steered[1]:
            return False
        return self.used.refusal in (Refusal.SHARP, Refusal.RESTORED) or not softness(self.blur)

    @property
    def _change(self) -> float:
        """In levels, where the picture has detail."""
        spectrum = self.used.spectrum
        if self.used.change is not None and self.settings.method == "auto":
            return self.used.change * self.settings.strength
        if spectrum is None:
            return 0.0
        added = self.response(np.fft.fftfreq(len(spectrum)), np.linspace(0, 1 / 2, spectrum.shape[1])) - 1
        return float(np.sqrt(np.mean(np.abs(added * spectrum) ** 2)))


def along_a_row(response: Array) -> Array:
    """The one row of a filter function, without the phase that a lopsided blur gives it."""
    return np.abs(response[0]) if np.iscomplexobj(response) else response[0]


@one_matrix_thread()
def make_plan(estimate: Estimate, settings: Settings) -> Plan:
    used, is_given = steered(estimate, settings)
    blur, strength = used.blur, float(settings.strength)
    if not blur or strength < _LEAST_STRENGTH:
        return Plan(settings, estimate, blur, None, strength)
    passes: Passes | None
    if used.field:
        blurs = {zone: used.field.blur_in(zone, blur) for zone in used.field.zones()}
        zones = {zone: found for zone in blurs if (found := _passes_for(blurs[zone], used, settings, False))}
        passes, share = (zoned_passes(used.field, zones), 1.0) if zones else (None, 1.0)
    else:
        passes, share = _passes_for(blur, used, settings, is_given) or (None, 0.0)
    if passes and used.fringes and settings.method == "auto":
        passes = FringedPasses(passes, used.fringes)
    return Plan(settings, estimate, blur, passes, strength * share)


def _passes_for(
    blur: Blur, used: Estimate, settings: Settings, is_given: bool
) -> tuple[Passes, float] | None:
    """The passes for one blur, and the share of their correction to use."""
    count, share = int(settings.passes), 1.0
    if settings.method != "auto" and not blur.is_round:
        return None
    if settings.method == "sharpen":
        return recipe_passes(blur.size, count), share
    if not is_given:
        share = 0.0 if used.refusal else used.hedge * softness(blur, used.field)
    if not share:
        return None
    if settings.method == "unsharp":
        return fitted_masks(blur, used.noise, count), share
    return auto_passes(blur, used, count), share

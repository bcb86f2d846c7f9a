"""Measure as Young does, on hatching, one line or one edge, but by fitting the feature and not by eye."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from .profile import Profile
from .result import LEAST_SIGMA, SUREST

# The parameters: the two levels, then the ink's centre and the logarithms of σ, its width and its period.
_PAPER, _INK, _CENTRE, _SIGMA, _WIDTH, _PERIOD = range(6)
_WORST_MISFIT = 0.07  # of the profile's range
_ROUNDS = 30
_ERF_AT = np.linspace(-4.5, 4.5, 9001)
_ERF = np.array([math.erf(x) for x in _ERF_AT])
# The usual light of ink and of paper, with its spread. The picture's own extremes have less.
_USUAL_INK, _USUAL_PAPER, _OWN_SPREAD = (0.03, 0.3), (0.85, 0.3), 0.04
# Light this far below black or above white costs as much as one usual misfit.
_IMPOSSIBLE = 0.005
# The confidence is the chance of an error below the first, in log σ. There is always the second.
_TOLERANCE, _LEAST_DOUBT = 0.15, 0.02
# A profile's entry counts from this weight, and is on one side from this share of the range.
_SOLID, _CLEAR = 0.2, 0.12
# The σ and the true width to start from, over the width that is seen.
_SHAPES = ((0.15, 1), (0.3, 0.9), (0.38, 0.5))


@dataclass(frozen=True)
class Feature:
    name: str
    sigma: float
    confidence: float


def fit_feature(profile: Profile, darkest: float, brightest: float) -> Feature | None:
    """Fit the feature that the profile shows, if any.

    Fine hatching or a thin line has lost an unknown share of its contrast. Where its shape does not
    settle that, the `darkest` and `brightest` light of the whole picture stand for ink and paper.
    """
    crossings, smooth = _crossings(profile)
    if not crossings.size:
        return None
    name = {1: "edge", 2: "line"}.get(len(crossings), "hatching")
    span = float(np.ptp(smooth))
    black = (darkest, _OWN_SPREAD) if darkest < smooth.min() - span / 10 else _USUAL_INK
    white = (brightest, _OWN_SPREAD) if brightest > smooth.max() + span / 10 else _USUAL_PAPER
    # What lies between the first two crossings plays the ink, even if it is the brighter part.
    starts_bright = smooth[0] > smooth.min() + span / 2
    usual, spread = np.transpose([white, black] if starts_bright else [black, white])

    def misfit(parameters: Array) -> Array:
        return (_model(name, parameters, profile.position) - profile.light) * np.sqrt(profile.weight)

    def fit_from(start: Array, scale: float, rounds: int) -> tuple[Array, float, float]:
        def residuals(parameters: Array) -> Array:
            levels = parameters[:2]
            unusual, impossible = (levels - usual) / spread, levels - levels.clip(0, max(brightest, 1))
            return np.concatenate([misfit(parameters) / scale, np.arcsinh(unusual), impossible / _IMPOSSIBLE])

        return _least_squares(residuals, start, rounds)

    levels = (smooth.max(), smooth.min()) if starts_bright else (smooth.min(), smooth.max())
    fits = [fit_from(start, span / 100, _ROUNDS // 3) for start in _starts(crossings, levels)]
    # Each fit is then judged by the profile's own scatter round the best of them.
    scale = max(min(float(np.std(misfit(fit[0]))) for fit in fits), 1e-4 * span)
    best, _, doubt = min((fit_from(fit[0], scale, _ROUNDS) for fit in fits), key=lambda fit: fit[1])
    relative_misfit = float(np.std(_smoothed(misfit(best)))) / span
    if relative_misfit > _WORST_MISFIT:
        return None
    confidence = math.erf(_TOLERANCE / math.sqrt(2) / math.hypot(doubt, _LEAST_DOUBT, 5 * relative_misfit))
    return Feature(name, max(math.exp(best[_SIGMA]), LEAST_SIGMA), min(confidence, SUREST))


def _model(name: str, parameters: Array, position: Array) -> Array:
    sigma, width, period = np.exp(parameters[_SIGMA:].clip(-3, 7))
    offset = position - parameters[_CENTRE]

    def step(distance: Array) -> Array:
        return 0.5 + 0.5 * np.interp(distance / (sigma * math.sqrt(2)), _ERF_AT, _ERF)

    if name == "hatching":
        offset = (offset + period / 2) % period + period * (np.arange(-3, 4)[:, None] - 0.5)
    cover = step(offset) if name == "edge" else step(offset + width / 2) - step(offset - width / 2)
    return parameters[_PAPER] + (parameters[_INK] - parameters[_PAPER]) * np.atleast_2d(cover).sum(0)


def _crossings(profile: Profile) -> tuple[Array, Array]:
    """Where the profile passes from dark to bright or back, and the smoothed profile that shows it."""
    solid = profile.weight > _SOLID
    position, light = profile.position[solid], profile.light[solid]
    smooth = _smoothed(light) if np.median(np.diff(position)) < 0.5 else light
    level = (smooth - smooth.min()) / (np.ptp(smooth) + 1e-12) - 0.5
    # Noise round the middle must not count, so a crossing runs from well below it to well above.
    clear = np.union1d(np.flatnonzero(np.abs(level) > _CLEAR), [0])
    turns = np.flatnonzero(np.diff(level[clear] > 0))
    return (position[clear[turns]] + position[clear[turns + 1]]) / 2, smooth


def _smoothed(values: Array) -> Array:
    return np.convolve(np.pad(values, 2, "edge"), np.ones(5) / 5, "valid")


def _starts(crossings: Array, levels: tuple[float, float]) -> list[Array]:
    if len(crossings) == 1:
        return [np.array([*levels, crossings[0], math.log(sigma), 0, 0]) for sigma in (1, 4)]
    widths = np.diff(crossings)[::2]
    centres, width = crossings[:-1:2] + widths / 2, float(np.median(widths))
    period, centre = crossings[min(2, len(crossings) - 1)] - crossings[0], centres[0]
    if len(centres) > 1:
        period, centre = np.polyfit(np.arange(len(centres)), centres, 1)
    return [
        np.array([*levels, centre, *np.log([sigma * width, share * width, period])])
        for sigma, share in _SHAPES
    ]


def _least_squares(
    residuals: Callable[[Array], Array], start: Array, rounds: int
) -> tuple[Array, float, float]:
    """Levenberg-Marquardt. Returns the parameters, the cost, and the standard error of log σ."""
    parameters, current, regularisation = start, residuals(start), 1e-3
    nudges = 1e-5 * np.eye(len(start))
    for _ in range(rounds):
        slopes = np.array([residuals(parameters + nudge) - current for nudge in nudges]) / 1e-5
        curvature = slopes @ slopes.T + 1e-2 * np.eye(len(start))
        while regularisation < 1e4:
            trial = parameters - np.linalg.solve(
                curvature + regularisation * np.diag(curvature.diagonal()), slopes @ current
            )
            if np.sum((tried := residuals(trial)) ** 2) < np.sum(current**2):
                parameters, current, regularisation = trial, tried, regularisation / 10
                break
            regularisation *= 10
        else:
            break
    return parameters, float(np.sum(current**2)), math.sqrt(abs(np.linalg.inv(curvature)[_SIGMA, _SIGMA]))

"""Fit a thin, smooth path of the camera to windows, by Levenberg-Marquardt steps on their likelihood.

A free kernel takes on the scene's own softness and grain. Here each window has a smooth factor on its
response for those, so that the path is left with the shake alone.
"""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Array, singles
from ..fourier import backward, frequencies, quick_length
from .outlines import Window
from .path import Poses, between_knots, length_of, poses_along, threaded
from .posterior import Posterior

_WARMING, _FIRST_STEPS = 2, 6
# The error that the kernels cause falls from round to round, as a share of the contrast.
_MISFITS = np.geomspace(0.06, 0.01, 8).tolist()
# The prices of a bend in the path, by whether the camera may turn, and of a turn.
_STIFFNESS, _TURNING = {False: 1e-5, True: 4e-5}, 5e-6
# For each term of a window's own factor: where it starts, and the price of leaving that.
_USUAL_FACTORS = np.array([0, 0, 0.7, 0, 0, 0, 0, 0])
_FACTOR_PRICES = np.array([0.01, 0.1, 0.001, 0.01, 0.01, 0.1, 0.1, 0.01])
# The highest frequency that counts, and the σ of a camera's usual sharpening.
_HIGHEST, _SHARPENING = 0.4, 1.2
# The guess of the picture leans towards the present kernel, so each step goes this much further.
_OVERSHOOT = 1.8
_SPARE = 4  # pixels by which a path may grow
_AT_A_TIME = 160_000  # pixels


def fitted_path(window: Window, start: Poses, levers: Array | None = None, step: float = 1) -> Poses:
    """On windows that are reduced by `step`. With `levers` the camera may turn."""
    start = start.scaled(1 / step)
    fit = _Fit(threaded(start), levers, window.reduced(step) if step > 1 else window)
    fit.improve(fit.evidence(_MISFITS[0], start), _FIRST_STEPS)
    for misfit in _MISFITS[1:]:
        fit.improve(fit.evidence(misfit), 1)
    return poses_along(fit.knots, 3 * fit.steps).centred().scaled(step)


def _steps_for(knots: Array) -> int:
    """How many poses to draw for each."""
    return max(3, int(2 * length_of(knots) / len(knots)))


class _State(NamedTuple):
    knots: Array
    factors: Array  # windows × terms
    waves: Array  # windows (or one) × frequencies × poses
    smooth: Array  # windows × frequencies, as is the next
    responses: Array


class _Evidence(NamedTuple):
    """Minus the log likelihood round these responses, as windows × frequencies."""

    responses: Array
    curvatures: Array
    gradients: Array


class _Fit:
    """Works on a coarse grid of frequencies, which is fine enough for kernels of this reach."""

    def __init__(self, knots: Array, levers: Array | None, window: Window) -> None:
        self._levers, count = np.zeros(1) if levers is None else levers, len(knots)
        self.reach = int(np.abs(poses_along(knots, 1).seen_from(self._levers)).max()) + _SPARE
        self.steps = _steps_for(knots)
        numbers = np.arange(len(window.planes))
        groups = np.array_split(numbers, min(math.ceil(window.planes.size / _AT_A_TIME), len(numbers)))
        self._posteriors = [(group, Posterior(window.of(group.tolist()), self.reach)) for group in groups]
        self._shape = self._posteriors[0][1].shape
        self._fine_terms = _terms(*np.meshgrid(*frequencies(self._shape), indexing="ij"))
        self._between, self._side = between_knots(count, self.steps), quick_length(3 * self.reach + 2)
        down, across = np.meshgrid(*frequencies((self._side, self._side)), indexing="ij")
        self._used = (np.hypot(down, across) < _HIGHEST) & ((across > 0) | (down > 0))
        self._down, self._across = singles(down[self._used]), singles(across[self._used])
        self._terms = _terms(self._down, self._across)
        bends = np.diff(np.eye(count), 2, axis=0)
        stiffness = bends.T @ bends * count**3 / (length_of(knots) + 5) ** 2 * _STIFFNESS[levers is not None]
        self._prices = np.kron(np.eye(3), stiffness) + np.diag(np.repeat([0, 0, _TURNING / count], count))
        self._state = self._state_at(knots, np.tile(_USUAL_FACTORS, (len(window.planes), 1)))

    @property
    def knots(self) -> Array:
        return self._state.knots

    def evidence(self, misfit: float, start: Poses | None = None) -> _Evidence:
        """One more round of the posterior, under the present path or first under the `start`."""
        poses, lags = (
            start or poses_along(self.knots, self.steps),
            np.abs(np.fft.fftfreq(self._side, 1 / self._side)),
        )
        curvatures, gradients = [], []
        shared = self._drawn(poses, self._shape, self._levers) if len(self._levers) == 1 else None
        for group, posterior in self._posteriors:
            fine = self._drawn(poses, self._shape, self._levers[group]) if shared is None else shared
            if not start:
                smooth = _smooth(self._state.factors[group], self._fine_terms.reshape(len(self._terms), -1))
                fine = fine * smooth.reshape(-1, *fine.shape[1:])
            for _ in range(1 + _WARMING * bool(start)):
                posterior.update(fine, misfit)
            quadratic = posterior.quadratic(fine, misfit)
            curvatures.append(self._coarse(quadratic.curvature, 1 - 2 * lags / self._side).real.clip(0))
            gradients.append(self._coarse(quadratic.gradient, lags <= self.reach + _SPARE))
        present = self._state.responses
        if start:
            present = self._drawn(start, (self._side, self._side), self._levers)[:, self._used]
        return _Evidence(present, np.concatenate(curvatures), np.concatenate(gradients))

    def improve(self, evidence: _Evidence, steps: int) -> None:
        present, weights, gradients = evidence
        weights = weights + (1e-3 * weights.mean() + 1e-20)
        wanted = present - _OVERSHOOT * gradients / weights
        roots, caution = np.sqrt(weights / (weights * np.abs(present) ** 2).sum()), 0.01

        def cost(state: _State) -> float:
            knots, factors = state.knots.T.ravel(), state.factors - _USUAL_FACTORS
            prices = knots @ self._prices @ knots + (factors**2 @ _FACTOR_PRICES).mean()
            return float(np.square(np.abs((state.responses - wanted) * roots)).sum() + prices)

        for _ in range(steps):
            (matrix, target), state = self._normal_equations(roots, wanted), self._state
            usual = np.diag(matrix - np.pad(self._prices, (0, state.factors.size)))[
                : 2 * len(state.knots)
            ].mean()
            to_beat = cost(state)
            for _ in range(4):
                step = np.linalg.solve(matrix + caution * usual * np.eye(len(matrix)), target)
                of_knots, of_factors = np.split(step, [state.knots.size])
                knots = (state.knots + of_knots.reshape(3, -1).T).clip(-2 * self.reach, 2 * self.reach)
                tried = self._state_at(knots, state.factors + of_factors.reshape(state.factors.shape))
                if cost(tried) < to_beat:
                    self._state, caution = tried, caution / 3
                    break
                caution *= 5

    def _normal_equations(self, roots: Array, wanted: Array) -> tuple[Array, Array]:
        """For the knots, axis by axis, and then each window's factors."""
        (knots, factors, waves, smooth, responses), terms = self._state, len(self._terms)
        count, windows = len(knots), len(factors)
        matrix = np.diag(np.r_[np.zeros(knots.size), np.tile(_FACTOR_PRICES / windows, windows)])
        matrix[: knots.size, : knots.size] = self._prices
        target = -matrix @ np.r_[knots.T.ravel(), (factors - _USUAL_FACTORS).ravel()]
        by_knot = (waves @ (self._between * np.complex64(-2j * np.pi / len(self._between)))).swapaxes(1, 2)
        rows = np.empty((2 * count + terms + 1, roots.shape[1]), np.complex64)
        for number, root in enumerate(roots):
            moved, lever = by_knot[number % len(waves)], self._levers[number % len(waves)]
            np.multiply(moved, smooth[number] * root * self._across, out=rows[:count])
            np.multiply(moved, smooth[number] * root * self._down, out=rows[count : 2 * count])
            rows[2 * count : -1], rows[-1] = (
                self._terms * (responses[number] * root),
                (wanted - responses)[number] * root,
            )
            products = rows.view(np.float32) @ rows.view(np.float32).T
            # A turn moves this window along its lever.
            spread = np.zeros((3 * count + terms, len(rows) - 1))
            spread[: 3 * count, : 2 * count] = np.kron(
                [[1, 0], [0, 1], [lever.real, lever.imag]], np.eye(count)
            )
            spread[3 * count :, 2 * count :] = np.eye(terms)
            own = np.r_[: 3 * count, 3 * count + number * terms + np.arange(terms)]
            matrix[np.ix_(own, own)] += spread @ products[:-1, :-1] @ spread.T
            target[own] += spread @ products[:-1, -1]
        return matrix, target

    def _state_at(self, knots: Array, factors: Array) -> _State:
        rows, columns = self._waves(poses_along(knots, self.steps), (self._side, self._side), self._levers)
        used = np.nonzero(self._used)
        waves, smooth = rows[:, used[0]], _smooth(factors, self._terms)
        waves *= columns[:, used[1]]
        return _State(knots, factors, waves, smooth, waves.mean(2) * smooth)

    def _drawn(self, poses: Poses, shape: tuple[int, ...], levers: Array) -> Array:
        rows, columns = self._waves(poses, shape, levers)
        return np.asarray((rows * singles(poses.exposure)) @ columns.swapaxes(1, 2))

    def _waves(self, poses: Poses, shape: tuple[int, ...], levers: Array) -> list[Array]:
        """For each axis: windows × frequencies × poses."""
        moves, (down, across) = poses.seen_from(levers)[:, None], frequencies(shape)
        angles = (
            singles(-2 * np.pi * part[:, None] * axis)
            for part, axis in ((down, moves.imag), (across, moves.real))
        )
        return [np.cos(angle) + np.complex64(1j) * np.sin(angle) for angle in angles]

    def _coarse(self, spectra: Array, taper: Array) -> Array:
        shape, lags = self._shape, np.fft.fftfreq(self._side, 1 / self._side).astype(int)
        near = backward(spectra, shape)[:, lags[:, None] % shape[0], lags % shape[1]]
        return np.asarray(np.fft.rfft2(near * singles(np.outer(taper, taper)))[:, self._used])


def _smooth(factors: Array, terms: Array) -> Array:
    # A step that is tried and turned down must not overflow.
    return np.asarray(np.exp(np.minimum(singles(factors) @ terms, 10)))


def _terms(down: Array, across: Array) -> Array:
    """Those of the logarithm of a window's factor: a gain, a fall, a softness, a grain, a sharpening."""
    frequency, angle = np.hypot(down, across), 2 * np.arctan2(down, across)
    bell, waves = -10 * frequency**2, (np.cos(angle), np.sin(angle))
    sharpening = np.exp(-2 * (math.pi * _SHARPENING * frequency) ** 2)
    return singles(
        [
            frequency**0,
            np.log(8 * frequency + 0.1),
            bell,
            *(bell * wave for wave in waves),
            *waves,
            sharpening,
        ]
    )

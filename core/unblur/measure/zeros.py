"""How well a kernel explains the gaps in a picture's spectrum. Discs and streaks leave telling ones."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import Array, singles
from ..fourier import backward, frequencies, kernel_spectrum
from ..spectrum import mean_power, transform

_MOST_CELLS = 9100
# Hatching and type leave peaks, which count no further than this.
_PEAK = 1.5
# For each term of the model. The large ones draw the subject to a power law, and the noise to white.
_STIFFNESS = np.array([1e-6, 1e-5, 1e-6, 0.02, *[1e-4] * 4, 1e-5, 1e-5, 1e-5, 1e-3])
# The lowest frequency that counts, in cycles a patch.
_LOWEST = 2.5
# Cells are drawn, and weighed, inversely to their frequency plus these.
_DRAWN, _WEIGHED = 0.02, 0.04
# A usual subject's power falls with this power of the frequency. A second fit starts this much sharper.
_FALL, _SHARPER = 2.5, 2.5
# The window smears this share of each cell into each neighbour, which fills the gaps in a little.
_SMEAR = 0.1
# Noise whose logarithm is this far below the faintest detail plays no part.
_FAINT_NOISE = 1.0
_ROUNDS = 12


class Fit(NamedTuple):
    gain: float  # how much less of the spectrum is left unexplained than by a smooth blur
    softness: float  # the σ of a Gaussian on top of the kernel


class _State(NamedTuple):
    cost: float
    factors: Array  # the last two are the noise's
    error: Array
    share: Array  # of the subject in the power


class Zeros:
    """Fits power = kernel² × a smooth subject + noise to square N×H×W patches, in logarithms."""

    def __init__(self, planes: Array, sigma: float) -> None:
        """`sigma` is that of a Gaussian to start from."""
        self.side = planes.shape[1]
        down, across = np.meshgrid(*map(singles, frequencies(planes.shape)), indexing="ij")
        frequency, angle = np.hypot(down, across), np.arctan2(down, across)
        # Rows, columns and the borders of things put their power on the axes.
        used = (frequency > _LOWEST / self.side) & (frequency < 0.5) & (across > 0) & (down != 0)
        chance = np.minimum(1, _MOST_CELLS / self.side**2 / (frequency + _DRAWN))
        log_power = np.log(mean_power(transform(planes)) + 1e-20)
        terms = [frequency**0, np.log(8 * frequency + 1e-3), 10 * frequency**2]
        waves = [wave(turns * angle) for turns in (2, 4) for wave in (np.cos, np.sin)]
        terms += [terms[1] ** 2, *waves, *(wave * terms[2] for wave in waves[:2]), terms[0], frequency]
        everywhere = np.stack(terms, -1)

        self._cells = np.flatnonzero(used & (np.random.default_rng(0).random(used.shape) < chance))
        self._terms = everywhere.reshape(-1, len(terms))[self._cells]
        self._log_power = log_power.ravel()[self._cells].astype(np.float32)
        self._weights = (1 / chance / (frequency + _WEIGHED)).ravel()[self._cells].astype(np.float32)
        self._weights /= self._weights.sum()
        flat = np.ones(1, np.float32)
        fits = (self._fitted(flat, [self._start(flat, start)], 14) for start in (sigma, sigma / _SHARPER))
        self._cost, self._factors = min(fits, key=lambda fit: fit[0])

        subject, noise = (np.exp(part.clip(-60, 60)) for part in _split(everywhere, self._factors))
        left = (log_power - np.log(subject + noise)).clip(-3, 3) * used * np.sqrt(subject / (subject + noise))
        # A kernel's width shows in this as a dip, that far from the middle.
        self.cepstrum = np.fft.fftshift(backward(left / np.sqrt(frequency + _WEIGHED), planes.shape))

    def fit(self, kernel: Array, rounds: int = _ROUNDS) -> Fit:
        cost, factors = self._fitted_to(self._power_of(kernel), rounds)
        return Fit(1 - cost / self._cost, float(np.sqrt(max(-factors[2] * 10, 0)) / (2 * np.pi)))

    def noise_to_slopes(self, kernel: Array) -> float:
        """The ratio of their powers, at the frequencies where noise takes over."""
        factors = self._fitted_to(power := self._power_of(kernel), _ROUNDS)[1]
        share, (subject, noise) = self._state(power, factors).share, _split(self._terms, factors)
        weights = self._weights * (share * (1 - share) + 1e-9)
        logs = noise - subject - np.log((2 * np.pi) ** 2 / 10 * self._terms[:, 2])
        return float(np.exp(min(weights @ logs / weights.sum(), 0)))

    def best(
        self, kernel_at: Callable[[Array], Array], starts: list[Array], step: float
    ) -> tuple[Array, Fit]:
        """The parameters near one of `starts` whose kernel fits best."""
        best, fit = max(
            ((start, self.fit(kernel_at(start), 6)) for start in starts), key=lambda pair: pair[1]
        )
        for size in step / np.array([1, 1, 2, 4]):
            for move in size * np.eye(len(best)):
                for tried in (best + move, best - move):
                    if (other := self.fit(kernel_at(tried), 6)) > fit:
                        best, fit = tried, other
                        break
        return best, fit

    def _power_of(self, kernel: Array) -> Array:
        power = np.abs(kernel_spectrum(kernel, (self.side, self.side))) ** 2
        power = (1 - 2 * _SMEAR) * power + _SMEAR * (np.roll(power, 1, 0) + np.roll(power, -1, 0))
        power[:, 1:-1] = (1 - 2 * _SMEAR) * power[:, 1:-1] + _SMEAR * (power[:, 2:] + power[:, :-2])
        return np.asarray(power.ravel()[self._cells] + np.float32(1e-5))

    def _fitted_to(self, power: Array, rounds: int) -> tuple[float, Array]:
        # Start from the subject that keeps the model closest to the smooth one.
        subject, noise = _split(self._terms, self._factors)
        weighted = self._terms[:, :-2].T * (self._weights * (subject > noise))
        stiffness = np.diag(_STIFFNESS[:-2])
        start, fresh = self._factors.copy(), self._start(power, 0.5)
        # The smooth fit may have done without noise, and from there none would grow to fill the zeros.
        if start[-2] < fresh[-2] - _FAINT_NOISE:
            start[-2:] = fresh[-2:]
        wanted = weighted @ (subject - np.log(power))
        start[:-2] = np.linalg.solve(weighted @ self._terms[:, :-2] + stiffness, wanted)
        return self._fitted(power, [start, np.r_[fresh[:-2], start[-2:]]], rounds)

    def _fitted(self, power: Array, starts: list[Array], rounds: int) -> tuple[float, Array]:
        """Gauss-Newton from the best start, with steps that shorten until they help."""
        best, length = min((self._state(power, start) for start in starts), key=lambda state: state.cost), 1.0
        for _ in range(rounds):
            slopes = self._terms * best.share[:, None]
            slopes[:, -2:] = self._terms[:, -2:] - slopes[:, -2:]
            weighted = slopes.T * (self._weights * _PEAK / np.maximum(np.abs(best.error), _PEAK))
            wanted = weighted @ best.error - _STIFFNESS * best.factors * (_STIFFNESS > 5e-4)
            step = np.linalg.solve(weighted @ slopes + np.diag(_STIFFNESS), wanted)
            tried = self._state(power, best.factors + length * step)
            if abs(tried.cost - best.cost) < 2e-4 * best.cost:
                break
            best, length = (tried, min(2 * length, 1)) if tried.cost < best.cost else (best, length / 3)
        return best.cost + 1e-9, best.factors

    def _state(self, power: Array, factors: Array) -> _State:
        subject, noise = (np.exp(part.clip(-60, 60)) for part in _split(self._terms, factors))
        subject *= power
        error = self._log_power - np.log(subject + noise)
        held = np.minimum(np.abs(error), _PEAK)
        return _State(
            float(self._weights @ (held * (2 * np.abs(error) - held))),
            factors,
            error,
            subject / (subject + noise),
        )

    def _start(self, power: Array, sigma: float) -> Array:
        """A usual subject, under a Gaussian."""
        start = np.zeros(len(_STIFFNESS))
        start[1:3] = -_FALL, -((2 * np.pi * sigma) ** 2) / 10
        low = (
            self._terms[:, 1]
            < np.partition(self._terms[:, 1], len(self._terms) // 40)[len(self._terms) // 40] + 1e-6
        )
        start[0] = np.median((self._log_power - np.log(power) - self._terms @ start)[low])
        start[-2] = np.percentile(self._log_power, 15)
        return start


def _split(terms: Array, factors: Array) -> tuple[Array, Array]:
    """The logarithms of the subject's power and of the noise's."""
    factors = factors.astype(np.float32)
    return terms[..., :-2] @ factors[:-2], terms[..., -2:] @ factors[-2:]

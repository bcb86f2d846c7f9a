"""The `auto` method: sharpening passes, and a threshold that decides where each is trusted."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Array, Turn, clipped, singles
from ..grain import Grain
from ..pixels.tone import LIGHT, Tone, from_lightness
from .bounds import Near, hold
from .calm import busyness
from .evidence import REPEATED, STEPS, Evidence, gather_evidence, unfolded
from .offers import Inversion, Offers
from .place import Place
from .threshold import MARGIN, shares

# Light, relative to the picture's brightness, below which a pixel's own value is mostly noise.
_NEARLY_BLACK = 0.02
# How closely the slopes' threshold follows the noise from shadows to highlights.
_FOLLOWING = 0.8
_EDGE_RADIUS = 2.6  # in σ
# The threshold sees this far round a pixel, with the means in its evidence.
_SEEN = 2 * MARGIN + 20
_PIXELS, _CELLS = ((..., slice(rim, -rim), slice(rim, -rim)) for rim in (_SEEN, _SEEN // 2))
_LONGEST_ECHO, _NOTCHED = 84, 16
_LEAST_NOISE = 0.0006


@dataclass(frozen=True)
class AutoPasses:
    """The passes for one blur and grain.

    doubt: the relative error to expect in the blur's response.
    lean: the share that the repeated passes get, whatever the threshold says.
    turn: the threshold works on the picture turned so, since it does not treat all directions quite alike.
    """

    inversion: Inversion
    grain: Grain
    tone: Tone
    doubt: float
    turn: Turn
    lean: float = 0.0

    @property
    def count(self) -> int:
        return self.inversion.count

    @cached_property
    def reach(self) -> int:
        """Where the influence has died away to less than a level."""
        blur = self.inversion.blur
        spread = 30 * blur.widest if blur.echoes else max(12 * blur.widest, 1.2 * blur.reach)
        spread = max(min(spread, _LONGEST_ECHO), 2 * blur.reach * blur.echoes)
        return math.ceil(max(spread + 12, _SEEN + 8) / 4) * 4 + _NOTCHED * bool(self.grain.screen)

    def apply(self, light: Array, place: Place) -> Array:
        upright, place = self._upright, place.turned(self.turn, light.shape)
        spanned = np.ascontiguousarray(self.turn.apply(self.tone.spanned(light)))
        groups = np.split(spanned, len(light)) if self.grain.colourful else [spanned]
        change = np.zeros_like(spanned)
        for planes, out in zip(groups, np.split(change, len(groups)), strict=True):
            upright._correct(planes, place, out)
        if self.grain.screen:
            change = upright.inversion.without_screen(change)
        change *= np.float32(self.tone.white - self.tone.black)
        result = light + self.turn.back.apply(change)
        np.copyto(result, light, where=clipped(light))
        return result

    def response(self, down: Array, across: Array) -> Array:
        return self.inversion.response(down, across)

    @property
    def noise(self) -> float:
        """In lightness."""
        return max(self.grain.boosted, _LEAST_NOISE)

    @cached_property
    def facts(self) -> Array:
        """What the threshold is told of the whole picture."""
        blur, grain, tone = self.inversion.blur, self.grain, self.tone
        logs = np.log([blur.widest / 2, blur.finest, self.noise * 170, self.doubt * 10, self.count / 5])
        colouring = np.log(
            np.clip(255 * grain.boosted / max(grain.levels / grain.levels_per_srgb, 0.1), 0.2, 5)
        )
        flags = [
            blur.echoes,
            not blur.is_round,
            bool(grain.screen),
            1 - tone.power,
            tone.edited,
            tone.negative,
        ]
        return singles([*logs.clip(-3, 3), colouring, np.log(self.inversion.damping * 300) / 2, *flags])

    def evidence(self, light: Array, place: Place, part: tuple[slice, slice]) -> tuple[Array, Evidence]:
        """What the blur mixed in this `part` of C×H×W light, and the evidence on it."""
        mixed, blur = self.tone.mixed(light), self.inversion.blur
        source = _tapered(
            mixed, min(self.reach // 2, self.reach - _SEEN - _NOTCHED * bool(self.grain.screen))
        )
        outside = blown = None
        if blur.echoes:
            down, across = place.positions(light.shape)
            outside, blown = (
                (np.abs(down) > 1)[:, None] | (np.abs(across) > 1),
                (clipped(light) & (light > 0)).max(0),
            )
            outside, blown = (outside, blown) if outside.any() or blown.any() else (None, None)
        offers = self.inversion.offers(source, self._local_noise(light), outside, blown)
        offers = Offers(*(None if planes is None else planes[(..., *part)] for planes in offers))  # type: ignore[arg-type]
        mixed = mixed[(..., *part)]
        return mixed, gather_evidence(mixed, offers, self.noise, self._radius, self.tone)

    def busyness(self, light: Array) -> Array:
        return busyness(light, self.noise, self.inversion.blur.sigma)

    def _correct(self, light: Array, place: Place, change: Array) -> None:
        seen = self._on_the_grid(place.down, light.shape[1]), self._on_the_grid(place.across, light.shape[2])
        busy = self.busyness(light[(..., *seen)])[_CELLS]
        if not busy.any():
            return
        mixed, found = self.evidence(light, place, seen)
        around = slice(_SEEN // 2 - MARGIN, MARGIN - _SEEN // 2)
        weights = shares(found.signs[around, :, around], self.facts)
        if self.lean:
            weights[:, :-2] *= 1 - self.lean
            weights[:, REPEATED] += self.lean
        weights *= busy[:, None]
        added, out = self._added_to_grey(found, weights[:, :-2]), change[(..., *seen)][_PIXELS]
        colour, grey_change = found.offers.colour, found.offers.grey_change
        if colour is not None and grey_change is not None:
            # A colour pass adds what it does to each channel, less the part of that which follows grey.
            for number, share in enumerate(_doubled(weights[:, -2:].swapaxes(0, 1))):
                grey = share * grey_change[number][_PIXELS]
                added -= grey
                for plane, hue in zip(out, colour[number], strict=True):
                    plane += share * hue[_PIXELS] + grey
        out += added if found.tint is None else added * found.tint[_PIXELS]
        if colour is not None and self.inversion.blur.is_round:
            self._hold_channels(out, mixed)
        if self.tone.power != LIGHT:
            out[...] = self.tone.light(mixed[_PIXELS] + out) - self.tone.light(mixed[_PIXELS])

    def _added_to_grey(self, found: Evidence, weights: Array) -> Array:
        steps, before = found.steps[_CELLS[1], ..., _CELLS[2]], found.plane[_PIXELS]
        step = unfolded(np.einsum("rskc,rskc->rkc", steps, weights.reshape(len(steps), STEPS, 4, -1)))
        if self.inversion.blur.is_round:
            floor, ceiling = found.near.bounds(self.noise, self._spilt)
            hold(step, before, floor[_PIXELS], ceiling[_PIXELS])
        return self.tone.mixed(from_lightness(before + step)) - self.tone.mixed(from_lightness(before))

    def _hold_channels(self, change: Array, mixed: Array) -> None:
        """At half the size, which is enough against fringes."""
        for plane, source in zip(change, mixed, strict=True):
            cells = source[::2] + source[1::2]
            cells = (cells[:, ::2] + cells[:, 1::2]) / 4
            noise = self.noise * self.tone.per_lightness(self.tone.light(cells))
            floor, ceiling = Near.of(cells, self._radius // 2 + 1).bounds(noise, self._spilt)
            hold(plane, source[_PIXELS], _doubled(floor[_CELLS]), _doubled(ceiling[_CELLS]))

    def _on_the_grid(self, start: float, length: int) -> slice:
        """What the threshold sees of a tile. Its cells lie on one grid round the picture's centre."""
        margin = self.reach - _SEEN - _NOTCHED * bool(self.grain.screen)
        first = margin - math.floor(start + margin + 0.01) % 4
        return slice(first, first + (length - first - margin + 3) // 4 * 4)

    def _local_noise(self, light: Array) -> Array:
        """In what the blur mixed, and relative to the noise at the picture's usual brightness."""
        relative = np.abs(light.sum(0)) * np.float32(1 / len(light) / self.grain.brightness) + _NEARLY_BLACK
        # Noise that is even in sRGB levels goes as light to the power 0.58.
        power = _FOLLOWING * (0.58 + self.grain.srgb_growth / 2.2 + self.tone.power - 1)
        return (np.maximum(relative, 0.15) if power < 0 else relative) ** np.float32(power)

    @property
    def _radius(self) -> int:
        """How far the blur visibly spreads an edge."""
        return min(math.ceil(_EDGE_RADIUS * self.inversion.blur.widest + 0.5), 12)

    @cached_property
    def _spilt(self) -> float:
        kernel, beyond = self.inversion.blur.kernel, max(self.inversion.blur.reach - self._radius, 0)
        return max(float(kernel[:beyond].sum()), float(kernel[:, :beyond].sum()), 0)

    @cached_property
    def _upright(self) -> "AutoPasses":
        turn, inversion = self.turn, self.inversion
        screen = turn.points(inversion.screen)
        return replace(
            self, inversion=replace(inversion, blur=inversion.blur.turned(turn), screen=screen), turn=Turn()
        )


def _tapered(planes: Array, width: int) -> Array:
    """Fades a tile's rim to its mean, since a jump where the FFT wraps round would ring inwards."""
    ramp = (np.arange(width, dtype=np.float32)[:, None] + 0.5) / width
    ramp -= np.sin(2 * np.pi * ramp) / (2 * np.pi)
    result, mean = planes.copy(), planes[:, ::4, ::4].mean((1, 2), keepdims=True)
    for turns in range(4):
        rim = np.rot90(result, turns, (1, 2))[:, :width]
        rim[...] = mean + (rim - mean) * ramp
    return result


def _doubled(cells: Array) -> Array:
    return cells.repeat(2, -1).repeat(2, -2)

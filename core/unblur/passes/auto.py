"""The `auto` method: sharpening passes, and a fusion network that decides where each is trusted."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from types import EllipsisType

import numpy as np

from ..arrays import Array, Turn, blown, clipped, halved, raised, singles
from ..fourier import tapered
from ..grain import Grain
from ..hypothesis import ROUGH_ERROR, Hypothesis
from ..networks.fusion import MARGIN, STEPS, Fusion
from ..networks.score import BLOCK
from ..pixels.tone import Tone, from_lightness
from . import guard
from .bounds import Near, hold
from .calm import FINE, busyness
from .cells import RIM, smoothly_doubled, unfolded
from .colour import Colour, colour_of, tints
from .evidence import Evidence, add_channels, gather_evidence
from .inversion import Deconvolved, Inversion
from .place import Place
from .unknown import Unknown

# Light, relative to the picture's brightness, below which a pixel's own value is mostly noise.
_NEARLY_BLACK = 0.02
# How closely the slopes' threshold follows the noise from shadows to highlights.
_FOLLOWING = 0.8
# Noise that is even in sRGB levels goes as light to the first power. Where it falls, it counts from the last.
_EVEN_NOISE, _GAMMA, _SHADOW = 0.58, 2.2, 0.15
# The noise that is boosted, over that in the levels, is held within these. The latter has at least the last.
_COLOURING, _LEAST_LEVELS = (0.2, 5), 0.1
# A bell's influence carries this many times its kernel's reach.
_BEYOND = 1.2
_EDGE_RADIUS, _WIDEST_EDGE = 2.6, 5  # in σ, and in cells
# The fusion sees this far round a pixel, with the means in its evidence.
_SEEN = 2 * (MARGIN + RIM)
_NOTCHED = 16
_LEAST_NOISE, _DARKEST = 0.0006, 0.005
_LONG_KERNEL = 8.0  # σ


def _inside(rim: int) -> tuple[EllipsisType, slice, slice]:
    return ..., slice(rim, -rim), slice(rim, -rim)


_FILLED = _inside(1)


@dataclass(frozen=True)
class AutoPasses:
    """The passes for a hypothesis, or for one zone of its field, on a picture reduced by `factor`.

    The blur is that of `inversion`. It and the grain are in the reduced pixels.
    """

    inversion: Inversion
    hypothesis: Hypothesis
    factor: int = 1

    @property
    def grain(self) -> Grain:
        return self.hypothesis.grain

    @property
    def tone(self) -> Tone:
        return self.hypothesis.tone

    @property
    def count(self) -> int:
        return self.inversion.count

    @cached_property
    def reach(self) -> int:
        """Where the influence has died away to less than a level. Long echoes are cut short, for speed."""
        return self._margin + self._seen + _NOTCHED * bool(self.grain.screen)

    def apply(self, light: Array, place: Place) -> Array:
        # The networks do not treat all directions quite alike.
        upright, turn = self._upright, self.hypothesis.turn
        place, spanned = (
            place.turned(turn, light.shape),
            np.ascontiguousarray(turn.apply(self.tone.spanned(light))),
        )
        groups = np.split(spanned, len(light)) if self.grain.colourful else [spanned]
        change = np.zeros_like(spanned)
        for planes, out in zip(groups, np.split(change, len(groups)), strict=True):
            upright._correct(planes, place, out)
        if self.grain.screen:
            change = upright.inversion.without_screen(change)
        if (span := self.tone.white - self.tone.black) != 1:
            change *= np.float32(span)
        result = light + turn.back.apply(change)
        np.copyto(result, light, where=clipped(light))
        return result

    def response(self, down: Array, across: Array) -> Array:
        return 1 + self.inversion.mask(down, across)

    @property
    def noise(self) -> float:
        """In lightness."""
        return max(self.grain.boosted, _LEAST_NOISE)

    @property
    def contrast(self) -> float:
        """In lightness."""
        return self.grain.contrast / abs(self.tone.per_lightness(np.array([self.grain.brightness])).item())

    @cached_property
    def facts(self) -> Array:
        """What both networks are told of the whole picture."""
        blur, grain, tone = self.inversion.blur, self.grain, self.tone
        # Told of a longer kernel than it was fitted on, it would trust nothing.
        widest = min(blur.widest, _LONG_KERNEL)
        logs = np.log([widest / 2, blur.finest, self.noise * 170, self.hypothesis.model_error * 10])
        colouring = np.log(
            np.clip(
                255 * grain.boosted / max(grain.levels / grain.levels_per_srgb, _LEAST_LEVELS), *_COLOURING
            )
        )
        flags = [
            blur.has_zeros,
            not blur.is_round,
            bool(grain.screen),
            1 - tone.power,
            tone.edited,
            tone.negative,
        ]
        return singles(
            [*logs.clip(-3, 3), colouring, np.log(self.inversion.regularisation * 300) / 2, *flags]
        )

    @cached_property
    def fusion_facts(self) -> Array:
        blur, grain, found = self.inversion.blur, self.grain, self.hypothesis
        ratios = [
            self.contrast / self.noise / 30,
            grain.brightness * 3,
            blur.widest / blur.narrowest,
            self.factor,
            self.count / 5,
        ]
        flags = [grain.is_page, blur.is_free, found.is_measured, found.is_local, self._is_bounded]
        curves = [self.tone.contrast / 3, 2 * getattr(blur, "skirt", 0)]
        return singles([*self.facts, *np.log(ratios).clip(-3, 3), *flags, *curves, 3 * found.explained])

    @cached_property
    def score_facts(self) -> Array:
        """What the score network is told."""
        return singles([*self.facts, self.tone.contrast, *self.hypothesis.support])

    def symptoms(self, light: Array, place: Place, margin: int) -> Array:
        """For a trial, of all but this margin of upright light. Colour adds little to it, and is left out."""
        light = self.tone.spanned(light)
        if self.grain.colourful:
            light = light[light[:, ::4, ::4].var((1, 2)).argmax(), None]
        part = slice(margin, light.shape[1] - margin), slice(margin, light.shape[2] - margin)
        return guard.block_symptoms(self.evidence(self.tone.mixed(light), light, place, part, margin)[0])

    def evidence(
        self, mixed: Array, light: Array, place: Place, part: tuple[slice, slice], trial_margin: int = 0
    ) -> tuple[Evidence, Colour | None]:
        """On this `part` of C×H×W light, and of what the blur mixed."""
        rim = trial_margin or self._rim
        grey, unknown = _grey(mixed), self._unknown(light, place, rim)
        noise = self._local_noise(grey if self.tone.is_light else _grey(light))
        whole = self.inversion.deconvolve(tapered(grey, rim), noise, unknown)
        passes = Deconvolved(*(plane[part] for plane in whole))
        found = gather_evidence(grey[part], passes, self.noise, self._radius, self.tone)
        del whole, passes, noise
        outside = unknown.outside if unknown else None
        levels = self.grain.levels / self.grain.levels_per_srgb / 255
        colour = None if trial_margin else colour_of(mixed, part, self.inversion, levels, rim, outside)
        add_channels(found.signs, mixed[(..., *part)], colour, self.noise, self.tone)
        return found, colour

    def busyness(self, light: Array, place: Place) -> Array:
        down, across = (
            (1 - np.abs(part[::2] + part[1::2]) / 2) * length / 4
            for part, length in zip(place.positions(light.shape), (place.height, place.width), strict=True)
        )
        sigma, paper = self.inversion.blur.sigma, self.grain.paper
        if paper > self.noise:
            # It was read in a band that is not the finest.
            return busyness(halved(light), paper, max(sigma, FINE), (down, across))
        return busyness(halved(light), self.noise, sigma, (down, across))

    def room(self, found: Evidence) -> tuple[Array, Array] | None:
        """The least and the most that may be added to the lightness, if there are such bounds."""
        if not self._is_bounded:
            return None
        return found.near.limits(self.noise, self._spilt).room(found.lightness)

    def _correct(self, light: Array, place: Place, change: Array) -> None:
        seen = self._on_the_grid(place.down, light.shape[1]), self._on_the_grid(place.across, light.shape[2])
        busy = self.busyness(light[(..., *seen)], place.moved(seen[0].start, seen[1].start))[self._cells]
        if not busy.any():
            return
        mixed = self.tone.mixed(light)
        found, colour = self.evidence(mixed, light, place, seen)
        if self.hypothesis.is_guarded:
            busy = busy * guard.borne_out(found, self.score_facts, self.hypothesis.leniency)
        blur = self.inversion.blur
        if self.hypothesis.support and not (blur.has_zeros and self.hypothesis.is_guarded):
            busy = busy * guard.not_refuted(found.grey, blur.kernel, self.noise, self._radius)[self._cells]
        if not busy.any():
            return
        weights = self._fusion.shares(found.signs[_inside(self._seen // 2 - MARGIN - 1)])
        if not (busy == 1).all():
            weights *= busy
        added, out = self._added_to_grey(found, weights[:-2]), change[(..., *seen)][_inside(self._seen)]
        mixed = mixed[(..., *seen)][_inside(self._seen)]
        np.multiply(unfolded(added[_FILLED]), tints(mixed) if len(light) > 1 else 1, out=out)
        if colour:
            self._add_colour(colour, weights[-2:], added, mixed, out)
        if not self.tone.is_light:
            out[...] = self.tone.light(mixed + out) - self.tone.light(mixed)

    def _added_to_grey(self, found: Evidence, weights: Array) -> Array:
        """Folded, in what the blur mixed."""
        before = np.ascontiguousarray(found.lightness[self._cells])
        step = np.einsum("skrc,skrc->krc", found.steps[self._cells], weights.reshape(STEPS, *before.shape))
        if room := self.room(found):
            hold(step, *(bound[self._cells] for bound in room))
        return self.tone.mixed(from_lightness(before + step)) - self.tone.mixed(from_lightness(before))

    def _add_colour(self, colour: Colour, weights: Array, to_grey: Array, mixed: Array, out: Array) -> None:
        """To each channel's share of grey in `out`. Held in bounds, the sum leaves no fringe."""
        added = np.einsum("pkrc,prc->krc", colour.changes[self._cells], weights)
        need = colour.need[self._cells]
        if self.hypothesis.model_error >= ROUGH_ERROR:
            # An error in colour shows the more, the darker its place has become. It would leave beads.
            grey = np.abs(_grey(colour.cells[self._cells])) + _DARKEST
            added *= (1 + to_grey.sum(0) / 4 / grey).clip(0, 1)
        if not self._is_bounded:
            for plane, change in zip(out, added, strict=True):
                plane += smoothly_doubled(change * need)
            return
        followed = tints(colour.cells[self._cells]) * (to_grey.sum(0) / 4)
        share = None if (need == 1).all() else need[_FILLED].repeat(2, 1)[:, None]
        for channel, cells in enumerate(colour.cells):
            noise = self.noise * self.tone.per_lightness(self.tone.light(cells))
            limits = Near.of(cells, self._radius).limits(noise, self._spilt)
            change = added[channel] + followed[channel]
            hold(change, *(bound[self._cells] for bound in limits.room(cells)))
            change = smoothly_doubled(change - followed[channel])
            # Within a cell, grey and colour may still add up to a line.
            change, before, plane = (_in_pairs(part) for part in (change, mixed[channel], out[channel]))
            least, most = (
                limit[self._cells][_FILLED].repeat(2, 1)[:, None] - before
                for limit in (limits.floor, limits.ceiling)
            )
            change += plane
            hold(change, np.minimum(least, 0, out=least), np.maximum(most, 0, out=most))
            if share is not None:
                change -= plane
                change *= share
                change += plane
            plane[...] = change

    def _on_the_grid(self, start: float, length: int) -> slice:
        """What the networks see of a tile. Their blocks lie on one grid round the picture's centre."""
        step = BLOCK if self.hypothesis.is_guarded else 4
        first = self._margin - math.floor(start + self._margin + 0.01) % step
        return slice(first, first + (length - first - self._margin + step - 1) // step * step)

    def _unknown(self, light: Array, place: Place, rim: int) -> Unknown | None:
        if not self.inversion.blur.has_zeros:
            return None
        down, across = place.positions(light.shape)
        outside = (np.abs(down) > 1)[:, None] | (np.abs(across) > 1)
        if self.inversion.blur.widest > _LONG_KERNEL:
            # The tile's own rim would echo past the margin, and show as a seam.
            outside[:rim] = outside[-rim:] = outside[:, :rim] = outside[:, -rim:] = True
        found = Unknown(outside, blown(light))
        return found if found.outside.any() or found.blown.any() else None

    def _local_noise(self, grey_light: Array) -> Array:
        """In what the blur mixed, and relative to the noise at the picture's usual brightness."""
        relative = np.abs(grey_light) * np.float32(1 / self.grain.brightness) + _NEARLY_BLACK
        power = _FOLLOWING * (_EVEN_NOISE + self.grain.srgb_growth / _GAMMA + self.tone.power - 1)
        return raised(np.maximum(relative, _SHADOW) if power < 0 else relative, float(power))

    @property
    def _is_bounded(self) -> bool:
        """Past its first zero a blur turns fine lines over, and to undo that breaks the bounds."""
        return self.inversion.blur.is_round and not self.hypothesis.fits_its_zeros

    @property
    def _seen(self) -> int:
        return guard.SEEN if self.hypothesis.is_guarded else _SEEN

    @property
    def _cells(self) -> tuple[EllipsisType, slice, slice]:
        """One more at each side than the pixels fill, since colour is interpolated between them."""
        return _inside(self._seen // 2 - 1)

    @cached_property
    def _margin(self) -> int:
        """What the passes need beyond what the fusion sees."""
        blur = self.inversion.blur
        spread = self.inversion.echo if blur.has_zeros else max(12 * blur.widest, _BEYOND * blur.reach)
        # A disc's echoes need the guard's margin too, even where there is no guard.
        return math.ceil(max(spread - 2 * RIM, 8) / 4) * 4 + (guard.SEEN - self._seen) * self._is_a_disc

    @property
    def _rim(self) -> int:
        """What fades out of a tile. The fading itself echoes under a disc, so there it keeps further off."""
        return self._margin // 2 if self._is_a_disc else min(self._margin, (self._margin + _SEEN) // 2)

    @property
    def _is_a_disc(self) -> bool:
        return self.inversion.blur.has_zeros and self.inversion.blur.is_round

    @property
    def _radius(self) -> int:
        """Over how many cells the blur visibly spreads an edge."""
        return min(math.ceil(_EDGE_RADIUS * self.inversion.blur.widest / 2), _WIDEST_EDGE)

    @cached_property
    def _spilt(self) -> float:
        kernel, beyond = self.inversion.blur.kernel, max(self.inversion.blur.reach - 2 * self._radius, 0)
        return max(float(kernel[:beyond].sum()), float(kernel[:, :beyond].sum()), 0)

    @cached_property
    def _fusion(self) -> Fusion:
        return Fusion(self.fusion_facts)

    @cached_property
    def _upright(self) -> "AutoPasses":
        turn, inversion = self.hypothesis.turn, self.inversion
        screen = turn.points(inversion.screen)
        inversion = replace(inversion, blur=inversion.blur.turned(turn), screen=screen)
        return replace(self, inversion=inversion, hypothesis=replace(self.hypothesis, turn=Turn()))


def _grey(planes: Array) -> Array:
    return planes[0] if len(planes) == 1 else planes.sum(0) / len(planes)


def _in_pairs(plane: Array) -> Array:
    """A view with the two rows of each cell on an axis of their own."""
    return plane.reshape(-1, 2, plane.shape[1])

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
from ..psf.kernels import kernel_response
from . import guard
from .bounds import Near, Part, hold
from .calm import FINE, busyness
from .cells import RIM, folded, smoothly_doubled, unfolded
from .colour import Colour, colour_of, tints
from .evidence import Evidence, add_channels, gather_evidence
from .inversion import Deconvolved, Inversion
from .place import Place
from .tiles import Tiling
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
# A wide margin needs less memory, and wastes more of a small tile.
_LARGE_SIDE, _LARGEST_SIDE, _LONG_REACH = 512, 576, 96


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

    @property
    def tiling(self) -> Tiling:
        if self.reach > _LONG_REACH:
            return Tiling(_LARGEST_SIDE)
        return Tiling(_LARGE_SIDE) if self._is_a_disc else Tiling()

    def apply(self, light: Array, place: Place) -> Array:
        # The networks do not treat all directions quite alike.
        upright, turn = self._upright, self.hypothesis.turn
        place, spanned = (
            place.turned(turn, light.shape),
            np.ascontiguousarray(turn.apply(self.tone.spanned(light))),
        )
        groups = np.split(spanned, len(light)) if self.grain.colourful else [spanned]
        changes = [upright._change(planes, place) for planes in groups]
        change = np.concatenate(changes) if len(changes) > 1 else changes[0]
        if self.grain.screen:
            change = upright.inversion.without_screen(change)
        if (span := self.tone.white - self.tone.black) != 1:
            change *= np.float32(span)
        result = light + turn.back.apply(change)
        np.copyto(result, light, where=clipped(light))
        return result

    def response(self, down: Array, across: Array) -> Array:
        return 1 + self.inversion.mask(
            kernel_response(self.inversion.blur.kernel, down, across), down, across
        )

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

    def room(self, found: Evidence, part: Part = ...) -> tuple[Array, Array] | None:
        """The least and the most that may be added to the lightness, if there are such bounds."""
        if not self._is_bounded:
            return None
        return found.near.limits(self.noise, self._spilt, part).room(
            np.ascontiguousarray(found.lightness[part])
        )

    def _change(self, light: Array, place: Place) -> Array:
        seen = self._on_the_grid(place.down, light.shape[1]), self._on_the_grid(place.across, light.shape[2])
        added, change = self._added(light, place, seen), np.zeros_like(light)
        if added is not None:
            unfolded(added[_FILLED], change[(..., *seen)][_inside(self._seen)])
        return change

    def _added(self, light: Array, place: Place, seen: tuple[slice, slice]) -> Array | None:
        """To the light of each channel, folded. None where there is nothing to do."""
        busy = self.busyness(light[(..., *seen)], place.moved(seen[0].start, seen[1].start))[self._cells]
        if not busy.any():
            return None
        mixed = self.tone.mixed(light)
        found, colour = self.evidence(mixed, light, place, seen)
        if self.hypothesis.is_guarded:
            busy = busy * guard.borne_out(found, self.score_facts, self.hypothesis.leniency)
        blur = self.inversion.blur
        if self.hypothesis.support and not (blur.has_zeros and self.hypothesis.is_guarded):
            busy = busy * guard.not_refuted(found.grey, blur.kernel, self.noise, self._radius)[self._cells]
        if not busy.any():
            return None
        weights = self._fusion.shares(found.signs[_inside(self._seen // 2 - MARGIN - 1)], found.signs)
        if not (busy == 1).all():
            weights *= busy
        to_grey = self._added_to_grey(found, weights[:-2])
        del found
        mixed = folded(mixed[(..., *seen)][_inside(self._seen - 2)])
        added = tints(mixed) if len(light) > 1 else np.ones_like(mixed)
        added *= to_grey
        if colour:
            self._add_colour(colour, weights[-2:], to_grey, mixed, added)
        if not self.tone.is_light:
            for change, before in zip(added, mixed, strict=True):
                np.subtract(self.tone.light(before + change), self.tone.light(before), out=change)
        return added

    def _added_to_grey(self, found: Evidence, weights: Array) -> Array:
        """Folded, in what the blur mixed."""
        before = np.ascontiguousarray(found.lightness[self._cells])
        step = np.einsum("skrc,skrc->krc", found.steps[self._cells], weights.reshape(STEPS, *before.shape))
        if room := self.room(found, self._cells):
            hold(step, *room)
        return self.tone.mixed(from_lightness(before + step)) - self.tone.mixed(from_lightness(before))

    def _add_colour(self, colour: Colour, weights: Array, to_grey: Array, mixed: Array, out: Array) -> None:
        """To each channel's share of grey in `out`, folded. Held in bounds, the sum leaves no fringe."""
        added = np.einsum("pkrc,prc->krc", colour.changes[self._cells], weights)
        cells, need = (np.ascontiguousarray(part[self._cells]) for part in (colour.cells, colour.need))
        to_cells = to_grey.sum(0) / 4
        if self.hypothesis.model_error >= ROUGH_ERROR:
            # An error in colour shows the more, the darker its place has become. It would leave beads.
            added *= (1 + to_cells / (np.abs(_grey(cells)) + _DARKEST)).clip(0, 1)
        if not self._is_bounded:
            for plane, change in zip(out, added, strict=True):
                plane += smoothly_doubled(change * need)
            return
        noise = self.noise * self.tone.per_lightness(self.tone.light(cells))
        limits = Near.of(colour.cells, self._radius).limits(noise, self._spilt, self._cells)
        followed, is_needed = tints(cells) * to_cells, (need == 1).all()
        added += followed
        hold(added, *limits.room(cells))
        added -= followed
        for plane, before, change, floor, ceiling in zip(out, mixed, added, *limits[:2], strict=True):
            # Within a cell, grey and colour may still add up to a line.
            change = smoothly_doubled(change)
            change += plane
            least, most = floor - before, ceiling - before
            hold(change, least.clip(-np.inf, 0, out=least), most.clip(0, np.inf, out=most))
            if not is_needed:
                change -= plane
                change *= need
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
        return raised(relative.clip(_SHADOW, np.inf) if power < 0 else relative, float(power))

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

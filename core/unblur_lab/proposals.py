"""What the proposers hand in, with no ranking. So the fits need no score network, and run in no circle."""

from dataclasses import replace

from unblur.arrays import Array
from unblur.measure.free_kernel import polished, sought_kernel
from unblur.measure.proposal import Proposal, furthest_tone, likeliest_tone, other_tones
from unblur.measure.proposers import shake
from unblur.measure.proposers.disc import propose_disc
from unblur.measure.proposers.free import at_half_size, refined, sought, swept, traced
from unblur.measure.proposers.gaussian import propose_gaussian
from unblur.measure.proposers.motion import propose_motion
from unblur.measure.pyramid import Pyramid
from unblur.passes.auto import AutoPasses
from unblur.passes.reduced import ReducedPasses
from unblur.pixels.tone import Tone
from unblur.psf.kernels import anchored, centred, rescaled
from unblur.psf.shake import Shake

from .scenes import Random


def of_its_shape(random: Random, pyramid: Pyramid, situation: str, true: Array) -> Proposal:
    """What the right proposer finds in a frame whose kernel is `true`."""
    proposal = propose_gaussian(pyramid, pyramid.likeliest_level)
    if situation in ("disc", "missed"):
        return propose_disc(pyramid, proposal.level, proposal.tone)
    if situation == "motion":
        return propose_motion(pyramid, proposal.level, proposal.tone)
    if situation not in ("shake", "rest"):
        return proposal
    free = nearly_true(random, true, pyramid, proposal)
    return traced(pyramid, free, 1) if random.random() < 0.6 else free


def unguarded(passes: AutoPasses | ReducedPasses[AutoPasses]) -> AutoPasses | ReducedPasses[AutoPasses]:
    if isinstance(passes, ReducedPasses):
        return replace(passes, passes=_unguarded(passes.passes))
    return _unguarded(passes)


def _unguarded(passes: AutoPasses) -> AutoPasses:
    return replace(passes, hypothesis=replace(passes.hypothesis, support=()))


def searched(random: Random, pyramid: Pyramid, start: Proposal) -> Proposal:
    """One short search, which often fails."""
    reach = int(min(max(2.6 * start.blur.widest + 5, 15) * random.uniform(1, 1.5), pyramid.shortest_side / 5))
    binning = 2 if reach > 22 or pyramid.shortest_side > 500 else 1
    window, paper = pyramid.window(192, binning, start.tone), float(random.choice([0, 0.5, 1.5]))
    kernel = polished(window, sought_kernel(window, reach // binning, paper), 2)
    return _at_either_scale(random, pyramid, start, kernel, binning)


def searched_in_full(random: Random, pyramid: Pyramid, tone: Tone) -> Proposal:
    """One of the real search's starts, and often its last fit."""
    found = sought(pyramid, shake.PAIRS[random.integers(2)][random.integers(2)], tone, 0)
    return refined(pyramid, found) if random.random() < 0.3 else found


def of_a_whole_search(random: Random, pyramid: Pyramid, true: Array | None) -> list[Proposal]:
    """The rivals that the real search sets against one another. `true` is the shake, if there is one."""
    tone = likeliest_tone(pyramid, is_a_shake=True)
    bell = replace(propose_gaussian(pyramid, pyramid.likeliest_level), tone=tone)
    if random.random() < 0.6:
        tone = furthest_tone(tone, is_steeper=random.random() < 0.7)
    first = shake.PAIRS[random.integers(2)][random.integers(2)]
    found = [sought(pyramid, first, tone, int(random.integers(3)))]
    if random.random() < 0.5:
        found.append(swept(pyramid, bell.tone))
    if true is not None:
        kernel = centred(true * (true > 0.004 * true.max()))
        start = replace(bell, blur=Shake(anchored(kernel)), tone=tone if random.random() < 0.6 else bell.tone)
        found += [traced(pyramid, start, 1), refined(pyramid, start, is_quick=True)]
    elif random.random() < 0.4:
        found.append(traced(pyramid, found[0], 1))
    one, other, third = (found[number] for number in random.integers(len(found), size=3))
    tones = other_tones(pyramid, third)
    variants = [at_half_size(one), replace(other, is_rough=True), tones[random.integers(len(tones))], bell]
    return found + [variant for variant in variants if variant and random.random() < 0.6]


def nearly_true(random: Random, true: Array, pyramid: Pyramid, start: Proposal) -> Proposal:
    """Where a search that goes well would end."""
    binning = 2 if pyramid.shortest_side > 500 or (len(true) > 45 and random.random() < 0.5) else 1
    kernel = rescaled(true.clip(0), 1 / binning, len(true) // 2 // binning + 1)
    window = pyramid.window(320, binning, start.tone)
    kernel = polished(window, centred(kernel * (kernel > 0.004 * kernel.max())), int(random.integers(1, 4)))
    return _at_either_scale(random, pyramid, start, kernel, binning)


def _at_either_scale(
    random: Random, pyramid: Pyramid, start: Proposal, kernel: Array, binning: int
) -> Proposal:
    if binning > 1:
        kernel = centred(rescaled(kernel, binning, len(kernel) + 1))
        if random.random() < (0.6 if pyramid.shortest_side > 500 else 0.25):
            return replace(start, blur=Shake(anchored(kernel)), scale=binning)
        kernel = polished(pyramid.window(320, 1, start.tone), kernel, 2)
    return replace(start, blur=Shake(anchored(kernel)))

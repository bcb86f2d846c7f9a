"""The proposers: one file for each kind of blur. The estimator only says which are worth their time."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ...options import Hints
from ...passes.schedule import softness
from ..proposal import Proposal, in_the_next_tone, likeliest_tone
from ..ranking import Ranking
from ..windows import ONE_WAY, coherence
from . import shake
from .depth import propose_depth
from .disc import cautious, propose_disc
from .field import propose_field
from .free import at_half_size, traced
from .gaussian import bell_like, propose_gaussian
from .lamps import propose_trails
from .motion import propose_motion
from .roll import RollSearch

# Below the first chance a shape is not tried, and below the second no free kernel is sought.
_WORTH_A_TRY, _WORTH_A_SEARCH, _LIKELY = 0.13, 0.15, 0.8
# Whatever its chance, one is sought where a blur is wider than this σ, and nothing else gains these dB.
_WIDE, _POOR = 2.5, 1.5
# Once a disc or a streak gains these dB, one is sought only at this chance of a shake, or at a better one
# than their own.
_CLEAR, _MAYBE_BENT = 3.0, 0.4
# A blur with this σ is not worth a search.
_NARROW = 0.75
# One that is wider than this costs too much to try, unless it is the likeliest.
_VAST = 16.0
# A search cannot win if its first step has not reached this share of the best gain, or of this many dB.
_PROMISE, _SOME = 0.6, 0.5
# A roll is fitted where one kernel gains less than these dB, or this share of its mean at its worst place.
_AMPLE, _EVEN = 3.5, 0.5
# A wide disc that gains less than these dB does not quite fit.
_DOUBTFUL = 2.5
# A trial at half the size misses the detail that this loses, so it must gain this share more.
_FLATTERED = 0.35
# Edges that all run one way cannot show a kernel, which then falls behind by up to these dB.
_UNSHOWN = 4.0
# Too large a size and too high a power both draw outlines. So a lower power leads by this times the doubt.
_MILDER = 0.2
_STEPS = shake.STEPS + 3


def propose(ranking: Ranking, hints: Hints) -> Iterator[float]:
    """Add all that is worth a trial. Between the long steps, this yields the share that is done."""
    pyramid = ranking.pyramid
    ranking.add(_formulas(ranking, hints))
    _keep_the_finest_bell(ranking)
    _follow_the_page(ranking)
    _temper_the_bell(ranking)
    is_still = hints.shape == "auto" and pyramid.moved < _WORTH_A_TRY
    is_explained = is_still and ranking.best.forecast.gain > _POOR
    if hints.shape in ("auto", "shake") and not (pyramid.screen or is_explained):
        for trails in ranking.add(propose_trails(pyramid)):
            # In a sharp picture they are more likely things of one shape.
            if pyramid.moved > 1 / 2:
                ranking.attest(trails.proposal.blur)
    is_sought = hints.shape == "shake" or (hints.shape == "auto" and _is_worth_a_search(ranking, hints))
    if is_sought:
        yield from _search(ranking, hints)
    elif hints.shape == "auto" and not ranking.best.proposal.blur.is_round and ranking.best.helps:
        # A streak may bend, or the hand may have changed its speed.
        ranking.add([traced(pyramid, ranking.best.proposal)])
    blur, field = ranking.best.proposal.blur, ranking.best.proposal.field
    # A depth map holds only for the passes that it was drawn with.
    if blur.has_zeros and (field.form != "depth" if field else softness(blur)):
        # Only zeros say more of the tone than the edges did, and a search has asked them already.
        if blur.is_free if field else not (is_sought and blur.is_free):
            ranking.try_other_tones(ranking.best)
        # A wide disc has a cautious form of its own.
        if not (cautious(ranking.best.proposal) and ranking.best.hypothesis.fits_its_zeros):
            ranking.try_variant(ranking.best, replace(ranking.best.proposal, is_rough=True))
    if not field and (coarser := at_half_size(ranking.best.proposal)):
        ranking.try_variant(ranking.best, coarser, -_FLATTERED * abs(ranking.best.forecast.gain))
    leader = ranking.best
    if (calmer := cautious(leader.proposal)) and _is_doubtful(ranking):
        # The leader's trial vouches for it too.
        ranking.swap(leader, ranking.add([replace(calmer, lead=leader.merit / 2)])[0])


def _search(ranking: Ranking, hints: Hints) -> Iterator[float]:
    """For a shake, with a roll or without. The likelier comes first, since it may spare the other."""
    yield 1 / _STEPS
    roll, may_roll = RollSearch(ranking), hints.field != "even"
    if is_roll_first := may_roll and roll.is_likely:
        roll.run()
        yield 2 / _STEPS
    is_likely, gain = ranking.pyramid.moved > _LIKELY or hints.shape == "shake", _gain_to_beat(ranking)
    promise = -float("inf") if is_likely and gain < _POOR else _PROMISE * max(gain, _SOME)
    if is_roll_first and gain > _POOR and ranking.best.proposal.field:
        promise = gain
    for step, _ in enumerate(shake.search(ranking, promise)):
        yield (2 + is_roll_first + step) / _STEPS
        # The first step may have been in a wrong tone, which hides the zeros.
        if step and hints.shape == "auto" and _is_hopeless(ranking, max(gain, _POOR)):
            break
    if hints.shape == "auto":
        ranking.add(bell_like(ranking.best.proposal))
    if may_roll and not is_roll_first and roll.is_possible and _may_have_rolled(ranking):
        roll.run(ranking.best)
        yield 1 - 1 / _STEPS
    if may_roll:
        roll.doubt_even_kernels()
    level = ranking.pyramid.likeliest_level
    doubt = float(np.interp(coherence(level.light[: level.clear]), ONE_WAY, (0, _UNSHOWN)))
    ranking.handicap(lambda entry: entry.proposal.blur.is_free, doubt)


def _formulas(ranking: Ranking, hints: Hints) -> list[Proposal]:
    """The blurs that a few numbers describe."""
    pyramid, shape, found = ranking.pyramid, hints.shape, []
    likeliest, tasks = pyramid.likeliest_level, []
    tone = likeliest_tone(pyramid)
    levels = [level for level in pyramid.distinct_levels if level is likeliest or level.sigma < _VAST]
    for level in levels:
        if shape == "disc" or (
            shape == "auto" and level.widest > _NARROW and level.reading.optics["disc"] > _WORTH_A_TRY
        ):
            tasks.append(partial(propose_disc, pyramid, level, tone))
        if shape == "motion" or (
            shape == "auto"
            and level.widest > _NARROW
            and min(pyramid.moved, level.reading.moved) > _WORTH_A_TRY
        ):
            tasks.append(partial(propose_motion, pyramid, level, tone, hints.angle, hints.size))
    if shape in ("auto", "gaussian"):
        found += [propose_gaussian(pyramid, level) for level in levels]
        if hints.field != "even":
            found += propose_field(pyramid, pyramid.distinct_levels[0], tone, hints.field == "local")
    if shape in ("auto", "disc") and hints.field == "local":
        found += propose_depth(pyramid, tone, ranking.pool)
    return found + list(ranking.pool.map(lambda task: task(), tasks))


def _keep_the_finest_bell(ranking: Ranking) -> None:
    """If it helps and was surely read. A wider one holds the scene's own softness too, and overshoots."""
    bells = [one for one in ranking.entries if not (one.proposal.blur.has_zeros or one.proposal.field)]
    sure = [one.proposal.level.binning for one in bells if one.helps and one.proposal.level.is_sure]
    ranking.give_up(one for one in bells if sure and one.proposal.level.binning > min(sure))


def _follow_the_page(ranking: Ranking) -> None:
    """On paper a field that helps replaces the even bell. Its few trials hardly see the gutter."""
    best = ranking.best if ranking.entries else None
    if not best or best.proposal.field or best.proposal.blur.has_zeros:
        return
    if varying := next((one for one in ranking.entries if one.proposal.is_on_paper and one.helps), None):
        ranking.swap(best, varying)


def _temper_the_bell(ranking: Ranking) -> None:
    """One that may gain, but may also lose, is tried in another tone, and as only roughly right."""
    bell = next((entry for entry in ranking.entries if not entry.proposal.blur.has_zeros), None)
    if not bell or not bell.forecast.least_gain < 0 < bell.forecast.gain:
        return
    if other := in_the_next_tone(bell.proposal):
        doubt = (1 - other.level.reading.confidence) * bell.forecast.gain
        bell = ranking.try_variant(bell, other, _MILDER * doubt * bell.proposal.tone.is_light)
    ranking.try_variant(bell, replace(bell.proposal, is_rough=True))


def _gain_to_beat(ranking: Ranking) -> float:
    """A disc or a streak that the estimator does not see may be a pattern's own, and stops no search."""
    if not ranking.entries:
        return 0.0
    blur, chances = ranking.best.proposal.blur, ranking.best.proposal.level.reading.optics
    is_unseen = blur.has_zeros and not blur.is_free and chances[blur.shape] < _WORTH_A_TRY
    return 0.0 if is_unseen else ranking.best.forecast.gain


def _is_hopeless(ranking: Ranking, to_beat: float) -> bool:
    """Whether nothing speaks for any kernel so far: neither lamps, nor zeros, nor a trial."""
    kernels = [one for one in ranking.entries if one.proposal.blur.is_free]
    return not any(one.is_attested for one in ranking.entries) and all(
        one.hypothesis.explained < 0 and one.forecast.gain < to_beat and not one.helps for one in kernels
    )


def _is_doubtful(ranking: Ranking) -> bool:
    """Whether the leading disc helps, but does not quite fit."""
    hypothesis, forecast = ranking.best.hypothesis, ranking.best.forecast
    fits = forecast.gain > _DOUBTFUL and hypothesis.explained > 0
    return forecast.gain > _SOME and not fits and not hypothesis.grain.is_page


def _may_have_rolled(ranking: Ranking) -> bool:
    """Even under a roll, one kernel gains a little. But the lamps would not all draw it."""
    best = ranking.best.forecast
    if ranking.best.is_attested and best.gain > _POOR:
        return False
    enough = _SOME if ranking.pyramid.moved > 1 / 2 else max(_POOR, best.gain)
    has_moved = any(one.proposal.blur.is_free and one.forecast.gain >= enough for one in ranking.entries)
    return has_moved and (best.gain < _AMPLE or best.worst_gain < _EVEN * best.gain)


def _is_worth_a_search(ranking: Ranking, hints: Hints) -> bool:
    pyramid, best = ranking.pyramid, ranking.best
    widest = max(level.widest for level in pyramid.distinct_levels)
    if best.proposal.blur.is_free:
        return True
    if hints.field == "local":
        return pyramid.moved > _LIKELY
    # A screen's dots read as a shake's ringing, and a free kernel would take on their lattice.
    if pyramid.screen or widest < _NARROW:
        return False
    # A search would turn a sharp texture into thin lines, or undo the pan behind a sharp subject.
    if pyramid.is_partly_sharp:
        return any(entry.proposal.blur.is_free for entry in ranking.entries)
    chances = pyramid.likeliest_level.reading.optics
    if best.proposal.blur.has_zeros and best.forecast.gain > _CLEAR:
        return chances["shake"] > min(_MAYBE_BENT, chances[best.proposal.blur.shape])
    # A streak that helps, but not much, may be a part of a shake.
    if best.helps and not best.proposal.blur.is_round:
        return True
    # A shake that loops reads as a wide blur of uncertain size.
    may_loop = (
        widest > _WIDE and best.forecast.gain < _POOR and pyramid.likeliest_level.reading.confidence < _LIKELY
    )
    return pyramid.moved > _WORTH_A_SEARCH or may_loop

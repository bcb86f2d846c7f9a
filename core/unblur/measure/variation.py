"""Fit a smooth field to the blurs of the patches, no more complicated than they allow."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Array, Box, singles
from ..networks.estimator import PatchReadings
from ..psf.sizes import SizeField
from .paper import may_be_page

_KNOTS = np.linspace(-1, 1, 49)
_RATIOS = np.geomspace(1.2, 12, 17)
_FEWEST_PATCHES = 9
# A reading is off by this much at least, in log σ.
_LEAST_DOUBT, _SURE_ENOUGH = 0.05, 0.25
# A patch may be softer than the field for its subject's sake, so that costs no more than this.
_SOFT_SUBJECT = 3.0
# A field must gain this much in log likelihood, and this much for each patch, and span this ratio.
_EVIDENCE, _EVIDENCE_PER_PATCH, _LEAST_RATIO = 6.0, 0.1, 1.35
# What it costs, for each patch, to say freely whether it is on the subject or behind it.
_FREEDOM = 0.35
# A patch that reads wider shows shading, such as the edges of a book's leaves, and no marks.
_WIDEST_SIGMA = 9.0
# Where the blur changes across a patch, it reads as at this share of the way to its sharper side.
_SHARPER_SIDE = 0.6
# The estimator's own doubt counts by this share, and a patch that shows no marks gets this much more.
_OWN_DOUBT, _NO_MARKS = 0.85, 0.6
# Such patches have about this σ, or this share of the usual contrast.
_SHADING, _FAINT = np.log([0.7 * _WIDEST_SIGMA, _WIDEST_SIGMA]), (0.12, 0.25)
_NEARLY_BLACK = 0.02
# No patch vouches for more than this below or above itself, in log σ.
_BELOW, _ABOVE = 0.1, 0.25
# A photograph's outer parts are often soft by intent, so only this share of their rise is followed.
_UNINTENDED = 0.65
# The forms to try: a lens's powers, a band's middles, widths and powers, and a slope's depths of field.
_LENSES, _MIDDLES, _BANDS = (1.5, 2, 3, 4.5), (-1, 1, *np.linspace(-0.3, 0.3, 7)), np.geomspace(0.1, 1, 7)
_LIFTS, _DEPTHS = (1, 1.4, 2), (0.03, 0.2)


class _Samples(NamedTuple):
    down: Array
    across: Array
    log_sigma: Array
    doubt: Array

    def cost(self, error: Array) -> Array:
        """Minus the log likelihood, with tails long enough for a patch that was read quite wrongly."""
        cost = 2 * np.log1p((error / self.doubt) ** 2 / 3)
        return np.where(error > 0, np.minimum(cost, _SOFT_SUBJECT), cost)

    def level(self, error: Array) -> Array:
        """The likeliest constant along the last axis."""
        level = np.average(error, -1, self.doubt**-2)[..., None]
        for _ in range(5):
            weights = 1 / (3 * self.doubt**2 + (error - level) ** 2)
            level = (weights * error).sum(-1, keepdims=True) / weights.sum(-1, keepdims=True)
        return level


def fit_field(
    readings: PatchReadings, boxes: Sequence[Box], light: Array, picture: Box, anywhere: bool
) -> tuple[float, SizeField] | None:
    """The σ of the sharpest part and the field, or None if one blur should serve for all.

    Unless `anywhere`, a blur is followed only on a page, or towards a lens's corners.
    """
    middles = np.array([(box.y + box.height / 2, box.x + box.width / 2) for box in boxes])
    down, across = (2 * middles / (picture.height, picture.width) - 1).T
    doubt = np.hypot(_OWN_DOUBT * readings.doubt, _LEAST_DOUBT) + _faintness(light)
    doubt += np.interp(readings.log_sigma, _SHADING, (0, _NO_MARKS))
    samples = _Samples(down, across, readings.log_sigma, doubt)
    if np.count_nonzero(samples.doubt < _SURE_ENOUGH) < _FEWEST_PATCHES:
        return None
    aspect, on_page = picture.width / picture.height, may_be_page(light)
    even = float(samples.cost(samples.log_sigma - samples.level(samples.log_sigma)).sum())
    span = _SHARPER_SIDE * np.array([boxes[0].height / picture.height, boxes[0].width / picture.width])
    needed = _EVIDENCE + _EVIDENCE_PER_PATCH * len(boxes)
    cost, form, log_sigmas = _best_form(samples, span, aspect, anywhere or on_page)
    has_subject = _cost_of_two_levels(samples) + needed < cost
    if has_subject or even - cost < needed:
        log_sigmas = _free_form(samples, aspect) if anywhere else None
        form = "free"
    if log_sigmas is None:
        return None
    sure = samples.log_sigma[samples.doubt < _SURE_ENOUGH]
    log_sigmas = log_sigmas.clip(sure.min() - _BELOW, min(sure.max() + _ABOVE, math.log(_WIDEST_SIGMA)))
    ratios = np.exp((log_sigmas - log_sigmas.min()) * (1 if on_page or anywhere else _UNINTENDED))
    if ratios.max() < _LEAST_RATIO:
        return None
    spoke = _spoke(samples, readings.stretch, ratios, aspect) if form == "corners" else 0.0
    return math.exp(log_sigmas.min()), SizeField(ratios, form, spoke, aspect)


def _forms(down: Array, across: Array, aspect: float) -> Iterator[tuple[str, Array]]:
    """Each rises from 0 where the picture is sharpest to about 1."""
    radius = np.hypot(down, across * aspect) / math.hypot(1, aspect)
    for power in _LENSES:
        yield "corners", radius**power
    for position in (down, across):
        for middle in _MIDDLES:
            for width in _BANDS:
                lift = (1 - np.abs(position - middle) / width).clip(0)
                for rise in (*(lift**power for power in _LIFTS), lift**2 * (3 - 2 * lift)):
                    yield "band", rise
    for angle in np.linspace(0, np.pi, 16, endpoint=False):
        along = (across * math.cos(angle) + down * math.sin(angle)) / (abs(math.cos(angle)) + math.sin(angle))
        # The plane of focus may cross the page anywhere.
        for focus in np.linspace(-1, 1, 13):
            for depth in _DEPTHS:
                yield "slope", (np.hypot(along - focus, depth) - depth) / (1 + abs(focus) - depth / 2)


def _best_form(
    samples: _Samples, span: Array, aspect: float, all_forms: bool
) -> tuple[float, str, Array | None]:
    down, across = np.array([[-1, 1, 0, 0], [0, 0, -1, 1]])[..., None] * span[:, None, None]
    names, around = zip(*_forms(samples.down + down, samples.across + across, aspect), strict=True)
    rises = np.min(around, 1)
    count = len(names) if all_forms else names.count("corners")
    errors = singles(samples.log_sigma - np.log1p((_RATIOS[:, None] - 1) * rises[:count, None]))
    quick = samples._replace(doubt=singles(samples.doubt))
    levels = quick.level(errors)
    costs = quick.cost(errors - levels).sum(-1)
    # The more of a kind there are, the likelier one fits by chance.
    costs += np.log([names.count(name) for name in names[:count]])[:, None]
    form, ratio = np.unravel_index(costs.argmin(), costs.shape)
    grid = _forms(*np.meshgrid(_KNOTS, _KNOTS, indexing="ij"), aspect)
    rise = next(rise for number, (_, rise) in enumerate(grid) if number == form)
    return float(costs.min()), names[form], levels[form, ratio] + np.log1p((_RATIOS[ratio] - 1) * rise)


def _cost_of_two_levels(samples: _Samples) -> float:
    """As of a subject and its background."""
    levels = np.percentile(samples.log_sigma, np.linspace(3, 97, 16))
    costs = samples.cost(samples.log_sigma - levels[:, None])
    return float(np.minimum(costs[:, None], costs).sum(-1).min()) + _FREEDOM * len(samples.doubt)


def _free_form(samples: _Samples, aspect: float) -> Array:
    """A mean of the patches nearby, in which the surer count more. So blank parts follow the rest."""
    squares = (_KNOTS[:, None, None] - samples.down) ** 2 + ((_KNOTS[:, None] - samples.across) * aspect) ** 2
    spacing = 4 * aspect / len(samples.doubt)
    weights = (1 + squares / spacing) ** -5 / samples.doubt**2
    return (weights * samples.log_sigma).sum(-1) / weights.sum(-1)


def _spoke(samples: _Samples, stretch: Array, ratios: Array, aspect: float) -> float:
    rows, columns = (np.abs(_KNOTS - part[:, None]).argmin(1) for part in samples[:2])
    rise = np.log(ratios[rows, columns]) / np.log(ratios.max())
    along = (stretch * np.exp(-2j * np.arctan2(-samples.down, samples.across * aspect))).real
    weights = rise / samples.doubt**2
    return float(2 * (weights @ along) / (weights @ rise + 1e-9))


def _faintness(light: Array) -> Array:
    """More doubt for patches with far less contrast than most: what shows through from the back is soft."""
    sparse = np.abs(light[..., ::3, ::3]).mean(1).reshape(len(light), -1) + _NEARLY_BLACK
    contrast = np.log(np.percentile(sparse, 95, axis=1) / np.percentile(sparse, 1, axis=1))
    return np.interp(contrast / (np.percentile(contrast, 70) + 1e-6), _FAINT, (_NO_MARKS, 0))

"""Measure the blur in one region of a picture."""

from dataclasses import replace

import numpy as np

from ..arrays import Box
from ..cores import one_matrix_thread
from ..errors import ArgumentError
from ..hypothesis import GIVEN_ERROR
from ..options import Hints
from ..pixels.picture import Picture
from ..psf.gaussian import Gaussian
from .estimate import Watch, measure
from .patches import Overview
from .profile import straight_profile
from .profile_fit import fit_feature
from .result import Estimate

_FEATURE_SIDE = 256
_SMALLEST_SIDE = 6
# A region has moved by itself where the rest has less than this share of its blur.
_MOVED_ALONE = 0.3
NO_HINTS = Hints()
_MOST_NOISE = 0.05  # in light


@one_matrix_thread()
def measure_in(
    picture: Picture, region: Box | None, hints: Hints = NO_HINTS, watch: Watch | None = None
) -> Estimate:
    """The blur of `region`, or of everything, with the noise of the whole picture."""
    if region is None:
        return measure(picture, hints, watch)
    if not region.area or region.overlap(picture.box) != region:
        size = "{}×{}".format(*picture.box[2:])
        raise ArgumentError(f"the region {','.join(map(str, region))} must lie within the {size} picture.")
    part, whole = (
        picture.cropped(region),
        measure(picture, Hints(negative=hints.negative, is_given=True)),
    )
    if min(region.width, region.height) >= _SMALLEST_SIDE and hints.shape in ("auto", "gaussian"):
        grey = part.light(Overview(part).best_boxes(_FEATURE_SIDE, 1)[0]).mean(0)
        profile = (
            straight_profile(grey, min(whole.grain.total_light, _MOST_NOISE)) if np.ptp(grey) > 1e-5 else None
        )
        if profile and (feature := fit_feature(profile, *Overview(picture).percentiles(0.5, 99))):
            blur = Gaussian(feature.sigma, feature.sigma)
            return replace(
                whole.without_zeros(),
                blur=blur,
                confidence=feature.confidence,
                feature=feature.name,
                model_error=GIVEN_ERROR,
                support=(),
                is_measured=False,
            )
    found = measure(part, hints._replace(field="even"), watch, wants_focus=True)
    if not found.blur or not whole.blur:
        return found
    found = _in_the_whole(found, whole, region)
    return replace(found, rivals=tuple(_in_the_whole(rival, whole, region) for rival in found.rivals))


def _in_the_whole(found: Estimate, whole: Estimate, region: Box) -> Estimate:
    assert found.blur
    tone = replace(found.tone, black=whole.tone.black, white=whole.tone.white)
    # The passes must be told the noise as the blurred part shows it, if that is large enough to tell.
    grain = whole.grain.with_detail_of(
        found.grain, noise_too=min(region.width, region.height) >= _FEATURE_SIDE // 2
    )
    has_moved_alone = not found.blur.is_round and whole.sharpest < _MOVED_ALONE * found.blur.widest
    return replace(
        found,
        grain=grain,
        tone=tone,
        turn=whole.turn,
        confined=region if has_moved_alone else None,
        untried=None,
    )

"""Propose a round blur whose size varies smoothly, as on a page or towards a lens's corners."""

import numpy as np

from ...networks.estimator import read_picture
from ...pixels.tone import Tone
from ...psf.disc import Disc
from ..paper import shows_one_white
from ..proposal import Proposal
from ..pyramid import Pyramid
from ..survey import Survey
from ..variation import fit_field
from .gaussian import stretched

# The lead of a field on paper, and of a gutter. That gains more than the few trials in it foretell.
_ON_PAPER, _GUTTER = 0.7, 1.4


def propose_field(pyramid: Pyramid, level: Survey, tone: Tone, anywhere: bool) -> list[Proposal]:
    found = fit_field(level.patches, level.boxes, level.light, pyramid.picture.box, anywhere)
    if not found:
        return []
    sigma, field = found
    # The noise and the blur's profile show best where it is wide.
    sharper = level.patches.log_sigma <= np.median(level.patches.log_sigma)
    softer = ~sharper & (level.patches.doubt <= np.percentile(level.patches.doubt[~sharper], 70))
    soft = read_picture(level.features.of(softer))
    # A mixture of sizes looks like a skirt.
    blur = stretched(
        sigma * level.binning, 0 if field.spoke else level.reading.stretch / 2, min(soft.skirt, 0)
    )
    is_band = field.form == "band"
    # A dense engraving shows no bare paper.
    is_on_paper = pyramid.grain(level, tone).is_page or (
        is_band and not anywhere and shows_one_white(level.light[sharper])
    )
    shaped = Disc.of_size(blur.size) if field.is_defocus and is_on_paper else blur
    noise, lead = soft.boosted * level.binning / 255, is_on_paper * (_GUTTER if is_band else _ON_PAPER)
    return [Proposal(shaped, level, tone, field, noise=noise, lead=lead, is_on_paper=is_on_paper)]

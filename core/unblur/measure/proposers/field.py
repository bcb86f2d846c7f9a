"""Propose a round blur whose size varies smoothly, as on a page or towards a lens's corners."""

import numpy as np

from ...networks.estimator import read_picture
from ...pixels.tone import Tone
from ...psf.disc import Disc
from ..proposal import Proposal
from ..pyramid import Pyramid
from ..survey import Survey
from ..variation import fit_field
from .gaussian import stretched

# The lead of a field on paper, where no blur is meant to be. Few trials fall into a gutter.
# A dense engraving shows no bare paper, and gets the first.
_ON_A_PAGE = {False: 0.55, True: 0.7}


def propose_field(pyramid: Pyramid, level: Survey, tone: Tone, anywhere: bool) -> list[Proposal]:
    found = fit_field(level.patches, level.boxes, level.light, pyramid.picture.box, anywhere)
    if not found:
        return []
    sigma, field = found
    # The noise and the blur's profile show best where it is wide.
    softer = level.patches.log_sigma > np.median(level.patches.log_sigma)
    softer &= level.patches.doubt <= np.percentile(level.patches.doubt[softer], 70)
    soft = read_picture(level.features.of(softer))
    # A mixture of sizes looks like a skirt.
    blur = stretched(
        sigma * level.binning, 0 if field.spoke else level.reading.stretch / 2, min(soft.skirt, 0)
    )
    is_page = pyramid.grain(level, tone).is_page
    lead = _ON_A_PAGE[is_page] if is_page or (field.form == "band" and not anywhere) else 0.0
    shaped = Disc.of_size(blur.size) if field.is_defocus and is_page else blur
    return [Proposal(shaped, level, tone, field, noise=soft.boosted * level.binning / 255, lead=lead)]

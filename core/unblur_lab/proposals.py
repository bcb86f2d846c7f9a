"""What the proposers hand in, with no ranking. So the fits need no score network, and run in no circle."""

from dataclasses import replace

from unblur.arrays import Array
from unblur.hypothesis import Hypothesis
from unblur.measure.free_kernel import polished, sought_kernel
from unblur.measure.proposal import Proposal, completed
from unblur.measure.proposers.disc import propose_disc
from unblur.measure.proposers.gaussian import propose_gaussian
from unblur.measure.proposers.motion import propose_motion
from unblur.measure.pyramid import Pyramid, read_pyramid
from unblur.pixels.curve import SRGB
from unblur.pixels.picture import Picture
from unblur.psf.kernels import anchored, centred, rescaled
from unblur.psf.shake import Shake

from .scans import Scan
from .scenes import Random


def likely_winner(random: Random, scan: Scan, shape: str) -> Hypothesis | None:
    """The hypothesis of this shape, unguarded. None where the scan holds no evidence."""
    pyramid = read_pyramid(Picture.of(scan.pixels, SRGB), bool(scan.power < 0 and random.random() < 0.5))
    if not isinstance(pyramid, Pyramid):
        return None
    proposal = propose_gaussian(pyramid, pyramid.likeliest_level)
    if shape in ("disc", "motion"):
        proposal = (propose_disc if shape == "disc" else propose_motion)(
            pyramid, proposal.level, proposal.tone
        )
    elif shape == "shake":
        proposal = nearly_true(random, scan.kernel, pyramid, proposal)
    return replace(completed(pyramid, proposal), support=())


def searched(random: Random, pyramid: Pyramid, start: Proposal) -> Proposal:
    """One short search, which often fails."""
    reach = int(min(max(2.6 * start.blur.widest + 5, 15) * random.uniform(1, 1.5), pyramid.shortest_side / 5))
    binning = 2 if reach > 22 or pyramid.shortest_side > 500 else 1
    window, paper = pyramid.window(192, binning, start.tone), float(random.choice([0, 0.5, 1.5]))
    kernel = polished(window, sought_kernel(window, reach // binning, paper), bool(paper), 2)
    return _at_either_scale(random, pyramid, start, kernel, binning, bool(paper))


def nearly_true(random: Random, true: Array, pyramid: Pyramid, start: Proposal) -> Proposal:
    """Where a search that goes well would end."""
    binning = 2 if pyramid.shortest_side > 500 or (len(true) > 45 and random.random() < 0.5) else 1
    kernel = rescaled(true.clip(0), 1 / binning, len(true) // 2 // binning + 1)
    window, on_paper = (
        pyramid.window(320, binning, start.tone),
        pyramid.grain(start.level, start.tone).is_page,
    )
    kernel = polished(
        window, centred(kernel * (kernel > 0.004 * kernel.max())), on_paper, int(random.integers(1, 4))
    )
    return _at_either_scale(random, pyramid, start, kernel, binning, on_paper)


def _at_either_scale(
    random: Random, pyramid: Pyramid, start: Proposal, kernel: Array, binning: int, on_paper: bool
) -> Proposal:
    if binning > 1:
        kernel = centred(rescaled(kernel, binning, len(kernel) + 1))
        if random.random() < (0.6 if pyramid.shortest_side > 500 else 0.25):
            return replace(start, blur=Shake(anchored(kernel)), scale=binning)
        kernel = polished(pyramid.window(320, 1, start.tone), kernel, on_paper, 2)
    return replace(start, blur=Shake(anchored(kernel)))

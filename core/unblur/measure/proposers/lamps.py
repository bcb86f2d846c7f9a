"""Propose kernels from lamps' trails, each of which is a picture of the kernel (Hu and others 2014)."""

import numpy as np

from ...arrays import Array, Box, blown, box_mean, singles
from ...fourier import filtered, kernel_spectrum
from ...passes.neighbourhood import extreme
from ...psf.disc import disc_kernel
from ...psf.kernels import anchored, centred, connected, correlation, less
from ...psf.shake import Shake
from ..proposal import Proposal, likeliest_tone
from ..pyramid import Pyramid

_LAMPS, _REACH = 30, 56
# A lamp's trail is this many times as bright as its ground, and its faint parts have this share of its peak.
_BRIGHT, _FAINT = 3.0, 0.1
# A trail is at least this long, and so many times as long as it is thick. Or it may be the lamp itself.
_SHORTEST, _THIN = 9, 2.5
# So many trails must be this alike, since a bright thing of that shape would not stand all over the picture.
_AGREEING, _ALIKE = 3, 0.85
# The radius that even a point's trail has.
_OWN_RADIUS, _THINNING_ROUNDS = 1.3, 40


def propose_trails(pyramid: Pyramid) -> list[Proposal]:
    """Trails that are too long for their squares are sought at half the size."""
    points, scale = pyramid.overview.brightest_points(_LAMPS, _BRIGHT), pyramid.oversampling
    return _agreed(pyramid, points, scale) or (
        _agreed(pyramid, points, 2 * scale) if pyramid.moved > 1 / 2 else []
    )


def _agreed(pyramid: Pyramid, points: list[tuple[int, int]], scale: int) -> list[Proposal]:
    level = pyramid.likeliest_level
    boxes = [Box(x, y, scale, scale).grown(_REACH * scale) for x, y in points]
    tone = likeliest_tone(pyramid)
    found = (
        _trail(tone.spanned(pyramid.light(box, scale)))
        for box in boxes
        if box.overlap(pyramid.picture.box) == box
    )
    trails = [trail for trail in found if trail is not None]
    if len(trails) < _AGREEING:
        return []
    matches = [[correlation(one, other) for other in trails] for one in trails]
    best = max(matches, key=lambda row: sum(max(likeness - _ALIKE, 0) for likeness, _ in row))
    alike = [(one, shift) for one, (likeness, shift) in zip(trails, best, strict=True) if likeness > _ALIKE]
    if len(alike) < _AGREEING:
        return []
    kernel = np.zeros((6 * _REACH + 1,) * 2)
    for trail, shift in alike:
        kernel += np.roll(np.pad(trail, 3 * _REACH - len(trail) // 2), shift, (0, 1)) / len(alike)
    kernel = _thinned(centred(kernel * (kernel > _FAINT * kernel.max())))
    return [Proposal(Shake(anchored(kernel, scale)).scaled(scale), level, tone, scale=scale)]


def _thinned(trail: Array) -> Array:
    """A trail is as thick as its lamp. Richardson-Lucy takes that disc out again."""
    lit = singles(trail > trail.max() / 3)
    # A long band has twice as much area, for its outline, as it is wide.
    radius = lit.sum() / np.hypot(*np.gradient(box_mean(np.pad(lit, 3), 1))).sum()
    lamp = disc_kernel(max(less(radius, _OWN_RADIUS), _OWN_RADIUS / 2))
    trail = singles(np.pad(trail, len(lamp)))
    response, found = kernel_spectrum(lamp, trail.shape), trail[None]
    for _ in range(_THINNING_ROUNDS):
        found = found * filtered(trail / np.maximum(filtered(found, response), 1e-7), response).clip(0)
    return np.asarray(found[0] * (found[0] > _FAINT**2 * found.max()))


def _trail(light: Array) -> Array | None:
    """The kernel that the lamp in the middle of C×H×W light has drawn, if it stands clear."""
    grey = light.mean(0)
    smooth = box_mean(grey, 1)
    # What is left once all that is thin has been opened away.
    ground = extreme(extreme(np.pad(smooth, 12, "edge"), 6, np.minimum), 6, np.maximum)[12:-12, 12:-12]
    above, seed = smooth - ground, np.pad([[True]], _REACH)
    lit = connected(above > 2 * _FAINT * above[_REACH, _REACH], seed)
    if not lit.any() or above[lit].max() < (_BRIGHT - 1) * np.median(ground[lit]):
        return None
    lit = connected(above > _FAINT * above[lit].max(), lit)
    if not lit.any() or lit[1:-1, 1:-1].sum() < lit.sum() or blown(light)[lit].mean() > 1 / 2:
        return None
    trail = Shake(centred((grey - ground).clip(0) * lit + 1e-9 * lit))
    return trail.trail if trail.length > max(_SHORTEST, _THIN * trail.thickness) else None

"""Frames so large that a kernel is fitted in one part and tried in another, and a long shake fits in."""

import numpy as np

from unblur.arrays import Array, singles

from .camera import at_night
from .frames import Exposure, Frame, recorded, shaken_and_rolled
from .optics import combined, convolve, defocused, disc, gaussian, resting_shake, shake, streak
from .scenes import Random, clouds, log_uniform

SIDE = 768
# How often each depth of field and each way to hold the camera is drawn.
_DEPTHS = {"flat": 0.4, "portrait": 0.42, "deep": 0.18}
_HANDS = {"shake": 0.55, "rest": 0.13, "roll": 0.1, "pan": 0.06, "still": 0.08, "missed": 0.08}
_UNMOVED = {"flat": "sharp", "portrait": "subject", "deep": "depth"}


def wide_frame(random: Random, subject: Array, ground: Array) -> Frame:
    """Of one scene before another. Their own depth of field is meant to be there."""
    subject, ground = _widened(random, subject), _widened(random, ground)
    depth, hand = (str(random.choice(list(shares), p=list(shares.values()))) for shares in (_DEPTHS, _HANDS))
    if depth == "portrait" and random.random() < 0.6:
        # A face has less contrast than the lights behind it.
        subject = subject + random.uniform(0.3, 0.8) * (convolve(subject, gaussian(12)) - subject)
    if random.random() < 0.15:
        subject, ground = at_night(random, subject), at_night(random, ground)
    nearness = clouds(random, SIDE, 3.4)
    cover = convolve(singles(nearness > np.percentile(nearness, random.uniform(40, 80))), gaussian(0.7))
    behind = _behind(random, depth, hand)
    in_focus, meant = (
        part + cover[..., None] * (subject - part) for part in (ground, convolve(ground, behind))
    )
    if depth == "deep":
        away, widest = np.abs(clouds(random, SIDE, 3.4) - random.normal(0, 0.7)), log_uniform(random, 2, 9)
        meant = defocused(meant, widest * away / np.percentile(away, 90), np.linspace(0, widest, 5), -0.3)
    lens = gaussian(random.uniform(0.1, 0.9))
    if hand in ("pan", "still"):
        situation = "pan" if hand == "pan" else _UNMOVED[depth]
        return recorded(
            random, Exposure(situation, convolve(meant, lens), meant, combined(behind, lens)), in_focus
        )
    if hand == "missed":
        kernel = combined(disc(log_uniform(random, 2.5, 12), random.uniform(-0.5, 0.3)), lens)
        return recorded(random, Exposure(hand, convolve(meant, kernel), meant, kernel), meant)
    meant = convolve(meant, lens)
    if hand == "roll":
        return recorded(random, shaken_and_rolled(random, meant, 1.5), meant)
    longest = 30 if depth != "flat" and random.random() < 0.6 else 80
    kernel = (shake if hand == "shake" else resting_shake)(random, log_uniform(random, longest / 4, longest))
    return recorded(random, Exposure(hand, convolve(meant, kernel), meant, kernel), meant)


def _behind(random: Random, depth: str, hand: str) -> Array:
    if hand == "pan":
        return streak(log_uniform(random, 10, 70), random.normal(0, 8))
    return disc(log_uniform(random, 2, 14), random.uniform(-0.8, 0.3)) if depth == "portrait" else gaussian(0)


def _widened(random: Random, scene: Array) -> Array:
    spare = SIDE - len(scene)
    padding = [(before, spare - before) for before in random.integers(spare + 1, size=2).tolist()]
    light = np.broadcast_to(np.rot90(scene, int(random.integers(4))), (len(scene), len(scene), 3))
    return singles(np.pad(light, [*padding, (0, 0)], "symmetric") * log_uniform(random, 0.7, 1.4))

"""The frames that the fusion network learns from, each with the hypotheses that might win on it.

The real proposers measure each frame, so the errors are those that Unblur really makes.
"""

from dataclasses import replace

import numpy as np

from unblur.arrays import Array, singles
from unblur.hypothesis import FIELD_ERROR, GIVEN_ERROR, Hypothesis
from unblur.measure.proposal import completed, other_tones
from unblur.measure.pyramid import Pyramid, read_pyramid
from unblur.pixels.curve import SRGB
from unblur.pixels.picture import Picture
from unblur.psf.gaussian import Gaussian
from unblur.psf.kernels import centred
from unblur.psf.shake import Shake

from .frames import Frame, any_frame, pasted, scanned_frame
from .optics import convolve, disc, gaussian
from .proposals import of_its_shape
from .recording import grain, to_bytes, to_levels, to_light
from .scans import any_scan, careful_scan, plain_scan, small_print_scan
from .scenes import Random, clouds, log_uniform

SMALL_PRINT, NEGATIVE_FILM = "small print", "negative"
# How often the user gives the very kernel.
_EXACT = {"shake": 0.25, "rest": 0.15, "motion": 0.15, "disc": 0.12, "gaussian": 0.04}


def fusion_frame(random: Random, kind: str, scene: Array) -> Frame:
    if kind == SMALL_PRINT:
        return scanned_frame(small_print_scan(random, len(scene)))
    if kind == NEGATIVE_FILM:
        return _inverted(random, scene)
    if random.random() < 0.08:
        # Light marks on a dark ground.
        scene = to_light(np.percentile(levels := to_levels(scene), 99) * random.uniform(1, 1.4) - levels)
    if kind in ("print", "handwriting") and random.random() < 0.15:
        scene = _with_ripples(random, scene)
    choice = random.random()
    if kind == "print" and random.random() < 0.3:
        frame = _nearly_lost(random, scene)
    elif choice < 0.55:
        frame = scanned_frame((careful_scan if choice < 0.3 else any_scan)(random, scene, 6))
    else:
        frame = any_frame(random, kind, scene, 2 if random.random() < 0.1 else 1, is_even=choice < 0.95)
    if random.random() < 0.1:
        coarse = grain(random, (*frame.pixels.shape[:2], 1), widest=3) * log_uniform(random, 1.5, 6)
        frame = replace(frame, pixels=to_bytes(frame.pixels + coarse))
    return pasted(random, frame) if random.random() < 0.04 else frame


def likely_winners(random: Random, frame: Frame) -> list[Hypothesis]:
    """One blur in one or two tones. None where the frame holds no evidence."""
    pyramid = read_pyramid(
        Picture.of(frame.pixels, SRGB), frame.situation == NEGATIVE_FILM and random.random() < 0.6
    )
    if not isinstance(pyramid, Pyramid):
        return []
    is_exact = random.random() < _EXACT.get(frame.situation, 0)
    is_missed = random.random() < (0.2 if frame.situation == "disc" else 0.05)
    proposal = of_its_shape(random, pyramid, "" if is_exact or is_missed else frame.situation, frame.kernel)
    if random.random() < (0.15 if proposal.blur.has_zeros else 0.04):
        proposal = replace(proposal, is_rough=True)
    # With no guard there are fewer passes.
    found = replace(completed(pyramid, proposal), leniency=1 if random.random() < 0.5 else np.inf)
    if is_exact:
        return [_given(found, Shake(centred(frame.kernel.clip(0))), GIVEN_ERROR / 2)]
    if random.random() < (0.5 if frame.situation in ("sharp", "subject") else 0.07):
        is_guess = frame.situation in ("sharp", "subject")
        sigma = random.uniform(0.8, 3) if is_guess else proposal.blur.sigma * np.exp(random.normal(0, 0.15))
        return [_given(found, Gaussian(sigma, sigma), GIVEN_ERROR)]
    if proposal.blur.is_round and random.random() < 0.1:
        # A scene is too small for a field, so these get a field's error by chance.
        blur = proposal.blur.scaled(np.exp(random.normal(0, 0.05)))
        found = replace(found, blur=blur, model_error=FIELD_ERROR, is_local=True).without_zeros()
    others = other_tones(pyramid, proposal) or [proposal]
    tones = [proposal.tone, others[random.integers(len(others))].tone]
    return [replace(found, tone=tone, grain=pyramid.grain(proposal.level, tone)) for tone in tones]


def _given(found: Hypothesis, blur: Gaussian | Shake, model_error: float) -> Hypothesis:
    return Hypothesis(blur, found.grain, found.tone, model_error=model_error)


def _with_ripples(random: Random, page: Array) -> Array:
    """A page that holds a picture of smooth ripples, as of cloth or water. They are no blurred lines."""
    side = len(page)
    down, across = np.mgrid[:side, :side]
    angle = random.uniform(0, np.pi) if random.random() < 0.6 else random.integers(2) * np.pi / 2
    phase = (np.cos(angle) * down + np.sin(angle) * across) * 2 * np.pi / log_uniform(random, 6, 24)
    ripples = np.sin(phase + clouds(random, side, 3) * log_uniform(random, 0.05, 4))
    swell = (random.uniform(0.3, 1) + 0.4 * clouds(random, side, 3)).clip(0, 1) * random.uniform(0.1, 0.5)
    inside = np.rot90(across < side * random.uniform(0.3, 0.55), int(random.integers(4)))
    picture = np.percentile(page, 90, (0, 1)) * random.uniform(0.3, 0.7) * (1 + swell * ripples)[..., None]
    return singles(np.where(inside[..., None], picture, page))


def _inverted(random: Random, scene: Array) -> Frame:
    """A negative that was blurred in the scanner, and then turned into a positive."""
    light = scene.mean(2, keepdims=True) if random.random() < 0.6 else scene
    power, fog = -random.uniform(0.45, 0.85), log_uniform(random, 0.015, 0.05)
    kernel = gaussian(log_uniform(random, 0.9, 2.8))
    soft = convolve((light + fog) ** power, kernel) ** (1 / power) - fog
    scan = plain_scan(random, NEGATIVE_FILM, soft, gaussian(0))
    return scanned_frame(replace(scan, truth=to_levels(light), kernel=kernel))


def _nearly_lost(random: Random, page: Array) -> Frame:
    """A clean scan of type whose strokes the blur has joined."""
    light = page.mean(2, keepdims=True)
    is_disc = random.random() < 0.35
    kernel = disc(log_uniform(random, 6, 22)) if is_disc else gaussian(random.uniform(2.2, 4.2))
    return scanned_frame(plain_scan(random, "disc" if is_disc else "gaussian", light, kernel))

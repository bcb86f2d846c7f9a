"""A preview's tiles are kept for the next one."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from unblur.arrays import Box
from unblur.passes import remembered
from unblur.passes.remembered import RememberedPasses
from unblur.passes.sharpen import SharpenPasses
from unblur.passes.tiles import run_passes
from unblur.pixels.curve import SRGB
from unblur.pixels.picture import Picture

PICTURE = Picture.of(np.random.default_rng(0).integers(256, size=(600, 600, 3), dtype=np.uint8), SRGB)
PASSES, SIDE = SharpenPasses(30, 2), 256
boxes = st.builds(Box, *[st.integers(0, 300)] * 2, *[st.integers(1, 300)] * 2)


@given(st.lists(st.tuples(st.floats(0.1, 2), boxes), min_size=2, max_size=4))
def test_kept_tiles_give_what_new_ones_would(previews):
    kept = RememberedPasses(PASSES)
    for preview in previews:
        assert np.array_equal(run_passes(PICTURE, kept, *preview), run_passes(PICTURE, PASSES, *preview))


def test_only_tiles_that_are_new_or_long_unused_are_filtered(monkeypatch):
    places, apply = [], SharpenPasses.apply
    monkeypatch.setattr(SharpenPasses, "apply", lambda *given: places.append(given[2]) or apply(*given))
    monkeypatch.setattr(remembered, "_KEPT_BYTES", 2 * 12 * SIDE**2)
    kept, counts = RememberedPasses(PASSES), []
    for strength, x, y in [
        (1, 0, 0),
        (0.5, 0, 0),
        (1, 300, 0),
        (1, 9, 9),
        (1, 0, 300),
        (1, 0, 0),
        (1, 300, 0),
    ]:
        run_passes(PICTURE, kept, strength, Box(x, y, 50, 50), side=SIDE)
        counts.append(len(places))
    assert counts == [1, 1, 2, 2, 3, 3, 4]

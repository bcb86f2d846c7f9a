"""A picture's noise, and its own detail to weigh that against."""

import math
from dataclasses import dataclass, replace

# The (down, across) frequencies of a halftone screen.
Peaks = tuple[tuple[float, float], ...]
# Noise goes as a power of the stored value plus this.
NOISE_TOE = 0.1


@dataclass(frozen=True)
class Grain:
    """The defaults suit a clean page."""

    levels: float = 0.5  # in one channel, in 8-bit levels
    growth: float = 0.0  # `levels` goes as (stored value + NOISE_TOE) to this power
    value: float = 0.7  # the stored value, with white at 1, at which `levels` holds
    boosted: float = 0.002  # in the lightness of grey, at the frequencies that a correction boosts
    total_light: float = math.inf  # `levels` in light, where that is known
    brightness: float = 0.5  # of the measured parts, in grey light
    contrast: float = 0.1  # their standard deviation, in what the blur mixed
    colourful: bool = False  # whether most of the detail lies in colour, not in grey
    screen: Peaks = ()
    # The correction goes by sRGB's values, so that it does not matter how the light is stored.
    levels_per_srgb: float = 1.0
    srgb_growth: float = 0.0
    is_page: bool = False  # marks on paper
    paper: float = 0.0  # as `boosted`, at the lower frequencies of its fibres and stains

    def with_detail_of(self, part: "Grain", *, noise_too: bool) -> "Grain":
        boosted = part.boosted if noise_too else self.boosted
        return replace(self, boosted=boosted, brightness=part.brightness, contrast=part.contrast)

    def with_levels(self, levels: float) -> "Grain":
        """Noise of the same kind, but this strong."""
        per_level = min(max(self.boosted / max(self.levels, 0.1), 0.002), 0.012)
        return replace(self, levels=levels, paper=0.0, boosted=per_level * max(levels, 0.1))

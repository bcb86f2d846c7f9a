"""Real scenes for the fits: photographs from Debian's packages, whose licences suit the GPL."""

from functools import lru_cache
from pathlib import Path

import numpy as np
from PIL import Image

from unblur.arrays import Array

from .optics import convolve, gaussian
from .recording import to_light
from .scenes import Random, log_uniform

PACKAGES = "lomiri-wallpapers-16.04 mate-backgrounds plasma-workspace-wallpapers palapeli-data tuxpaint-data"
_LOMIRI, _MATE = "backgrounds/{}.jpg", "backgrounds/mate/nature/{}.jpg"
_PLASMA = "wallpapers/{}/contents/images/2560x1600.jpg"
_PUZZLE, _TEMPLATE = "palapeli/collection/{}.jpg", "tuxpaint/templates/{}.jpg"
# docs/code.md credits their makers. The paths lie in /usr/share.
FITTED = (
    *map(_LOMIRI.format, ("Bridge_by_Sander_Klootwijk", "Dragonfly_by_Bolly", "Wine_by_Jakkub_Mede")),
    *map(_LOMIRI.format, ("Picture_0B_by_freespace", "seeding_by_Clements_Engelhardt")),
    *(_LOMIRI.format(f"{name}_by_Peter_Nerlich") for name in ("free", "greentock")),
    *(_LOMIRI.format(f"{name}_by_Aitzol_Berasategi") for name in ("aitzgorri", "friends", "life", "sunset")),
    *map(_MATE.format, ("Aqua", "Dune", "Garden", "LadyBird", "RainDrops", "Storm", "TwoWings", "Wood")),
    "backgrounds/mate/abstract/Elephants_5640x3172.jpg",
    *map(_PLASMA.format, ("BytheWater", "ColorfulCups", "EveningGlow", "Grey", "Kite", "OneStandsOut")),
    _PLASMA.format("summer_1am"),
    *map(_PUZZLE.format, ("castle-maintenon", "cincinnati-bridge", "citrus-fruits")),
    _PUZZLE.format("panther-chameleon-female"),
    *map(_TEMPLATE.format, ("burnt_bark", "cliff", "corn_maze", "lighthouse", "mossy_bark", "mudstone")),
    *map(
        _TEMPLATE.format, ("ocean_splash", "ocean_waves", "redwoods_above", "rocks", "sheep", "spiders_web")
    ),
    *map(_TEMPLATE.format, ("sun_behind_leaves", "trees_at_dusk", "wool_mill_machine")),
)
HELD_OUT = (
    *map(_LOMIRI.format, ("Picture_1A_by_freespace", "picosdeeuropa_by_Aitzol_Berasategi")),
    _MATE.format("YellowFlower"),
    *map(_PLASMA.format, ("ColdRipple", "FallenLeaf", "Path")),
    _PUZZLE.format("european-honey-bee"),
    *map(_TEMPLATE.format, ("mossy_log", "trees_above")),
)
# A photograph counts as sharp only once it is reduced this much, or if it is small, to this height.
_LEAST_REDUCTION, _SHARP_HEIGHT = 2.2, 520
# The σ to which an edge is blurred, to see how much of its slope is left.
_REBLUR = 1.5


def any_photograph(
    random: Random, side: int, folder: Path, is_held_out: bool, is_close: bool = False
) -> Array:
    """The H×W×3 light of a square that holds some detail. With `is_close` it is hardly reduced."""
    whole = _opened(folder / str(random.choice(HELD_OUT if is_held_out else FITTED)))
    most = min(whole.size) / side
    least = np.clip(min(whole.size) / _SHARP_HEIGHT, 1, _LEAST_REDUCTION)
    length = side * log_uniform(random, min(least, most), most)
    length = min(side * log_uniform(random, 1, _LEAST_REDUCTION), length) if is_close else length
    corners = random.random((3, 2)) * (np.array(whole.size) - length).clip(0)
    crops = [
        np.asarray(
            whole.resize((side, side), Image.Resampling.LANCZOS, (x, y, x + length - 1, y + length - 1))
        )
        for x, y in corners.tolist()
    ]
    return to_light(max(crops, key=lambda crop: float(np.diff(crop / 1, axis=0).std())).astype(np.float32))


def edge_sigmas(light: Array, side: int) -> Array:
    """The σ of the steepest edges in each square of H×W×3 light, after Zhuo and Sim (2011)."""
    grey, count = np.sqrt(light.mean(2)), len(light) // side

    def steepest(plane: Array) -> Array:
        slopes = np.hypot(*np.gradient(plane))[: count * side, : count * side]
        return np.percentile(slopes.reshape(count, side, count, side), 99.5, (1, 3)) + 1e-4

    ratios = steepest(grey) / steepest(convolve(grey, gaussian(_REBLUR)))
    return _REBLUR / np.sqrt(np.maximum(ratios**2 - 1, 0.05))


@lru_cache(maxsize=len(FITTED) + len(HELD_OUT))
def _opened(path: Path) -> Image.Image:
    if not path.exists():
        raise SystemExit(f"{path} is missing. Install Debian's {PACKAGES}.")
    return Image.open(path).convert("RGB")

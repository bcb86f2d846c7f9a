"""Real scenes for the fits: photographs from Debian's packages, whose licences suit the GPL.

apt-get install lomiri-wallpapers-16.04 mate-backgrounds plasma-workspace-wallpapers
"""

from functools import lru_cache
from pathlib import Path

import numpy as np
from PIL import Image

from unblur.arrays import Array

from .recording import to_light
from .scenes import Random, log_uniform

PACKAGES = ("lomiri-wallpapers-16.04", "mate-backgrounds", "plasma-workspace-wallpapers")
_LOMIRI, _MATE = "backgrounds/{}.jpg", "backgrounds/mate/nature/{}.jpg"
_PLASMA = "wallpapers/{}/contents/images/2560x1600.jpg"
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
)
HELD_OUT = (
    *map(_LOMIRI.format, ("Picture_1A_by_freespace", "picosdeeuropa_by_Aitzol_Berasategi")),
    _MATE.format("YellowFlower"),
    *map(_PLASMA.format, ("ColdRipple", "FallenLeaf", "Path")),
)
# A photograph counts as sharp only once it is reduced this much.
_LEAST_REDUCTION = 2.2


def any_photograph(random: Random, side: int, folder: Path, is_held_out: bool) -> Array:
    """The H×W×3 light of a square that holds some detail."""
    whole = _opened(folder / str(random.choice(HELD_OUT if is_held_out else FITTED)))
    most = min(whole.size) / side
    length = side * log_uniform(random, min(_LEAST_REDUCTION, most), most)
    corners = random.random((3, 2)) * (np.array(whole.size) - length).clip(0)
    crops = [
        np.asarray(
            whole.resize((side, side), Image.Resampling.LANCZOS, (x, y, x + length - 1, y + length - 1))
        )
        for x, y in corners.tolist()
    ]
    return to_light(max(crops, key=lambda crop: float(np.diff(crop / 1, axis=0).std())).astype(np.float32))


@lru_cache(maxsize=len(FITTED))
def _opened(path: Path) -> Image.Image:
    if not path.exists():
        raise SystemExit(f"{path} is missing. Install Debian's {', '.join(PACKAGES)}.")
    return Image.open(path).convert("RGB")

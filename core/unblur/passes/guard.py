"""The guard: no place gets more of the correction than the evidence there bears out."""

import numpy as np

from ..arrays import Array, halved, singles
from ..networks import score
from ..networks.weights import load_weights
from .cells import RIM
from .evidence import Evidence
from .neighbourhood import extreme, local_mean
from .symptoms import symptoms_of

# It sees this far round a pixel: the rim of the evidence, the network's margin, and half a block to fade.
SEEN = 2 * RIM + score.MARGIN * score.BLOCK + score.BLOCK // 2
# A camera's sharpening may steepen an edge this many times, and noise add this many times its own size.
_STEEPER, _NOISY_STEP = 1.3, 10


def block_symptoms(found: Evidence) -> Array:
    """Without their spoilt rim."""
    return np.nan_to_num(symptoms_of(found)[RIM // 2 : -RIM // 2, RIM // 2 : -RIM // 2], posinf=0, neginf=0)


def borne_out(found: Evidence, facts: Array, leniency: float) -> Array:
    """From 0 to 1, for the cells that lie SEEN within the evidence, and one more all round."""
    outputs = score.each_block(load_weights("score"), block_symptoms(found)[None], facts[None])[1]
    shares = (leniency * outputs[0, ..., score.BORNE_OUT]).clip(0, 1)
    for _ in range(2):
        shares = _faded(shares).T
    return shares


def not_refuted(grey: Array, kernel: Array, noise: float, radius: int) -> Array:
    """For the cells of `grey`: 0 round a step that is steeper than any that this bell could leave."""
    steep = np.zeros(grey.shape, bool)
    for plane, found, spread in ((grey, steep, kernel.sum(1)), (grey.T, steep.T, kernel.sum(0))):
        found[1:] |= np.abs(plane[1:] - plane[:-1]) > _STEEPER * spread.max() + _NOISY_STEP * noise
    if not steep.any():
        return np.ones((len(grey) // 2, grey.shape[1] // 2), np.float32)
    return 1 - local_mean(extreme(singles(halved(singles(steep)) > 0), radius + 1, np.maximum), 1)


def _faded(blocks: Array) -> Array:
    """The rows of cells between the middles of the first and the last block. Even parts stay exact."""
    cells = score.BLOCK // 2
    places = (np.arange(-1, cells * (len(blocks) - 1) + 1, dtype=np.float32) + 0.5) / cells
    first = places.astype(int).clip(0, len(blocks) - 2)
    between = (places - first).astype(np.float32)[:, None]
    return np.asarray((blocks[first] + between * (blocks[first + 1] - blocks[first])).clip(0, 1))

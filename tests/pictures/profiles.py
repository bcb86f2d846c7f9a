"""ICC profiles whose curves are known."""

import imagecodecs
import numpy as np

from tests.pictures.scanner import to_bytes, to_light

GAMMA = 1.8
_D50 = (0.3457, 0.3585, 1.0)
_PROPHOTO = (0.7347, 0.2653, 1.0, 0.1596, 0.8404, 1.0, 0.0366, 0.0001, 1.0)
WIDE_GAMUT = bytes(imagecodecs.cms_profile("rgb", whitepoint=_D50, primaries=_PROPHOTO, gamma=GAMMA))
_TABLE = np.float32(0.3 * np.linspace(0, 1, 256) + 0.7 * np.linspace(0, 1, 256) ** 3)
TABULATED = bytes(
    imagecodecs.cms_profile("rgb", whitepoint=_D50, primaries=_PROPHOTO, transferfunction=_TABLE)
)
GREY = bytes(imagecodecs.cms_profile("gray", whitepoint=_D50, gamma=GAMMA))


def with_gamma(srgb_pixels):
    """The same light, stored with the profiles' curve."""
    return to_bytes(255 * to_light(srgb_pixels) ** (1 / GAMMA))

"""What `unblur-setup try` must print, by whichever route it reaches the core."""

from functools import cache

import pytest

import unblur
from unblur.installer.trial import sample_page


@cache
def sample_size():
    size = unblur.estimate(sample_page()).size
    assert size == pytest.approx(10, rel=0.1)
    return f"R = {size:.1f},"

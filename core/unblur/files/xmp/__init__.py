"""Changes to an XMP packet. All that is not changed stays byte for byte."""

from .extension import joined, pointer_to_extension, unwrapped
from .history import is_damaged, with_events
from .trailer import with_true_length, without_trailer

__all__ = [
    "is_damaged",
    "joined",
    "pointer_to_extension",
    "unwrapped",
    "with_events",
    "with_true_length",
    "without_trailer",
]

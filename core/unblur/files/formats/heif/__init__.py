"""HEIC and AVIF. The libraries see only the main picture's pixels, and every other item is copied."""

from .codecs import AV1, HEVC
from .metadata import decode, encode

__all__ = ["AV1", "HEVC", "decode", "encode"]

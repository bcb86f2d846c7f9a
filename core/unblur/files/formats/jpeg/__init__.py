"""JPEG. New pixels go between the old file's own segments and whatever followed its picture."""

from .metadata import decode, encode
from .segments import is_lossless

__all__ = ["decode", "encode", "is_lossless"]

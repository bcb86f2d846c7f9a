"""JPEG XL."""

from .metadata import CODESTREAM, SIGNATURE, decode, encode, is_lossless

__all__ = ["CODESTREAM", "SIGNATURE", "decode", "encode", "is_lossless"]

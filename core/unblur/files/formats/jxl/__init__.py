"""JPEG XL."""

from .metadata import CODESTREAM, SIGNATURE, decode, encode

__all__ = ["CODESTREAM", "SIGNATURE", "decode", "encode"]

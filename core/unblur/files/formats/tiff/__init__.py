"""TIFF. A restored page gets new pixels under its old tags, and every other image is copied as it is."""

from .document import TiffDocument, encode

__all__ = ["TiffDocument", "encode"]

"""Scanned PDFs. Each page's scan gets new pixels, and qpdf carries over every other object as it is."""

from .document import PdfDocument
from .pixels import encode

__all__ = ["PdfDocument", "encode"]

"""What a library's exception tells a person."""

import re
import struct

from PIL import UnidentifiedImageError

# These speak of the parser's variables, and not of the file.
_OF_THE_PROGRAM = (LookupError, TypeError, AttributeError, ArithmeticError, struct.error, UnicodeError)
_UNEXPECTED = "its structure is not what the format prescribes"
# qpdf begins with the stream and the place in it.
_WHERE = re.compile(r"^stream <.*>[^:<>]*: ", re.DOTALL)
_OBJECT = re.compile(r"<[^<>]*>|\w+\.[A-Z]\w+\(|\bb['\"]|QPDF|\bobject of type\b|\bunpack\b|\(\):")


def cause_of(error: BaseException) -> str:
    """A short clause, with no object of Python's in it."""
    if isinstance(error, UnidentifiedImageError):
        return "its header cannot be read"
    words = " ".join(_WHERE.sub("", str(error)).split())
    if isinstance(error, _OF_THE_PROGRAM) or not words or _OBJECT.search(words):
        return _UNEXPECTED
    return words[:100]

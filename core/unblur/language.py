"""The language of the sentences for people. It is English, unless GIMP's plug-in asks for its own."""

import contextlib
import gettext
import re
from pathlib import Path

_NUMBER = re.compile(r"\d+(?:\.\d+)?")
_BETWEEN_CLAUSES = re.compile(r"([,;] | ?\(|\)| (?=at \d+%))")
_catalogue = gettext.NullTranslations()
_decimal_mark = "."


def speak(catalogue: str | None, decimal_mark: str) -> None:
    """From now on in the whole process. `catalogue` is the path of a compiled gettext catalogue."""
    global _catalogue, _decimal_mark
    _catalogue, _decimal_mark = gettext.NullTranslations(), decimal_mark
    if catalogue:
        with contextlib.suppress(OSError), Path(catalogue).open("rb") as file:
            _catalogue = gettext.GNUTranslations(file)


def language_code() -> str:
    return _catalogue.info().get("language", "en").replace("_", "-")


def tr(text: str) -> str:
    return text and _catalogue.gettext(text)


def without_numbers(text: str) -> str:
    """Such as "Motion, {} px at {}°"."""
    return _NUMBER.sub("{}", text)


def tr_numbered(text: str) -> str:
    """For words that come with their numbers in place. The catalogue has them `without_numbers`."""
    numbers = (digits.replace(".", _decimal_mark) for digits in _NUMBER.findall(text))
    return tr(without_numbers(text)).format(*numbers)


def clauses(text: str) -> list[str]:
    """What `tr_clauses` looks up."""
    return [without_numbers(clause) for clause in _BETWEEN_CLAUSES.split(text)[::2] if clause]


def tr_clauses(text: str) -> str:
    """For words that were put together from parts, such as a plan's summary."""
    parts = _BETWEEN_CLAUSES.split(text)
    parts[::2] = map(tr_numbered, parts[::2])
    return "".join(parts)

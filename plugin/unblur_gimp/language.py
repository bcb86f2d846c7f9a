"""The user's language, from the catalogue that GIMP finds in `locale/`, and the user's decimal mark."""

import locale
import re

from gi.repository import GLib

from .installation import FOLDER

DOMAIN = "unblur"


def tr(text: str) -> str:
    """GIMP binds the catalogue after the script has started, so this cannot serve while that is imported."""
    return text and GLib.dgettext(DOMAIN, text)


def number(value: float, style: str = ".1f") -> str:
    """As GTK's own controls write it."""
    return format(value, style).replace(".", _decimal_mark())


def core_language() -> dict[str, str | None]:
    """What the core needs to speak as the dialog does."""
    code = re.search(r"^Language: (\S+)", GLib.dgettext(DOMAIN, ""), re.MULTILINE)
    catalogue = code and str(FOLDER / "locale" / code[1] / "LC_MESSAGES" / f"{DOMAIN}.mo")
    return {"catalogue": catalogue, "decimal_mark": _decimal_mark()}


def _decimal_mark() -> str:
    return locale.localeconv()["decimal_point"]

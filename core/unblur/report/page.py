"""The report as HTML, and back.

The words stand in one block of JSON, which the script only ever shows as text. Each entry's pictures
stand in a block of their own, which the browser leaves alone until the entry comes into view.
The script stands after the first screenfuls of them, so that it need not wait for the rest.
"""

import base64
import hashlib
import json
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from ..language import language_code
from .entries import Entry, worst_first
from .glimpse import Glimpse

_MARK = "<!doctype html>\n<!-- Unblur report 1 -->\n"
_DATA = '<script type="application/json" id="data">'
_AT_ONCE = 40
_PICTURES = re.compile(r'<script type="text/plain" id="pictures-(\d+)">([A-Za-z0-9+/=,]*)</script>')


def html_of(facts: dict[str, Any], entries: list[Entry]) -> Iterator[str]:
    """In pieces, since the pictures of a large folder are many megabytes."""
    style, body, script = (
        Path(__file__).with_name(f"page.{kind}").read_text("utf-8") for kind in ("css", "html", "js")
    )
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = f"default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-{digest}'"
    entries = worst_first(entries)
    listed = [entry._asdict() | {"glimpse": None} for entry in entries]
    data = json.dumps(facts | {"entries": listed, "atOnce": _AT_ONCE}).replace("<", "\\u003c")
    yield f'{_MARK}<html lang="{language_code()}">\n<meta charset="utf-8">\n'
    yield f'<meta http-equiv="Content-Security-Policy" content="{policy}">\n<style>\n{style}</style>\n{body}'
    yield f"{_DATA}{data}</script>\n"
    blocks = (
        f'<script type="text/plain" id="pictures-{index}">{",".join(entry.glimpse)}</script>\n'
        for index, entry in enumerate(entries)
    )
    yield from islice(blocks, _AT_ONCE)
    yield f"<script>{script}</script>\n"
    yield from blocks


def read_html(path: Path) -> tuple[dict[str, Any], list[Entry]] | None:
    """What `html_of` was given, or None if the file is not one of its making."""
    try:
        with path.open(encoding="utf-8") as file:
            if file.read(len(_MARK)) != _MARK:
                return None
            data = next(line for line in file if line.startswith(_DATA))
            glimpses = [Glimpse(*found[2].split(",")) for found in map(_PICTURES.match, file) if found]
        facts = json.loads(data.removeprefix(_DATA).removesuffix("</script>\n"))
        pairs = zip(facts.pop("entries"), glimpses, strict=True)
        return facts, [Entry(**words | {"glimpse": glimpse}) for words, glimpse in pairs]
    except (OSError, ValueError, TypeError, KeyError, StopIteration):
        return None

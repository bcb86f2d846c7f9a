"""The build hook that turns README.md and docs/ into one page for a browser, with its pictures inside."""

import base64
import mimetypes
import re
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from markdown_it import MarkdownIt
from markdown_it.token import Token

_HEAD = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<title>The Unblur manual</title>
<style>
:root { color-scheme: light dark }
body { font: 1rem/1.5 system-ui, sans-serif; max-width: 56rem; margin: auto; padding: 0 1rem }
section + section { border-top: 2px solid #8886; margin-top: 3rem }
img { max-width: 100% }
pre { background: #8882; padding: 0.7rem; overflow-x: auto }
table { border-collapse: collapse }
td, th { border: 1px solid #8886; padding: 0.3rem 0.6rem; text-align: left; vertical-align: top }
nav { position: fixed; top: 0.5rem; right: 1rem }
</style>
<nav><a href="#README.manual">Contents</a></nav>
"""
_MARKDOWN = MarkdownIt().enable("table")


class ManualHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        root = Path(self.root)
        if version == "editable":
            target = root / "core/unblur/manual.html"
        else:
            self._scratch = tempfile.TemporaryDirectory()
            target = Path(self._scratch.name, "manual.html")
            build_data["force_include"][str(target)] = "unblur/manual.html"
        target.write_text(manual(root), "utf-8")


def manual(root: Path) -> str:
    """The README, and then the other pages in the order in which it last names them."""
    readme = root / "README.md"
    text = readme.read_text("utf-8")
    pages = sorted(root.glob("docs/*.md"), key=lambda page: text.rfind(f"docs/{page.name}"))
    return _HEAD + "".join(map(_section, [readme, *pages]))


def _section(page: Path) -> str:
    tokens = _MARKDOWN.parse(page.read_text("utf-8"))
    for number, token in enumerate(tokens):
        if token.type == "heading_open":
            words = re.sub(r"[^\w -]", "", tokens[number + 1].content.lower())
            token.attrSet("id", f"{page.stem}.{words.replace(' ', '-')}")
        for child in token.children or ():
            _point_inwards(child, page)
    return (
        f'<section id="{page.stem}">\n{_MARKDOWN.renderer.render(tokens, _MARKDOWN.options, {})}</section>\n'
    )


def _point_inwards(token: Token, page: Path) -> None:
    if token.type == "image" and (picture := page.parent / str(token.attrs["src"])).is_file():
        encoded = base64.b64encode(picture.read_bytes()).decode()
        token.attrSet("src", f"data:{mimetypes.guess_type(picture)[0]};base64,{encoded}")
    elif token.type == "link_open" and "://" not in (link := str(token.attrs["href"])):
        name, _, heading = link.partition("#")
        token.attrSet("href", f"#{Path(name or page).stem}" + f".{heading}" * bool(heading))

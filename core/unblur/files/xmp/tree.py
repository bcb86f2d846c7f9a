"""XML as expat reads it: each name with its namespace, and each node with its place in the text."""

import contextlib
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

Name = tuple[str, str]  # the namespace, and the name within it

_SEPARATOR = "\x01"
# Only to find the places within a tag that expat has accepted.
_ATTRIBUTE = re.compile(rb"""\s+([^\s=]+)\s*=\s*("[^"]*"|'[^']*')""")
_TAG = re.compile(rb"<([^\s/>]+)(?:%s)*\s*/?>" % _ATTRIBUTE.pattern)
_CONTROLS = re.compile(rb"[\0-\x08\x0b\x0c\x0e-\x1f]|&#(?:x0*1?[0-9a-fA-F]|0*(?:[12]?\d|3[01]));")


@dataclass
class Node:
    """An element or an attribute."""

    name: Name
    whole: slice
    content: slice  # between the tags or the quotes
    tag: bytes = b""  # an element's name as it is written
    declared: dict[str, str] = field(default_factory=dict)  # namespaces by prefix; "" for the default one
    attributes: list["Node"] = field(default_factory=list)
    children: list["Node"] = field(default_factory=list)

    @property
    def is_one_tag(self) -> bool:
        return self.content.stop == self.whole.stop

    def family(self) -> Iterator["Node"]:
        """Itself, and all elements and attributes within it, in the order of the text."""
        waiting = [self]
        while waiting:
            node = waiting.pop()
            yield node
            waiting += reversed(node.attributes + node.children)


class _Finished(Exception):
    pass


def parse(text: bytes) -> Node | None:
    """The outermost element. None unless it is well-formed, and has no DOCTYPE that could define entities."""
    start = max(text.find(b"<"), 0)
    parser = expat.ParserCreate("utf-8", _SEPARATOR)
    parser.ordered_attributes = True
    top = Node(("", ""), slice(0), slice(0))
    opened, declared = [top], dict[str, str]()

    def begin(name: str, attributes: list[str]) -> None:
        tag = _TAG.match(legal, start + parser.CurrentByteIndex)
        assert tag
        node = Node(_name(name), slice(*tag.span()), slice(tag.end(), tag.end()), tag[1], declared.copy())
        written = _ATTRIBUTE.finditer(legal, tag.end(1), tag.end())
        plain = (one for one in written if one[1].partition(b":")[0] != b"xmlns")
        node.attributes = [
            Node(_name(full), slice(*one.span()), slice(one.start(2) + 1, one.end() - 1))
            for full, one in zip(attributes[::2], plain, strict=True)
        ]
        declared.clear()
        opened[-1].children.append(node)
        opened.append(node)

    def end(_name: str) -> None:
        node, at = opened.pop(), start + parser.CurrentByteIndex
        if not legal.endswith(b"/>", 0, node.whole.stop):
            node.content = slice(node.content.start, at)
            node.whole = slice(node.whole.start, legal.index(b">", at) + 1)
        if opened[-1] is top:
            raise _Finished  # Writers leave all sorts of padding after it.

    def refuse(*_: object) -> None:
        raise expat.ExpatError

    legal = _legal(text)
    parser.StartElementHandler, parser.EndElementHandler, parser.StartDoctypeDeclHandler = begin, end, refuse
    parser.StartNamespaceDeclHandler = lambda prefix, space: declared.update({prefix or "": space or ""})
    with contextlib.suppress(expat.ExpatError):
        try:
            parser.Parse(legal[start:], True)
        except _Finished:
            return top.children[0]
    return None


def _legal(text: bytes) -> bytes:
    """Of the same length, without the Latin-1 and the control characters that readers of XMP forgive."""
    text = text.decode("utf-8", "surrogateescape").encode("utf-8", "replace")
    return _CONTROLS.sub(lambda found: b" " * len(found[0]), text)


def _name(full: str) -> Name:
    space, _, name = full.rpartition(_SEPARATOR)
    return space, name

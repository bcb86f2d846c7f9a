"""A packet's properties, found by their namespaces, and edits that leave the rest of its text alone."""

import codecs
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import count
from xml.sax.saxutils import quoteattr

from .tree import Name, Node, parse

RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
Edit = tuple[slice, bytes]

_META = "adobe:ns:meta/"
_EMPTY = (
    f'<?xpacket begin="\ufeff" id="W5M0MpCehiHzreSzNTczkc9d"?><x:xmpmeta xmlns:x="{_META}">'
    f'<rdf:RDF xmlns:rdf="{RDF}"></rdf:RDF></x:xmpmeta><?xpacket end="w"?>'
).encode()


@dataclass(frozen=True)
class Packet:
    text: bytes
    root: Node
    rdf: Node

    def properties(self) -> Iterator[Node]:
        return (one for about in self.rdf.children for one in about.attributes + about.children)

    def edited(self, edits: Iterable[Edit]) -> bytes:
        parts, done = [], 0
        for place, new in sorted(edits, key=lambda edit: edit[0].start):
            parts += [self.text[done : place.start], new]
            done = place.stop
        return b"".join([*parts, self.text[done:]])

    def element(self, name: Name, usual_prefix: str, content: bytes, attributes: bytes = b"") -> bytes:
        """It declares its own prefix, and so can stand anywhere."""
        prefix = self.prefix(name[0], usual_prefix)
        tag = f"{prefix}:{name[1]}".lstrip(":").encode()
        return b"<%s%s%s>%s</%s>" % (tag, declaration(prefix, name[0]), attributes, content, tag)

    def prefix(self, space: str, usual: str) -> str:
        """Exiv2 reads nothing of a packet in which a namespace has two prefixes, or a prefix two of those."""
        bound = [pair for node in self.root.family() for pair in node.declared.items()]
        # An attribute cannot be in the default namespace, and RDF has attributes.
        known = (prefix for prefix, other in bound if other == space and (prefix or space != RDF))
        free = (name for number in count() if (name := f"{usual}{number or ''}") not in dict(bound))
        return next(known, next(free))

    def rdf_attribute(self, name: str, quoted: bytes) -> bytes:
        return f" {self.prefix(RDF, 'rdf')}:{name}=".encode() + quoted

    def adding(self, properties: bytes) -> Edit:
        # All descriptions in a packet must be about the same thing.
        abouts = (one.content for one in self.properties() if one.name in ((RDF, "about"), ("", "about")))
        quoted = next((self.text[about.start - 1 : about.stop + 1] for about in abouts), b'""')
        attribute = self.rdf_attribute("about", quoted)
        return appending(self.rdf, self.element((RDF, "Description"), "rdf", properties, attribute))


def read(text: bytes | None) -> Packet | None:
    """None for a damaged one. Where there is nothing, an empty one."""
    text = in_utf8(text or b"").rstrip(b"\0")
    root = parse(text)
    rdf = root and next((node for node in root.family() if node.name == (RDF, "RDF")), None)
    if root and rdf:
        return Packet(text, root, rdf)
    is_hollow = root and root.name[0] == _META and not text[root.content].strip()
    return read(_EMPTY) if is_hollow or not text.strip() else None


def in_utf8(text: bytes) -> bytes:
    for encoding in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
        if text.startswith(("<".encode(encoding), "\ufeff<".encode(encoding))):
            whole = text + bytes(-len(text) % 4)
            return whole.decode(encoding, "replace").encode().removeprefix(codecs.BOM_UTF8)
    return text


def appending(node: Node, content: bytes) -> Edit:
    end = node.content.stop
    if node.is_one_tag:
        return slice(end - len(b"/>"), end), b">%s</%s>" % (content, node.tag)
    return slice(end, end), content


def declaration(prefix: str, space: str) -> bytes:
    return f" xmlns{':' * bool(prefix)}{prefix}={quoteattr(space)}".encode()

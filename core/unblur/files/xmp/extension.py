"""The two packets into which JPEG divides a long one."""

import re

from .packet import Packet, appending, declaration, read
from .tree import Node

_POINTER = "http://ns.adobe.com/xmp/note/", "HasExtendedXMP"


def joined(text: bytes | None, extension: bytes) -> bytes | None:
    """None if either is damaged."""
    main, more = read(text), read(extension)
    if not (main and more):
        return None
    descriptions = b"".join(_standing_alone(more, one) for one in more.rdf.children)
    pointers = [(one.whole, b"") for one in main.properties() if one.name == _POINTER]
    return main.edited([*pointers, appending(main.rdf, descriptions)])


def pointer_to_extension(digest: bytes) -> bytes:
    """A short packet for a JPEG whose XMP has to go into the extension."""
    packet = read(None)
    assert packet
    return packet.edited([packet.adding(packet.element(_POINTER, "xmpNote", digest))])


def unwrapped(text: bytes) -> bytes:
    """Without its wrapper and the padding in it."""
    packet = read(text)
    return packet.text[packet.root.whole] if packet else re.sub(rb"\s{100,}", b" ", text)


def _standing_alone(packet: Packet, node: Node) -> bytes:
    """With the prefixes that were declared further out."""
    outer = packet.root.declared | packet.rdf.declared
    missing = b"".join(declaration(*pair) for pair in outer.items() if pair[0] not in node.declared)
    text, after_name = packet.text[node.whole], len(b"<" + node.tag)
    return text[:after_name] + missing + text[after_name:]

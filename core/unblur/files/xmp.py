"""Changes to an XMP packet. They are made in its text, so that all the rest stays byte for byte."""

import re
from xml.sax.saxutils import escape

_RDF = b"http://www.w3.org/1999/02/22-rdf-syntax-ns#"
_EVENT = (
    b'<rdf:li xmlns:rdf="%s" xmlns:stEvt="http://ns.adobe.com/xap/1.0/sType/ResourceEvent#" '
    b'rdf:parseType="Resource"><stEvt:action>edited</stEvt:action>'
    b"<stEvt:softwareAgent>%s</stEvt:softwareAgent><stEvt:parameters>%s</stEvt:parameters></rdf:li>"
)
_HISTORY = (
    b'<xmpMM:History xmlns:xmpMM="http://ns.adobe.com/xap/1.0/mm/"><rdf:Seq>%s</rdf:Seq></xmpMM:History>'
)
_PACKET = (
    b'<?xpacket begin="\xef\xbb\xbf" id="W5M0MpCehiHzreSzNTczkc9d"?><x:xmpmeta xmlns:x="adobe:ns:meta/">'
    b'%s<rdf:RDF xmlns:rdf="%s"></rdf:RDF></x:xmpmeta><?xpacket end="w"?>'
)
_END_OF_RDF = re.compile(rb"</(?:\w+:)?RDF\s*>")
_EMPTY_LIST = re.compile(rb"<((?:\w+:)?(?:RDF|Seq|Bag))\b([^<>]*)/>")
# What says that a gain map, a depth map or a video follows the picture.
_TRAILER_NAMES = (
    rb"(?:hdrgm:\w+|G?Camera:(?:MicroVideo|MotionPhoto)\w*|G?Container:Directory|Device:Container)"
)
_EXTENSION_NAME = rb"\w+:HasExtendedXMP"


def with_events(packet: bytes | None, agent: str, events: list[str]) -> bytes:
    """Add to the packet's history of edits, which is a standard property and so allowed in PDF/A."""
    packet = _with_rdf(packet)
    items = b"".join(_EVENT % (_RDF, escape(agent).encode(), escape(event).encode()) for event in events)
    history = re.search(rb"<(x[am]pMM:History)\b[^<>]*(?<!/)>", packet)
    end = packet.find(b"</" + history[1], history.end()) if history else -1
    if history and end >= 0:
        listed = _EMPTY_LIST.sub(rb"<\1\2></\1>", packet[history.end() : end])
        if (last := listed.rfind(b"</")) >= 0:
            return packet[: history.end()] + listed[:last] + items + listed[last:] + packet[end:]
    return _with_properties(_without(packet, rb"x[am]pMM:History"), _HISTORY % items)


def without_trailer(packet: bytes) -> bytes:
    return _without(packet, _TRAILER_NAMES)


def joined(packet: bytes | None, extension: bytes) -> bytes:
    """One packet from the two into which JPEG divides a long one."""
    packet = _without(_with_rdf(packet), _EXTENSION_NAME)
    start, end = re.search(rb"<(?:\w+:)?RDF\b", extension), _END_OF_RDF.search(extension)
    if not (start and end):
        return packet
    opened = extension.find(b">", start.end())
    # Prefixes that were declared further out must be declared where they are now used.
    declared = dict(re.findall(rb"""xmlns:([\w.-]+)=("[^"]*"|'[^']*')""", extension[:opened]))

    def declare(tag: re.Match[bytes]) -> bytes:
        missing = (item for item in declared.items() if b"xmlns:%s=" % item[0] not in tag[2])
        return tag[1] + b"".join(b" xmlns:%s=%s" % item for item in missing) + tag[2]

    return _inserted(
        packet, re.sub(rb"(<\w+:Description)([^<>]*)", declare, extension[opened + 1 : end.start()])
    )


def pointer_to_extension(digest: bytes) -> bytes:
    """A short packet for a JPEG whose XMP has to go into the extension."""
    name = b"xmpNote:HasExtendedXMP"
    return _with_properties(
        _with_rdf(None), b'<%s xmlns:xmpNote="http://ns.adobe.com/xmp/note/">%s</%s>' % (name, digest, name)
    )


def unwrapped(packet: bytes) -> bytes:
    """Without its wrapper and the padding in it."""
    return re.sub(rb"<\?(?:xpacket|xml)\b[^<>]*>", b"", packet).strip()


def _with_rdf(packet: bytes | None) -> bytes:
    """In UTF-8, and with an element that properties can go into."""
    packet = packet or b""
    for encoding in ("utf-16-le", "utf-16-be"):
        if packet.startswith(("<".encode(encoding), "\ufeff<".encode(encoding))):
            packet = packet.decode(encoding, "replace").encode()
    packet = packet.rstrip(b"\0")
    if not _END_OF_RDF.search(packet):
        packet = _EMPTY_LIST.sub(rb"<\1\2></\1>", packet)
    return packet if _END_OF_RDF.search(packet) else _PACKET % (unwrapped(packet), _RDF)


def _with_properties(packet: bytes, properties: bytes) -> bytes:
    # All descriptions in a packet must be about the same thing.
    about = re.search(rb"""[\s:]about=("[^"<]*"|'[^'<]*')""", packet)
    description = b'<rdf:Description xmlns:rdf="%s" rdf:about=%s>%s</rdf:Description>'
    return _inserted(packet, description % (_RDF, about[1] if about else b'""', properties))


def _inserted(packet: bytes, descriptions: bytes) -> bytes:
    end = max((found.start() for found in _END_OF_RDF.finditer(packet)), default=len(packet))
    return packet[:end] + descriptions + packet[end:]


def _without(packet: bytes, names: bytes) -> bytes:
    """Without the properties whose names match, be they elements or attributes."""
    packet = re.sub(rb"<(%s)\b(?:[^<>]*/>|.*?</\1\s*>)" % names, b"", packet, flags=re.DOTALL)
    return re.sub(rb"""\s%s\s*=\s*(?:"[^"]*"|'[^']*')""" % names, b"", packet)

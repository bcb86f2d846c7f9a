"""The history of edits, which is a standard property and so allowed in PDF/A."""

from xml.sax.saxutils import escape

from .packet import RDF, Packet, appending, in_utf8, read

_HISTORY = "http://ns.adobe.com/xap/1.0/mm/", "History"
_EVENT = "http://ns.adobe.com/xap/1.0/sType/ResourceEvent#"
_LISTS = (RDF, "Seq"), (RDF, "Bag"), (RDF, "Alt")


def is_damaged(text: bytes | None) -> bool:
    return not read(text)


def with_events(text: bytes | None, agent: str, events: list[str]) -> bytes:
    """A damaged packet stays as it is, for programs that can make sense of it, with comments after it."""
    if not (packet := read(text)):
        comments = "".join(f"<!-- {agent}: {event} -->" for event in events)
        return in_utf8(text or b"").rstrip(b"\0") + comments.encode()
    items = b"".join(_event(packet, agent, event) for event in events)
    old = next((one for one in packet.properties() if one.name == _HISTORY), None)
    if old and (listed := next((one for one in old.family() if one.name in _LISTS), None)):
        return packet.edited([appending(listed, items)])
    removed = [one.whole for one in old.attributes] if old else []
    if old and (packet.text[old.content].strip() or removed):
        # A history that is no list becomes the first entry of one.
        attributes = b"".join(packet.text[place] for place in removed)
        items = packet.element((RDF, "li"), "rdf", packet.text[old.content], attributes) + items
    sequence = packet.element((RDF, "Seq"), "rdf", items)
    if old and old.tag:
        filled = appending(old, sequence) if old.is_one_tag else (old.content, sequence)
        return packet.edited([*((place, b"") for place in removed), filled])
    history = packet.adding(packet.element(_HISTORY, "xmpMM", sequence))
    return packet.edited([history, *([(old.whole, b"")] if old else [])])


def _event(packet: Packet, agent: str, event: str) -> bytes:
    facts = {"action": "edited", "softwareAgent": agent, "parameters": event}
    fields = (packet.element((_EVENT, name), "stEvt", escape(fact).encode()) for name, fact in facts.items())
    return packet.element(
        (RDF, "li"), "rdf", b"".join(fields), packet.rdf_attribute("parseType", b'"Resource"')
    )

"""What a phone's XMP says of the gain map, the depth map or the video that follows the picture."""

from collections.abc import Callable

from .packet import RDF, Packet, read
from .tree import Name

_GOOGLE = "http://ns.google.com/photos/"
_GAIN_MAP, _CAMERA = "http://ns.adobe.com/hdr-gain-map/1.0/", f"{_GOOGLE}1.0/camera/"
_DIRECTORIES = (f"{_GOOGLE}1.0/container/", "Directory"), (f"{_GOOGLE}dd/1.0/device/", "Container")
_ITEMS = f"{_GOOGLE}1.0/container/item/", f"{_GOOGLE}dd/1.0/item/"
_MOST_DIGITS = 18


def without_trailer(text: bytes) -> bytes:
    if not (packet := read(text)):
        return text
    edits = [(one.whole, b"") for one in packet.properties() if _tells_of_trailer(_usual(one.name))]
    return packet.edited(edits) if edits else text


def with_true_length(text: bytes, write: Callable[[bytes], bytes], old_size: int) -> bytes:
    """The file that `write` makes round the packet, which may state the length of the first picture.

    That picture has grown as much as the file has, since what follows it stays as it was.
    """
    file, packet = write(text), read(text)
    if not (packet and (place := _first_length(packet))):
        return file
    old = stated = packet.text[place].strip()
    while True:
        # The number is part of what it counts. It never gets fewer digits, so this ends.
        true = b"%0*d" % (len(stated), max(int(old) + len(file) - old_size, 0))
        if true == stated:
            return file
        stated, file = true, write(packet.edited([(place, true)]))


def _first_length(packet: Packet) -> slice | None:
    """Where it stands. Most writers leave it out, or give 0."""
    directories = (one for one in packet.properties() if _usual(one.name) in _DIRECTORIES)
    first = next((node for one in directories for node in one.family() if node.name == (RDF, "li")), None)
    for node in first.family() if first else ():
        if node.name[1] == "Length" and _usual(node.name)[0] in _ITEMS:
            value = packet.text[node.content].strip()
            return node.content if value.isdigit() and len(value) <= _MOST_DIGITS and int(value) else None
    return None


def _usual(name: Name) -> Name:
    """Google writes its namespaces with and without the last slash."""
    return name[0].rstrip("/") + "/", name[1]


def _tells_of_trailer(name: Name) -> bool:
    of_video = name[0] == _CAMERA and name[1].startswith(("MicroVideo", "MotionPhoto"))
    return of_video or name[0] == _GAIN_MAP or name in _DIRECTORIES

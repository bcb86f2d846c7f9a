"""The record joins any XMP, whatever its prefixes, and Exiv2 (and so GIMP) reads all that it read before."""

from pathlib import Path
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from tests.cli.samples import (
    GIVEN,
    RGB,
    XMP_MARK,
    directory_packet,
    saved,
    stated_lengths,
    video,
    with_segments,
    xmp_packet,
)
from tests.users import tool
from unblur.files import xmp
from unblur.files.record import records_in

RDF, MEDIA = "http://www.w3.org/1999/02/22-rdf-syntax-ns#", "http://ns.adobe.com/xap/1.0/mm/"
EVENT = "http://ns.adobe.com/xap/1.0/sType/ResourceEvent#"
HISTORIES = {
    "none": "",
    "empty": "<M:History/>",
    "empty list": "<M:History><R:Seq /></M:History>",
    "words": "<M:History>scanned</M:History>",
    "one event": '<M:History R:parseType="Resource"><E:action>scanned</E:action></M:History>',
    "list": '<M:History><R:Seq><R:li E:action="scanned" E:changed="a/>b"/></R:Seq></M:History>',
    "look-alike": "<!-- <xmpMM:History><rdf:Seq></rdf:Seq></xmpMM:History></rdf:RDF> -->",
}


def packet_with(rdf="rdf", media="xmpMM", event="stEvt", history="list", other="dc"):
    elements = (
        HISTORIES[history].replace("M:H", f"{media}:H") if history != "look-alike" else HISTORIES[history]
    )
    elements = elements.replace("R:", f"{rdf}:").replace("E:", f"{event}:")
    return (
        f'<x:xmpmeta xmlns:x="adobe:ns:meta/"><{rdf}:RDF xmlns:{rdf}="{RDF}">\n'
        f'<{rdf}:Description {rdf}:about=\'uuid:7\' xmlns:{media}="{MEDIA}" xmlns:{event}="{EVENT}"\n'
        f' xmlns:{other}="http://purl.org/dc/elements/1.1/" {other}:source="Bücher&#10;3"'
        f' {media}:DocumentID="one">{elements}</{rdf}:Description></{rdf}:RDF></x:xmpmeta>'
    ).encode()


def write_jpeg(packet, trailer=b""):
    Path("in.jpg").write_bytes(with_segments(saved(RGB, "JPEG"), (0xE1, XMP_MARK + packet)) + trailer)


def values_in(name):
    return set(tool("exiv2", "-PXv", name).splitlines())


@settings(max_examples=100)
@given(
    st.permutations(["rdf", "xmpMM", "xapMM", "stEvt", "ns2", "a.b-c", "é"]),
    st.sampled_from(list(HISTORIES)),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"]),
)
def test_events_join_the_one_history_under_any_prefixes(prefixes, history, encoding):
    packet = packet_with(*prefixes[:3], history, prefixes[3]).decode().encode(encoding)
    for event in ("first & <last>", "second"):
        packet = xmp.with_events(packet, "Unblur", [event])
    parser = ElementTree.XMLPullParser(["start-ns"])
    parser.feed(packet)
    bound = {pair for _, pair in parser.read_events()}
    assert len(bound) == len(dict(bound)) == len({space for _, space in bound})
    tree = ElementTree.fromstring(packet)
    (found,) = tree.iter(f"{{{MEDIA}}}History")
    *old, first, second = found.findall(f"{{{RDF}}}Seq/{{{RDF}}}li")
    assert [one.findtext(f"{{{EVENT}}}parameters") for one in (first, second)] == ["first & <last>", "second"]
    assert [b"scanned" in ElementTree.tostring(one) for one in old] == [True] * (
        "scanned" in HISTORIES[history]
    )
    assert {one.get(f"{{{RDF}}}about") for one in tree.iter(f"{{{RDF}}}Description")} == {"uuid:7"}
    assert 'source="Bücher&#10;3"'.encode() in packet


PACKETS = {
    "old prefix": packet_with(media="xapMM", history="none"),
    "made-up prefixes": packet_with("rdf", "ns2", "ns3"),
    "history of words": packet_with(history="words"),
    "history as an attribute": xmp_packet(f'xmlns:xapMM="{MEDIA}" xapMM:History="scanned" dc:source="3"'),
    "default namespace": xmp_packet('dc:source="3"', f'<DocumentID xmlns="{MEDIA}">one</DocumentID>'),
    "our prefix taken": xmp_packet('xmlns:stEvt="http://example.org/shelf/" stEvt:row="B 12"'),
    "padding": b'<?xpacket begin="" id="W5M0MpCehiHzreSzNTczkc9d"?>%s  \n<?xpacket end="w"?>\0'
    % packet_with(),
}


@pytest.mark.parametrize("kind", PACKETS)
@pytest.mark.parametrize("name", ["out.jpg", "out.png", "out.tif"])
def test_exiv2_reads_every_value_and_the_record(unblur_cli, kind, name):
    write_jpeg(PACKETS[kind])
    assert unblur_cli("in.jpg", "-o", name, *GIVEN).err == ""
    before, after = values_in("in.jpg"), values_in(name)
    assert before
    assert before <= after
    assert any(value.startswith("Unblur record 1:") for value in after)


def test_latin_1_and_control_characters_are_no_damage():
    packet = xmp_packet('dc:source="B#cher&#x1;"').replace(b"B#", b"B\xfc\x02")
    result = xmp.with_events(packet, "Unblur", ["done"])
    assert result.startswith(packet.partition(b"</rdf:RDF>")[0])
    assert result.endswith(b"</xmpMM:History></rdf:Description></rdf:RDF></x:xmpmeta>")


ENTITIES = b'<!DOCTYPE x [<!ENTITY a "ha"><!ENTITY b "&a;&a;&a;">]>' + xmp_packet('dc:source="&b;"')


@pytest.mark.parametrize("packet", [ENTITIES, packet_with()[:-40], xmp_packet('undeclared:shelf="3"')])
def test_xmp_that_cannot_be_edited_stays_and_the_record_follows_it(unblur_cli, packet):
    write_jpeg(packet)
    assert "XMP is damaged" in unblur_cli("in.jpg", "-o", "out.jpg", *GIVEN).err
    assert Image.open("out.jpg").info["xmp"].startswith(packet + b"<!--")
    assert len(records_in(Path("out.jpg"))) == 1


def test_what_points_to_a_video_goes_with_it_by_its_namespace():
    camera, mine = 'xmlns:a="http://ns.google.com/photos/1.0/camera/"', 'xmlns:GCamera="http://example.org/"'
    packet = xmp_packet(f'{camera} {mine} a:MicroVideo="1" GCamera:MicroVideo="2"', "<a:MotionPhoto/>")
    assert xmp.without_trailer(packet) == xmp_packet(f'{camera} {mine} GCamera:MicroVideo="2"')


def test_a_jpegs_stated_length_stays_true(unblur_cli):
    write_jpeg(directory_packet(1000, 0))
    write_jpeg(directory_packet(Path("in.jpg").stat().st_size, 0), video())
    unblur_cli("in.jpg", "-o", "out.jpg", "--quality", 100, *GIVEN)
    data = Path("out.jpg").read_bytes()
    still, padding, movie = stated_lengths(Image.open("out.jpg").info["xmp"])
    assert (still > 9999, data[still + padding :], movie) == (True, video(), len(video()))

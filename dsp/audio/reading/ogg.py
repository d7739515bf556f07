"""The links of an Ogg chain, found by walking its pages. libsndfile reads only the first."""

import re
import struct
import zlib
from dataclasses import dataclass, field
from typing import BinaryIO

from dsp.audio.reading.segments import DecodeWarning, StreamSegment, read_at, search
from dsp.audio.speakers import VORBIS_ORDER, Speakers

_PAGE = re.compile(rb"OggS\0")
# A page's header: flags, position, stream, page number, checksum and number of segments.
_HEADER = struct.Struct("<5xBqIIIB")
_FIRST, _LAST = 2, 4  # The flags of a stream's first and last page.
_MIRRORED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


@dataclass
class _Link:
    start: int
    identity: bytes  # The first packet, which names the codec.
    stop: int = 0
    pages: dict[int, int] = field(default_factory=dict)  # The last page number of each stream.
    begun: bool = False
    finished: bool = False
    faults: set[DecodeWarning] = field(default_factory=set)


def find_segments(file: BinaryIO, end: int) -> list[StreamSegment]:
    links: list[_Link] = []
    at = 0
    while at < end:
        if not (page := _page_at(file, at)):
            at = search(file, _PAGE, at + 1, end)
            continue
        flags, _, stream, number, _, segments = _HEADER.unpack_from(page)
        if not links or (flags & _FIRST and links[-1].begun):
            links.append(_Link(at, page[_HEADER.size + segments :]))
        link = links[-1]
        if at > link.stop > 0 and number != link.pages.get(stream, -1) + 1:
            link.faults.add(DecodeWarning.GAPS)
        link.pages[stream], link.stop = number, at + len(page)
        link.begun |= not flags & _FIRST
        link.finished, at = bool(flags & _LAST), link.stop
    segments = []
    for link, following in zip(links, [*(link.start for link in links[1:]), end], strict=False):
        if not link.finished:
            link.faults.add(
                DecodeWarning.CUT_SHORT if link.stop < following else DecodeWarning.UNFINISHED
            )
        known = link.identity.startswith((b"\1vorbis", b"OpusHead")) and len(link.pages) == 1
        segments.append(
            StreamSegment(
                () if (link.start, link.stop) == (0, end) else (range(link.start, link.stop),),
                "ogg",
                needs_ffmpeg=not known or DecodeWarning.GAPS in link.faults,
                faults=frozenset(link.faults),
                speakers=_speakers(link.identity.ljust(19, b"\0")),
            )
        )
    return segments or [StreamSegment(demuxer="ogg")]


def after_pages(file: BinaryIO, at: int) -> int:
    """Where the run of whole pages ends that starts at `at`."""
    while page := _page_at(file, at):
        at += len(page)
    return at


def _speakers(identity: bytes) -> Speakers:
    if identity.startswith(b"OpusHead"):  # Only mapping family 1 is for loudspeakers.
        return VORBIS_ORDER.get(identity[9], ()) if identity[18] == 1 else ()
    return VORBIS_ORDER.get(identity[11], ())


def _page_at(file: BinaryIO, at: int) -> bytes:
    """The page, or nothing unless it is whole and its checksum is right."""
    head = read_at(file, at, _HEADER.size)
    if len(head) < _HEADER.size or not _PAGE.match(head):
        return b""
    sizes = file.read(head[-1])
    rest = head[26:] + sizes + file.read(sum(sizes))
    # Ogg's CRC is zlib's with the bits in the other order, and without its two inversions.
    mirrored = zlib.crc32((head[:22] + bytes(4) + rest).translate(_MIRRORED), 0xFFFFFFFF)
    checksum = (mirrored ^ 0xFFFFFFFF).to_bytes(4, "big").translate(_MIRRORED)
    return head[:26] + rest if checksum == head[22:26] else b""

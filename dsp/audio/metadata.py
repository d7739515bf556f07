"""What a recording holds besides its sound. Nothing here trusts a size that the file states."""

import re
import struct
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import BinaryIO

from dsp.audio.recording import Recording

LARGEST_METADATA_BYTES = 64 << 20
MOST_CHUNKS = 100_000
FLAC_COMMENTS, FLAC_PICTURE = b"\x04", b"\x06"
MASK_COMMENT = b"WAVEFORMATEXTENSIBLE_CHANNEL_MASK"
TIME_COMMENT = b"TIME_REFERENCE"
BEXT_TIME_AT = 338

Chunk = tuple[bytes, bytes]  # name and content; a FLAC block's name is its type, in one byte

_SOUND = (b"data", b"SSND")
# Layout, padding, and summaries or signatures of the old samples, which would now be false.
_STALE = {
    *(b"fmt ", b"fact", b"ds64", b"COMM", b"FVER", b"JUNK", b"junk", b"PAD ", b"FLLR", b"filr"),
    *(b"PEAK", b"levl", b"ovwf", b"MD5 ", b"hash", b"C2PA"),
    *(b"\x00", b"\x01", b"\x03"),  # FLAC's stream info, padding and seek table
}
# What a FLAC's channels mean when no comment says otherwise.
_FLAC_MASKS = {3: 0x7, 4: 0x33, 5: 0x607, 6: 0x60F, 7: 0x70F, 8: 0x63F}
_NAME = re.compile(rb"[!-~][ -~]{3}")


@dataclass
class Metadata:
    """`chunks` suit `container` alone. The other fields can be written in other formats too."""

    container: str = ""  # "WAV", "AIFF", "FLAC", or none of them
    chunks: list[Chunk] = field(default_factory=list)
    tags: dict[str, str] = field(default_factory=dict)  # by libsndfile's names
    markers: list[tuple[int, bytes]] = field(default_factory=list)  # sample and label
    time_reference: int | None = None  # of the first sample, in samples since midnight
    channel_mask: int | None = None
    subformat_tail: bytes = b""  # tells Ambisonics from loudspeaker channels
    damaged: bool = False

    def first(self, name: bytes) -> bytes:
        return next((content for found, content in self.chunks if found == name), b"")


def read_metadata(recording: Recording | None) -> Metadata:
    """All that can be read. What cannot is left out, and sets `damaged`."""
    if recording is None:
        return Metadata()
    found = Metadata(tags=dict(recording.tags))
    try:
        with recording.path.open("rb") as file:
            _read(file, found)
    except OSError:
        found.damaged = True
    if found.container == "FLAC":
        found.channel_mask = _FLAC_MASKS.get(recording.channels)
    _interpret(found)
    found.chunks = [chunk for chunk in found.chunks if chunk[0] not in _STALE]
    return found


def split_comments(block: bytes) -> list[bytes]:
    """The vendor and then the NAME=value entries of a FLAC comment block, as far as it is whole."""
    entries: list[bytes] = []
    at = 0
    while at + 4 <= len(block) and len(entries) < MOST_CHUNKS:
        end = at + 4 + int.from_bytes(block[at : at + 4], "little")
        if end > len(block):
            break
        entries.append(block[at + 4 : end])
        at = end + (4 if len(entries) == 1 else 0)  # a count follows the vendor
    return entries


def _read(file: BinaryIO, found: Metadata) -> None:
    end = file.seek(0, 2)
    file.seek(0)
    head = file.read(40)
    start = 0
    if head.startswith(b"ID3"):  # some taggers put one before a FLAC stream
        start = 10 + sum(byte << 7 * place for place, byte in enumerate(head[9:5:-1]))
        file.seek(start)
        head = file.read(4)
    if head[:4] in (b"RIFF", b"RF64", b"BW64") and head[8:12] == b"WAVE":
        found.container, places = "WAV", _chunk_places(file, end, "<")
    elif head[:4] == b"riff" and head[24:28] == b"wave":
        found.container, places = "WAV", _wave64_places(file, end)
    elif head[:4] == b"FORM" and head[8:12] in (b"AIFF", b"AIFC"):
        found.container, places = "AIFF", _chunk_places(file, end, ">")
    elif head[:4] == b"fLaC":
        found.container, places = "FLAC", flac_places(file, start)
    else:
        return
    room = LARGEST_METADATA_BYTES
    for count, (name, at, size) in enumerate(places):
        if count == MOST_CHUNKS:
            found.damaged = True
            break
        if name in _SOUND:
            continue
        if size > min(room, end - at):
            found.damaged = True
            continue
        room -= size
        file.seek(at)
        found.chunks.append((name, file.read(size)))


def _chunk_places(file: BinaryIO, end: int, order: str) -> Iterator[tuple[bytes, int, int]]:
    """The name, position and stated size of each chunk, until one makes no sense."""

    def header(at: int) -> bytes:
        file.seek(at)
        head = file.read(8)
        return head if len(head) == 8 and _NAME.match(head) else b""

    at, long_size = 12, None
    while at < end and (head := header(at)):
        name, size = struct.unpack(order + "4sI", head)
        if name == b"ds64":
            long_size = int.from_bytes(file.read(16)[8:], "little")
        elif name == b"data" and size == 0xFFFFFFFF and long_size is not None:
            size = long_size
        elif name.startswith(b"TAG") and end - at == 128:  # ID3v1, which is no chunk
            return
        yield name, at + 8, size
        if name in _SOUND and size == 0:  # never finished: what follows is sound
            return
        at += 8 + size
        if size % 2 and at < end and (header(at + 1) or not header(at)):  # some omit the padding
            at += 1


def _wave64_places(file: BinaryIO, end: int) -> Iterator[tuple[bytes, int, int]]:
    at = 40
    while at + 24 <= end:
        file.seek(at)
        name, guid, size = struct.unpack("<4s12sQ", file.read(24).ljust(24, b"\0"))
        if size < 24:
            return
        if guid.startswith(b"\xf3\xac\xd3\x11") and _NAME.match(name):  # a WAV chunk's twin
            yield name, at + 24, size - 24
        at += size + -size % 8


def flac_places(file: BinaryIO, start: int = 0) -> Iterator[tuple[bytes, int, int]]:
    """The type, position and stated size of each block before the sound."""
    at = start + 4
    while True:
        file.seek(at)
        head = file.read(4)
        if len(head) < 4 or head[0] & 0x7F == 0x7F:
            return
        size = int.from_bytes(head[1:], "big")
        yield bytes([head[0] & 0x7F]), at + 4, size
        if head[0] & 0x80:
            return
        at += 4 + size


def _interpret(found: Metadata) -> None:
    form, bext = found.first(b"fmt "), found.first(b"bext")
    if len(form) >= 40 and form.startswith(b"\xfe\xff"):
        found.channel_mask = int.from_bytes(form[20:24], "little")
        found.subformat_tail = form[28:40]
    if len(bext) >= BEXT_TIME_AT + 8:
        (found.time_reference,) = struct.unpack_from("<Q", bext, BEXT_TIME_AT)
    for entry in split_comments(found.first(FLAC_COMMENTS))[1:]:
        name, _, value = entry.partition(b"=")
        with suppress(ValueError):
            if name.upper() == MASK_COMMENT and 0 <= int(value, 16) < 1 << 32:
                found.channel_mask = int(value, 16)
            elif name.upper() == TIME_COMMENT and 0 <= int(value) < 1 << 64:
                found.time_reference = int(value)
    markers = _aiff_markers if found.container == "AIFF" else _cue_markers
    found.markers = list(markers(found))


def _cue_markers(found: Metadata) -> Iterator[tuple[int, bytes]]:
    labels = {}
    for name, content in found.chunks:
        at = 4
        while name == b"LIST" and content.startswith(b"adtl") and at + 12 <= len(content):
            kind, size, number = struct.unpack_from("<4sII", content, at)
            if kind == b"labl":
                labels[number] = content[at + 12 : at + 8 + size].partition(b"\0")[0]
            at += 8 + size + size % 2
    cues = found.first(b"cue ")
    count = min(int.from_bytes(cues[:4], "little"), (len(cues) - 4) // 24, MOST_CHUNKS)
    for index in range(count):
        number, sample = struct.unpack_from("<I16xI", cues, 4 + 24 * index)
        yield sample, labels.get(number, b"")


def _aiff_markers(found: Metadata) -> Iterator[tuple[int, bytes]]:
    content, at = found.first(b"MARK"), 2
    for _ in range(int.from_bytes(content[:2], "big")):
        if at + 7 > len(content):
            return
        sample, size = struct.unpack_from(">2xIB", content, at)
        yield sample, content[at + 7 : at + 7 + size]
        at += 8 + size - size % 2

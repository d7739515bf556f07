"""What AIFF's own chunks hold: texts, markers, and Apple's speaker layout."""

import struct
from collections.abc import Iterator, Sequence

from dsp.audio.chunks import Chunk
from dsp.audio.markers import Marker
from dsp.audio.metadata.model import Metadata, Tags, usual_name
from dsp.audio.metadata.wav_chunks import LONGEST_PLAIN_TEXT, sample_of, text_of

TEXT_NAMES = {b"NAME": "TITLE", b"AUTH": "ARTIST", b"(c) ": "COPYRIGHT", b"ANNO": "COMMENT"}
# The most markers in an AIFF, and the most bytes in a marker's name.
MOST_MARKERS, LONGEST_NAME = 32767, 255
_BY_BITMAP = 1 << 16  # Core Audio's kAudioChannelLayoutTag_UseChannelBitmap.


def interpret_aiff(found: Metadata, rate: int) -> None:
    texts = [(TEXT_NAMES[name], text_of(text)) for name, text in found.chunks if name in TEXT_NAMES]
    found.tags.add_missing([*texts, *(("COMMENT", text) for text in _comments(found))])
    content, at = found.first(b"MARK"), 2
    for _ in range(int.from_bytes(content[:2])):
        if at + 7 > len(content):
            break
        sample, size = struct.unpack_from(">2xIB", content, at)
        found.markers.append(Marker(sample / rate, text_of(content[at + 7 : at + 7 + size])))
        at += 8 + size - size % 2


def text_chunks(tags: Tags) -> list[Chunk]:
    """For programs that do not read ID3 in an AIFF."""
    texts = {usual_name(name): "; ".join(all).encode() for name, all in tags.by_name().items()}
    return [
        (code, texts[name])
        for code, name in TEXT_NAMES.items()
        if 0 < len(texts.get(name, b"")) < LONGEST_PLAIN_TEXT
    ]


def marker_chunks(markers: Sequence[Marker], rate: int) -> list[Chunk]:
    entries = []
    for number, marker in enumerate(markers[:MOST_MARKERS], 1):
        name = marker.name.encode()[:LONGEST_NAME].decode(errors="ignore").encode()
        head = struct.pack(">HIB", number, sample_of(marker.start_s, rate), len(name))
        entries.append(head + name + bytes(1 - len(name) % 2))
    return [(b"MARK", struct.pack(">H", len(entries)) + b"".join(entries))] if entries else []


def layout_content(mask: int) -> bytes:
    """Of AIFF's CHAN chunk, and of CAF's."""
    return struct.pack(">III", _BY_BITMAP, mask, 0)


def _comments(found: Metadata) -> Iterator[str]:
    content, at = found.first(b"COMT"), 2
    while at + 8 <= len(content):
        size = int.from_bytes(content[at + 6 : at + 8])
        yield text_of(content[at + 8 : at + 8 + size])
        at += 8 + size + size % 2

"""Putting a recording's metadata into an export, translated where the format differs."""

import re
import struct
from pathlib import Path
from typing import BinaryIO

from dsp.audio.metadata import (
    BEXT_TIME_AT,
    FLAC_COMMENTS,
    FLAC_PICTURE,
    MASK_COMMENT,
    TIME_COMMENT,
    Chunk,
    Metadata,
    flac_places,
    split_comments,
)
from dsp.progress import Progress

_INFO_NAMES = {
    **{"title": b"INAM", "artist": b"IART", "album": b"IPRD", "date": b"ICRD", "genre": b"IGNR"},
    **{"tracknumber": b"ITRK", "comment": b"ICMT", "copyright": b"ICOP", "software": b"ISFT"},
}
_BEXT_BYTES = 602
_MOST_AIFF_MARKERS = 32767
_LARGEST_FLAC_BLOCK = (1 << 24) - 1
_MOVE_BYTES = 1 << 22
_ID3 = (b"id3 ", b"ID3 ")


def pack(chunks: list[Chunk], order: str = "<") -> bytes:
    """Chunks as WAV ("<") or AIFF (">") stores them."""
    return b"".join(
        name + struct.pack(order + "I", len(content)) + content + bytes(len(content) % 2)
        for name, content in chunks
    )


def losses(metadata: Metadata, container: str) -> list[str]:
    """Warnings about what an export to `container` leaves behind."""
    unusual_layout = metadata.channel_mask not in (None, 0, 0b11, 0b100)
    at_risk = {
        "time stamp": (metadata.time_reference, ("WAV", "FLAC")),
        "iXML": (metadata.first(b"iXML"), ("WAV", "AIFF")),
        "markers": (metadata.markers, ("WAV", "AIFF")),
        "speaker layout": (unusual_layout, ("WAV", "FLAC")),
        "cover art": (metadata.first(FLAC_PICTURE), ("FLAC",)),
    }
    lost = [name for name, (held, homes) in at_risk.items() if held and container not in homes]
    warnings = []
    if lost and container != metadata.container:
        warnings.append(
            f"Left out in this format: {', '.join(lost)}. Export to {metadata.container} "
            "to keep everything."
        )
    if metadata.damaged:
        warnings.append("Part of the recording's metadata could not be read and was left out.")
    return warnings


def wav_chunks(metadata: Metadata, bits: int) -> list[Chunk]:
    """All chunks of a WAV but its format and its sound."""
    if metadata.container == "WAV":
        chunks = list(metadata.chunks)
    else:
        chunks = _portable(metadata, b"id3 ") + _cues(metadata.markers)
        if metadata.time_reference is not None:
            bext = bytes(BEXT_TIME_AT) + struct.pack("<Q", metadata.time_reference)
            chunks.insert(0, (b"bext", bext.ljust(_BEXT_BYTES, b"\0")))
    info = [
        (name, metadata.tags[tag].encode("utf-8", "replace") + b"\0")
        for tag, name in _INFO_NAMES.items()
        if metadata.tags.get(tag)
    ]
    if info and not any(name == b"LIST" and body[:4] == b"INFO" for name, body in chunks):
        chunks.append((b"LIST", b"INFO" + pack(info)))
    return _at_depth(chunks, bits)


def add_to_aiff(path: Path, metadata: Metadata, bits: int) -> None:
    """Append the metadata to a finished AIFF."""
    chunks = metadata.chunks
    if metadata.container != "AIFF":
        chunks = _portable(metadata, b"ID3 ")
        if markers := metadata.markers[:_MOST_AIFF_MARKERS]:
            entries = [_aiff_marker(number, *marker) for number, marker in enumerate(markers, 1)]
            chunks.append((b"MARK", struct.pack(">H", len(entries)) + b"".join(entries)))
    with path.open("rb+") as file:
        file.write(bytes(file.seek(0, 2) % 2) + pack(_at_depth(chunks, bits), ">"))
        size = file.tell() - 8
        file.seek(4)
        file.write(struct.pack(">I", size))


def add_to_flac(path: Path, metadata: Metadata, progress: Progress) -> None:
    """Give a finished FLAC the metadata's blocks. Its sound moves along to make room."""
    with path.open("rb+") as file:
        written, sound_at = {}, 0
        for kind, at, size in flac_places(file):
            written[kind], sound_at = file.read(size), at + size
        blocks = [(b"\x00", written[b"\x00"]), *_flac_blocks(metadata, written)]
        used = 4 + sum(4 + len(content) for _, content in blocks)
        if used != sound_at:
            blocks.append((b"\x01", bytes(max(sound_at - used - 4, 0))))  # padding
        head = b"fLaC" + b"".join(
            bytes([kind[0] | (0x80 if number == len(blocks) else 0)])
            + len(content).to_bytes(3, "big")
            + content
            for number, (kind, content) in enumerate(blocks, 1)
        )
        if len(head) > sound_at:
            _move(file, sound_at, len(head) - sound_at, progress)
        file.seek(0)
        file.write(head)


def _flac_blocks(metadata: Metadata, written: dict[bytes, bytes]) -> list[Chunk]:
    vendor, *comments = split_comments(written.get(FLAC_COMMENTS, b"")) or [b""]
    others = []
    if metadata.container == "FLAC":
        comments = split_comments(metadata.first(FLAC_COMMENTS))[1:]
        others = [block for block in metadata.chunks if block[0] != FLAC_COMMENTS]
    else:
        if metadata.time_reference is not None:
            comments.append(b"%s=%d" % (TIME_COMMENT, metadata.time_reference))
        if metadata.channel_mask is not None:
            comments.append(b"%s=0x%04X" % (MASK_COMMENT, metadata.channel_mask))
    room = _LARGEST_FLAC_BLOCK - 8 - len(vendor)
    entries = []
    for comment in comments:
        if 4 + len(comment) <= room:
            entries.append(struct.pack("<I", len(comment)) + comment)
            room -= len(entries[-1])
    head = struct.pack("<I", len(vendor)) + vendor + struct.pack("<I", len(entries))
    return [(FLAC_COMMENTS, head + b"".join(entries)), *others]


def _move(file: BinaryIO, start: int, distance: int, progress: Progress) -> None:
    end = file.seek(0, 2)
    for stop in range(end, start, -_MOVE_BYTES):
        at = file.seek(max(start, stop - _MOVE_BYTES))
        content = file.read(stop - at)
        file.seek(at + distance)
        file.write(content)
        progress((end - at) / (end - start))


def _portable(metadata: Metadata, id3_name: bytes) -> list[Chunk]:
    """The chunks that WAV and AIFF share."""
    return [
        (id3_name if name in _ID3 else name, content)
        for name, content in metadata.chunks
        if name in (*_ID3, b"iXML")
    ]


def _at_depth(chunks: list[Chunk], bits: int) -> list[Chunk]:
    stated = re.compile(rb"(?<=<AUDIO_BIT_DEPTH>)\d+(?=<)")
    return [
        (name, stated.sub(b"%d" % bits, content) if name == b"iXML" else content)
        for name, content in chunks
    ]


def _cues(markers: list[tuple[int, bytes]]) -> list[Chunk]:
    points, labels = [], []
    for number, (sample, label) in enumerate(markers, 1):
        points.append(struct.pack("<II4s8xI", number, sample, b"data", sample))
        labels.append((b"labl", struct.pack("<I", number) + label + b"\0"))
    cue = struct.pack("<I", len(points)) + b"".join(points)
    return [(b"cue ", cue), (b"LIST", b"adtl" + pack(labels))] if markers else []


def _aiff_marker(number: int, sample: int, label: bytes) -> bytes:
    label = label[:255]
    return struct.pack(">HIB", number, sample, len(label)) + label + bytes(1 - len(label) % 2)

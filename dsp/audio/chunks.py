"""Where the chunks of WAV, Wave64, AIFF, CAF and FLAC files are. No stated size is trusted."""

import re
import struct
from collections.abc import Iterator
from typing import BinaryIO

MOST_CHUNKS = 100_000  # The most chunks that are read from one file.
SOUND_CHUNKS = (b"data", b"SSND")
# Wave64 names a chunk by a GUID, which is the WAV chunk's name followed by these bytes.
WAVE64_TAIL = bytes.fromhex("f3acd3118cd100c04f8edb8a")
WAVE64_LIST = b"list" + bytes.fromhex("2f91cf11a5d628db04c10000")

# A chunk's name and content. A FLAC block's name is its type, in one byte.
Chunk = tuple[bytes, bytes]
Places = Iterator[tuple[bytes, int, int]]  # Each chunk's name, position and stated size.

_NAME = re.compile(rb"[!-~][ -~]{3}")


def find_chunks(file: BinaryIO) -> tuple[str, Places]:
    """The container ("WAV" also for its larger forms) and its chunks; or "" and none."""
    # Some taggers put an ID3 tag before a FLAC stream.
    end, start = file.seek(0, 2), after_id3(file)
    file.seek(start)
    if (head := file.read(40))[:4] == b"fLaC":
        return "FLAC", flac_places(file, start)
    if head[:4] in (b"RIFF", b"RF64", b"BW64") and head[8:12] == b"WAVE":
        return "WAV", _iff_places(file, start, end, "<")
    if head[:4] == b"riff" and head[24:28] == b"wave":
        return "WAV", _wave64_places(file, end)
    if head[:4] == b"FORM" and head[8:12] in (b"AIFF", b"AIFC"):
        return "AIFF", _iff_places(file, start, end, ">")
    if head[:4] == b"caff":
        return "CAF", _caf_places(file, end)
    return "", iter(())


def after_id3(file: BinaryIO, at: int = 0) -> int:
    """The position after any ID3v2 tags that start at `at`."""
    while True:
        file.seek(at)
        head = file.read(10)
        if not re.fullmatch(rb"ID3[\2-\4]\0.[\0-\x7f]{4}", head, re.DOTALL):
            return at
        footer = 10 if head[5] & 0x10 else 0
        at += 10 + footer + sum(byte << 7 * place for place, byte in enumerate(head[9:5:-1]))


def pack(chunks: list[Chunk], order: str = "<") -> bytes:
    """Chunks as WAV ("<") or AIFF (">") stores them."""
    return b"".join(
        name + struct.pack(order + "I", len(content)) + content + bytes(len(content) % 2)
        for name, content in chunks
    )


def unpack(content: bytes) -> Iterator[Chunk]:
    """The chunks within a WAV's LIST chunk, after its kind."""
    at = 4
    while at + 8 <= len(content):
        name, size = struct.unpack_from("<4sI", content, at)
        yield name, content[at + 8 : at + 8 + size]
        at += 8 + size
        at += size % 2 and content[at : at + 1] == b"\0"  # Some writers omit the padding.


def flac_places(file: BinaryIO, start: int = 0) -> Places:
    """The blocks before the sound."""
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


def _iff_places(file: BinaryIO, start: int, end: int, order: str) -> Places:
    def header(at: int) -> bytes:
        file.seek(at)
        head = file.read(8)
        return head if len(head) == 8 and _NAME.match(head) else b""

    at, long_size = start + 12, None
    while at < end and (head := header(at)):
        name, size = struct.unpack(order + "4sI", head)
        if name == b"ds64":
            long_size = int.from_bytes(file.read(16)[8:], "little")
        elif name == b"data" and size == 0xFFFFFFFF and long_size is not None:
            size = long_size
        elif name in (b"RIFF", b"FORM") or (name.startswith(b"TAG") and end - at == 128):
            return  # This is another file that was joined to this one, or an ID3v1 tag.
        elif (tag_end := after_id3(file, at)) > at:  # Some taggers append a bare tag.
            yield b"id3 ", at, tag_end - at
            at = tag_end
            continue
        yield name, at + 8, size
        # The file was never finished, so all that follows is sound.
        if name in SOUND_CHUNKS and size == 0:
            return
        at += 8 + size
        # Some writers omit the padding.
        if size % 2 and at < end and (header(at + 1) or not header(at)):
            at += 1


def _wave64_places(file: BinaryIO, end: int) -> Places:
    at = 40
    while at + 24 <= end:
        file.seek(at)
        name, guid, size = struct.unpack("<4s12sQ", file.read(24).ljust(24, b"\0"))
        size = max(size, 24) if name == b"data" else size  # A recorder may have left the size at 0.
        if size < 24:
            return
        if name + guid == WAVE64_LIST:
            yield b"LIST", at + 24, size - 24
        elif guid[:4] == WAVE64_TAIL[:4] and _NAME.match(name):
            yield name, at + 24, size - 24
        at += size + -size % 8


def _caf_places(file: BinaryIO, end: int) -> Places:
    at = 8
    while at + 12 <= end:
        file.seek(at)
        name, size = struct.unpack(">4sq", file.read(12).ljust(12, b"\0"))
        size = end - at - 12 if (name, size) == (b"data", -1) else size  # It runs to the end.
        if size < 0 or not _NAME.match(name):
            return
        yield name, at + 12, size
        at += 12 + size

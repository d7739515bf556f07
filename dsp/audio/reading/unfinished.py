"""Reading a WAV or RF64 whose header does not say how much sound it holds.

A recorder writes the sizes last. If its battery dies first, they stay at zero, at an earlier
value or at 0xFFFFFFFF. The file is left as it is: the decoder is shown a corrected header.
"""

import io
import re
import struct
from typing import BinaryIO

from dsp.audio.chunks import pack
from dsp.audio.reading.mp3 import ID3V1_BYTES
from dsp.audio.reading.segments import DecodeWarning, StreamSegment, read_at

_UNKNOWN = 0xFFFFFFFF
_MOST_CHUNKS = 1000
_SEARCHED_BYTES = 1 << 20
_CHUNK_NAME = re.compile(rb"[A-Za-z_][\w ]{3}")
_USUAL_CHUNK = re.compile(rb"LIST|iXML|bext|cue |id3 |ID3 |axml|smpl|JUNK|junk|_PMX|PEAK|levl")
_APPENDED_TAG = re.compile(rb"ID3[\2-\4]\0|APETAGEX")


def find_segment(file: BinaryIO) -> StreamSegment:
    """A WAV, RF64 or BW64: as it is, or with a header that libsndfile takes and that is true."""
    magic = read_at(file, 0, 12)[:4]
    kept: dict[bytes, bytes] = {}
    for _ in range(_MOST_CHUNKS):
        name, stated = _chunk_at(file, position := file.tell())
        if name in (b"data", b""):
            break
        if name in (b"fmt ", b"ds64", b"LIST") and stated < _SEARCHED_BYTES:
            kept[name] = file.read(stated)
        file.seek(position + 8 + stated + stated % 2)
    frame_bytes = int.from_bytes(kept.get(b"fmt ", b"")[12:14], "little")
    if name != b"data" or not frame_bytes:
        return StreamSegment()
    if (sizes := kept.pop(b"ds64", None)) and magic != b"RIFF":
        stated = int.from_bytes(sizes[8:16], "little")
    start, end = file.tell(), file.seek(0, io.SEEK_END)
    if start + stated <= end and not _sound_follows(file, start + stated, end, stated):
        if magic != b"BW64":
            return StreamSegment()
        size, faults = stated, []
    else:
        size = _start_of_last_chunks(file, start, end) - start
        cut_short = size < stated and stated not in (_UNKNOWN, _UNKNOWN >> 1, (1 << 64) - 1)
        faults = [DecodeWarning.CUT_SHORT if cut_short else DecodeWarning.UNFINISHED]
    size -= size % frame_bytes
    pieces = _header(kept, size, frame_bytes), range(start, start + size)
    return StreamSegment(pieces, faults=frozenset(faults))


def _chunk_at(file: BinaryIO, position: int) -> tuple[bytes, int]:
    file.seek(position)
    head = file.read(8)
    return (head[:4], int.from_bytes(head[4:], "little")) if len(head) == 8 else (b"", 0)


def _sound_follows(file: BinaryIO, position: int, end: int, stated: int) -> bool:
    """Whether what follows the stated sound is more of it, and not a chunk, a tag or padding."""
    if end - position < 8:
        return False
    for at in {position, position + stated % 2}:  # not every writer pads to an even size
        name, size = _chunk_at(file, at)
        if _USUAL_CHUNK.fullmatch(name) or (_CHUNK_NAME.fullmatch(name) and at + 8 + size <= end):
            return False
        file.seek(at)
        if _APPENDED_TAG.match(file.read(8)) or (name[:3] == b"TAG" and end - at == ID3V1_BYTES):
            return False
    file.seek(position)
    return not stated or end - position > _SEARCHED_BYTES or any(file.read())


def _start_of_last_chunks(file: BinaryIO, start: int, end: int) -> int:
    """Where a run of chunks begins that ends exactly with the file, or else `end`."""
    first = file.seek(max(start, end - _SEARCHED_BYTES))
    for match in list(_USUAL_CHUNK.finditer(file.read()))[:_MOST_CHUNKS]:
        position = first + match.start()
        for _ in range(_MOST_CHUNKS):
            name, size = _chunk_at(file, position)
            if not _CHUNK_NAME.fullmatch(name) or position + 8 + size > end:
                break
            position += 8 + size + size % 2
            if position >= end:
                return first + match.start()
    return end


def _header(chunks: dict[bytes, bytes], size: int, frame_bytes: int) -> bytes:
    body = pack(list(chunks.items()))
    if (total := 12 + len(body) + size) < _UNKNOWN:
        return struct.pack("<4sI4s", b"RIFF", total, b"WAVE") + body + b"data" + _size(size)
    sizes = struct.pack("<4sIQQQI", b"ds64", 28, total + 36, size, size // frame_bytes, 0)
    return b"RF64" + _size(_UNKNOWN) + b"WAVE" + sizes + body + b"data" + _size(_UNKNOWN)


def _size(size: int) -> bytes:
    return size.to_bytes(4, "little")

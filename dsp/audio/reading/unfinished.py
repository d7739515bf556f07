"""Reading a WAV, AIFF, CAF or AU file whose header does not say how much sound it holds.

A recorder writes the sizes last. If its battery dies first, they stay at zero, at an earlier
value or at 0xFFFFFFFF. The file is left as it is: the decoder is shown a corrected header.
"""

import io
import re
import struct
from itertools import islice
from typing import BinaryIO

from dsp.audio.chunks import MOST_CHUNKS, SOUND_CHUNKS, find_chunks, pack
from dsp.audio.reading.mp3 import ID3V1_BYTES
from dsp.audio.reading.segments import DecodeWarning, StreamSegment, read_at

_UNKNOWN = 0xFFFFFFFF  # The size that a header gives when it does not know the true one.
_MOST_CHUNKS = 1000  # The most chunks that are examined.
_SEARCHED_BYTES = 1 << 20  # How much of the file is searched for chunks after the sound.
_CHUNK_NAME = re.compile(rb"[A-Za-z_][\w ]{3}")
_USUAL_CHUNK = re.compile(
    rb"LIST|iXML|bext|cue |id3 |ID3 |axml|smpl|JUNK|junk|_PMX|PEAK|levl"
    rb"|COMM|COMT|MARK|INST|APPL|NAME|AUTH|ANNO|CHAN|\(c\) |info|chan|mark|strg|pakt|free|ovvw"
)
# A chunk's name and size, as each container stores them.
_WAV, _AIFF, _CAF = struct.Struct("<4sI"), struct.Struct(">4sI"), struct.Struct(">4sQ")
_WAVE64 = struct.Struct("<4s12xQ")
_AU_SIZE_AT = 8  # The position of the sound's size in an AU file.
_APPENDED_TAG = re.compile(rb"ID3[\2-\4]\0|APETAGEX")


def find_wav_segment(file: BinaryIO) -> StreamSegment:
    """A WAV, RF64 or BW64: as it is, or with a header that libsndfile takes and that is true."""
    magic = read_at(file, 0, 12)[:4]
    kept: dict[bytes, bytes] = {}
    for _ in range(_MOST_CHUNKS):
        name, stated = _chunk_at(file, position := file.tell(), _WAV)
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
    if start + stated <= end and not _sound_follows(file, start + stated, end, stated, _WAV):
        if magic != b"BW64":
            return StreamSegment()
        size, faults = stated, []
    else:
        size = _start_of_last_chunks(file, start, end, _WAV) - start
        cut_short = size < stated and stated not in (_UNKNOWN, _UNKNOWN >> 1, (1 << 64) - 1)
        faults = [DecodeWarning.CUT_SHORT if cut_short else DecodeWarning.UNFINISHED]
    size -= size % frame_bytes
    pieces = _header(kept, size, frame_bytes), range(start, start + size)
    return StreamSegment(pieces, faults=frozenset(faults))


def find_other_segment(file: BinaryIO) -> StreamSegment | None:
    """An AIFF, CAF, Wave64 or AU file with its true size, if it holds more sound than it states."""
    magic, (container, places) = read_at(file, 0, 12), find_chunks(file)
    sounds = (place for place in islice(places, MOST_CHUNKS) if place[0] in SOUND_CHUNKS)
    _, start, stated = next(sounds, (b"", 0, 0))
    form, end = {"AIFF": _AIFF, "CAF": _CAF}.get(container, _WAVE64), file.seek(0, io.SEEK_END)
    if is_au := magic.startswith(b".snd"):
        start, stated, form = int.from_bytes(magic[4:8]), int.from_bytes(magic[8:]), _AIFF
    elif form is _AIFF:
        stated = max(stated, 8)  # The sound always follows an offset and a block size.
    elif form is _CAF:
        stated = max(stated, 4)  # The sound always follows a count of edits.
    if not start or not _sound_follows(file, start + stated, end, stated, form):
        return None
    stop = _start_of_last_chunks(file, start, end, form)
    if is_au:
        at, size = _AU_SIZE_AT, _UNKNOWN.to_bytes(4)
    elif form is _AIFF:  # To libsndfile, a size of 0 means all that follows.
        at, size = start - 4, (stop - start if stop - start < _UNKNOWN else 0).to_bytes(4)
    elif form is _CAF:
        at, size = start - 8, (stop - start).to_bytes(8)
    else:
        at, size = start - 8, (form.size + stop - start).to_bytes(8, "little")
    pieces = range(at), size, range(at + len(size), stop)
    return StreamSegment(pieces, faults=frozenset([DecodeWarning.UNFINISHED]))


def _chunk_at(file: BinaryIO, position: int, form: struct.Struct) -> tuple[bytes, int]:
    head = read_at(file, position, form.size)
    name, size = form.unpack(head) if len(head) == form.size else (b"", 0)
    return name, size


def _sound_follows(
    file: BinaryIO, position: int, end: int, stated: int, form: struct.Struct
) -> bool:
    """Whether what follows the stated sound is more of it, and not a chunk, a tag or padding."""
    if end - position < 8:
        return False
    padding = -stated % (8 if form is _WAVE64 else 2)
    for at in {position, position + padding}:  # Not every writer pads its chunks.
        name, size = _chunk_at(file, at, form)
        if _USUAL_CHUNK.fullmatch(name) or (_CHUNK_NAME.fullmatch(name) and at + 8 + size <= end):
            return False
        file.seek(at)
        if _APPENDED_TAG.match(file.read(8)) or (name[:3] == b"TAG" and end - at == ID3V1_BYTES):
            return False
    file.seek(position)
    return not stated or end - position > _SEARCHED_BYTES or any(file.read())


def _start_of_last_chunks(file: BinaryIO, start: int, end: int, form: struct.Struct) -> int:
    """Where a run of chunks begins that ends exactly with the file, or else `end`."""
    first = file.seek(max(start, end - _SEARCHED_BYTES))
    for match in list(_USUAL_CHUNK.finditer(file.read()))[:_MOST_CHUNKS]:
        position = first + match.start()
        for _ in range(_MOST_CHUNKS):
            name, size = _chunk_at(file, position, form)
            if not _CHUNK_NAME.fullmatch(name) or position + form.size + size > end:
                break
            position += form.size + size + size % 2 * (form is not _CAF)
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

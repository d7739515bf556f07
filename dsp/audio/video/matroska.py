"""Stating a picture's shape in a finished MKV, which PyAV has no way to ask of FFmpeg.

A track's name is written with `ROOM` at its end, and the display size then takes that room, so
that nothing else in the file moves.
"""

import zlib
from collections.abc import Iterator, Sequence
from typing import BinaryIO

ROOM = "(room for the display size)".center(48, "-")

_SEGMENT, _TRACKS = b"\x18\x53\x80\x67", b"\x16\x54\xae\x6b"
_NAME, _VIDEO, _CHECKSUM, _VOID = b"\x53\x6e", b"\xe0", b"\xbf", b"\xec"
_WIDTH, _HEIGHT, _UNIT = b"\x54\xb0", b"\x54\xba", b"\x54\xb2"
# How much of the file's start is searched for the description of its tracks.
_HEADER_BYTES = 4 << 20


def set_display_sizes(file: BinaryIO, sizes: Sequence[tuple[int, int]]) -> None:
    """Give each track that has the room, in order, a width and height to be shown at."""
    file.seek(0)
    content = bytearray(file.read(_HEADER_BYTES))
    segment = next(at for name, _, at, _ in _elements(content, 0, len(content)) if name == _SEGMENT)
    elements = _elements(content, segment, len(content))
    start, stop = next((at, end) for name, _, at, end in elements if name == _TRACKS)
    children, waiting = list(_elements(content, start, stop)), iter(sizes)
    for _, _, at, end in children:
        if ROOM.encode() in content[at:end]:
            content[at:end] = _with_size(content[at:end], *next(waiting))
    name, _, at, end = children[0]
    if name == _CHECKSUM:
        content[at:end] = zlib.crc32(content[end:stop]).to_bytes(4, "little")
    file.seek(start)
    file.write(content[start:stop])


def _with_size(track: bytearray, width: int, height: int) -> bytes:
    out = b""
    for name, head, at, end in _elements(track, 0, len(track)):
        if name == _NAME:
            title = track[at:end].replace(ROOM.encode(), b"")
            out += _pack(name, title) if title else b""
        elif name == _VIDEO:
            inner = _elements(track, at, end)
            kept = [track[a:b] for kind, a, _, b in inner if kind not in (_WIDTH, _HEIGHT, _UNIT)]
            shown = _pack(_WIDTH, width.to_bytes(4)), _pack(_HEIGHT, height.to_bytes(4))
            out += _pack(name, b"".join([*kept, *shown]))
        else:
            out += track[head:end]
    return out + _pack(_VOID, bytes(len(track) - len(out) - len(_pack(_VOID, b""))))


def _elements(content: bytearray, at: int, end: int) -> Iterator[tuple[bytes, int, int, int]]:
    """Each one's name, and where it starts, where its content starts, and where it ends."""
    while at < end:
        size_at = at + 9 - content[at].bit_length()
        width = 9 - content[size_at].bit_length()
        stop = (
            size_at + width + int.from_bytes(content[size_at : size_at + width]) % (1 << 7 * width)
        )
        yield bytes(content[at:size_at]), at, size_at + width, stop
        at = stop


def _pack(name: bytes, content: bytes | bytearray) -> bytes:
    return name + (1 << 28 | len(content)).to_bytes(4) + content

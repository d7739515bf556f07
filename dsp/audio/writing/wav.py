"""WAV and its larger forms, written here because libsndfile cannot carry every chunk and mask."""

import struct
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from dsp.audio.chunks import WAVE64_LIST, WAVE64_TAIL, Chunk, pack
from dsp.audio.metadata.model import Metadata
from dsp.audio.metadata.wav_chunks import LOUDSPEAKER_TAIL
from dsp.audio.source import Audio
from dsp.audio.writing.encoding import Encoding
from dsp.audio.writing.metadata import chunks_for_wav

_IN_DS64 = 0xFFFFFFFF  # The size that says that the true one is in the ds64 chunk.
# The chunks that are written before the sound, where recorders put them.
_BEFORE_THE_SOUND = (b"bext", b"iXML")
_WAVE64_RIFF = b"riff" + bytes.fromhex("2e91cf11a5d628db04c10000")


def write_wav(
    path: Path, audio: Audio, encoding: Encoding, metadata: Metadata, blocks: Iterable[np.ndarray]
) -> None:
    """Write all of `audio`'s `blocks`: floats, or whole numbers in the top bits of an int32."""
    chunks = chunks_for_wav(metadata, audio, encoding.bits)
    before = [(b"fmt ", _format(audio.channels, encoding, metadata))]
    if encoding.integer_bits is None and encoding.format != "W64":
        before.append((b"fact", struct.pack("<I", min(audio.length, _IN_DS64))))
    for name, content in chunks:
        if name in _BEFORE_THE_SOUND:
            # libsndfile would lose its way at a chunk of odd length.
            if encoding.format != "WAV" and len(content) % 2:
                content += b" " if name == b"iXML" and not content.endswith(b"\0") else b"\0"
            before.append((name, content))
    after = [chunk for chunk in chunks if chunk[0] not in _BEFORE_THE_SOUND]
    size = audio.length * audio.channels * encoding.bits // 8
    if encoding.format == "W64":
        # Nothing may follow the sound, because libsndfile reads on to the end.
        head, tail = _wave64_frame(before + after, size), b""
    else:
        head, tail = _riff_frame(before, after, size, audio.length, encoding.format)
    with path.open("wb") as file:
        file.write(head)
        for block in blocks:
            file.write(_stored(block, encoding).tobytes())
        file.write(tail)


def _riff_frame(
    before: list[Chunk], after: list[Chunk], size: int, length: int, format: str
) -> tuple[bytes, bytes]:
    """What comes before and after `size` bytes of samples."""
    magic, head, tail = b"RIFF", pack(before), bytes(size % 2) + pack(after)
    total = 4 + len(head) + 8 + size + len(tail)
    if format != "WAV":
        sizes = pack([(b"ds64", struct.pack("<QQQI", total + 36, size, length, 0))])
        magic, head, total, size = format.encode(), sizes + head, _IN_DS64, _IN_DS64
    opening = magic + struct.pack("<I", total) + b"WAVE"
    return opening + head + b"data" + struct.pack("<I", size), tail


def _wave64_frame(chunks: list[Chunk], size: int) -> bytes:
    head = b"wave" + WAVE64_TAIL
    for name, content in chunks:
        head += WAVE64_LIST if name == b"LIST" else name + WAVE64_TAIL
        head += struct.pack("<Q", 24 + len(content)) + content + bytes(-len(content) % 8)
    head += b"data" + WAVE64_TAIL + struct.pack("<Q", 24 + size)
    return _WAVE64_RIFF + struct.pack("<Q", 24 + len(head) + size) + head


def _format(channels: int, encoding: Encoding, metadata: Metadata) -> bytes:
    kind = 1 if encoding.integer_bits else 3
    frame = channels * encoding.bits // 8
    per_second = min(encoding.rate * frame, _IN_DS64)
    layout = struct.pack("<HIIHH", channels, encoding.rate, per_second, frame, encoding.bits)
    if metadata.channel_mask is None:
        return struct.pack("<H", kind) + layout + (b"" if kind == 1 else bytes(2))
    extension = struct.pack("<HHII", 22, encoding.bits, metadata.channel_mask, kind)
    return b"\xfe\xff" + layout + extension + (metadata.subformat_tail or LOUDSPEAKER_TAIL)


def _stored(block: np.ndarray, encoding: Encoding) -> np.ndarray:
    width = encoding.bits // 8
    if encoding.integer_bits is None:
        return block.astype(f"<f{width}")
    if width == 1:
        return ((block >> 24) + 128).astype(np.uint8)
    if width == 3:
        return np.ascontiguousarray(block, "<i4").view(np.uint8).reshape(-1, 4)[:, 1:]
    return (block >> (32 - encoding.bits)).astype(f"<i{width}")

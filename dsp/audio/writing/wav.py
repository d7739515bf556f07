"""WAV and RF64, written here because libsndfile cannot carry every chunk and channel mask."""

import struct
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from dsp.audio.metadata import Metadata
from dsp.audio.source import Audio
from dsp.audio.writing.encoding import Encoding
from dsp.audio.writing.metadata import pack, wav_chunks

_LOUDSPEAKER_TAIL = bytes.fromhex("00001000800000aa00389b71")
_IN_DS64 = 0xFFFFFFFF
_BEFORE_THE_SOUND = (b"bext", b"iXML")  # where recorders put them


def write_wav(
    path: Path, audio: Audio, encoding: Encoding, metadata: Metadata, blocks: Iterable[np.ndarray]
) -> None:
    """Write all of `audio`'s `blocks`: floats, or whole numbers in the top bits of an int32."""
    chunks = wav_chunks(metadata, encoding.bits)
    before = [(b"fmt ", _format(audio.channels, encoding, metadata))]
    if encoding.integer_bits is None:
        before.append((b"fact", struct.pack("<I", min(audio.length, _IN_DS64))))
    for name, content in chunks:
        if name in _BEFORE_THE_SOUND:
            if encoding.format == "RF64" and len(content) % 2:  # libsndfile would lose its way
                content += b" " if name == b"iXML" and not content.endswith(b"\0") else b"\0"
            before.append((name, content))
    head = pack(before)
    size = audio.length * audio.channels * encoding.bits // 8
    tail = bytes(size % 2) + pack([chunk for chunk in chunks if chunk[0] not in _BEFORE_THE_SOUND])
    total = 4 + len(head) + 8 + size + len(tail)
    if encoding.format == "RF64":
        sizes = pack([(b"ds64", struct.pack("<QQQI", total + 36, size, audio.length, 0))])
        magic, head, total, size = b"RF64", sizes + head, _IN_DS64, _IN_DS64
    else:
        magic = b"RIFF"
    with path.open("wb") as file:
        file.write(magic + struct.pack("<I", total) + b"WAVE" + head)
        file.write(b"data" + struct.pack("<I", size))
        for block in blocks:
            file.write(_stored(block, encoding).tobytes())
        file.write(tail)


def _format(channels: int, encoding: Encoding, metadata: Metadata) -> bytes:
    kind = 1 if encoding.integer_bits else 3
    frame = channels * encoding.bits // 8
    per_second = min(encoding.rate * frame, _IN_DS64)
    layout = struct.pack("<HIIHH", channels, encoding.rate, per_second, frame, encoding.bits)
    if metadata.channel_mask is None:
        return struct.pack("<H", kind) + layout + (b"" if kind == 1 else bytes(2))
    extension = struct.pack("<HHII", 22, encoding.bits, metadata.channel_mask, kind)
    return b"\xfe\xff" + layout + extension + (metadata.subformat_tail or _LOUDSPEAKER_TAIL)


def _stored(block: np.ndarray, encoding: Encoding) -> np.ndarray:
    width = encoding.bits // 8
    if encoding.integer_bits is None:
        return block.astype(f"<f{width}")
    if width == 1:
        return ((block >> 24) + 128).astype(np.uint8)
    if width == 3:
        return np.ascontiguousarray(block, "<i4").view(np.uint8).reshape(-1, 4)[:, 1:]
    return (block >> (32 - encoding.bits)).astype(f"<i{width}")

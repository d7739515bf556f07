"""Writing a sound and its metadata as WAV, AIFF, CAF, AU, FLAC, Ogg Vorbis, MP3 or M4A."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import soundfile
from mutagen.ogg import OggPage

from dsp.audio.clips import at_rate
from dsp.audio.metadata.model import Metadata
from dsp.audio.metadata.source import read_metadata
from dsp.audio.metadata.untrue import drop_place, drop_untrue
from dsp.audio.reading.libsndfile import native_name
from dsp.audio.source import Audio
from dsp.audio.writing.encoding import Encoding
from dsp.audio.writing.m4a import write_m4a
from dsp.audio.writing.metadata import add_metadata, describe_losses
from dsp.audio.writing.packets import encoded_packets
from dsp.audio.writing.quantising import quantised_blocks
from dsp.audio.writing.surround import arrange
from dsp.audio.writing.wav import write_wav
from dsp.errors import StillroomError
from dsp.file_kinds import RECORDING
from dsp.files import atomic_path
from dsp.progress import Progress, part

# The Vorbis encoder puts a whole write on the stack, and a worker thread's stack can be small.
_WRITE_BLOCK = 1 << 13
# At these rates in Hz, the Vorbis encoder takes six channels for 5.1 and keeps only the bass of
# one. It is told a rate just outside them, and the true rate is then put into the file's header.
_VORBIS_SURROUND_RATES = range(40_000, 70_001)
_VORBIS_RATE = slice(12, 16)  # Where the first packet holds the rate.
_TAGS_SHARE = 0.1  # The share of the progress that is spent checking the loudness tags.


def write_sound_file(
    audio: Audio,
    path: Path,
    encoding: Encoding,
    keep_location: bool,
    progress: Progress,
    metadata: Metadata | None = None,
) -> list[str]:
    """Write `path` atomically, and return warnings. Raises Overshoot instead of clipping.

    Any `metadata` is written in the place of the recording's own.
    """
    container = encoding.container
    if metadata is None:
        metadata = read_metadata(audio)
        drop_untrue(metadata, audio, part(progress, 0, _TAGS_SHARE))
        if not keep_location:
            drop_place(metadata, audio)
    if metadata.time_reference:
        metadata.time_reference = metadata.time_reference * encoding.rate // audio.rate
    columns, lost = arrange(metadata, container, audio.channels), []
    sound, writing = at_rate(audio, encoding.rate), part(progress, _TAGS_SHARE, 1)
    blocks = quantised_blocks(sound, encoding, columns, writing)
    with atomic_path(path, RECORDING) as scratch:
        if container == "WAV":
            write_wav(scratch, audio, encoding, metadata, blocks)
        elif container == "M4A":
            write_m4a(scratch, audio.channels, encoding, metadata.tags, blocks)
        else:
            encode = _encode_rare_flac if _is_rare_flac(encoding) else _encode
            try:
                encode(scratch, audio.channels, encoding, blocks)
            # soundfile fails an assertion when a write is cut short.
            except (soundfile.SoundFileError, AssertionError) as error:
                _check_room(scratch)
                detail = getattr(error, "error_string", "the encoder stopped early")
                raise StillroomError(f"Cannot write {path}: {detail.rstrip('.')}.") from error
            _check_room(scratch)
            lost = add_metadata(scratch, container, metadata, audio, encoding.bits)
    return [encoding.warning] * bool(encoding.warning) + describe_losses(metadata, container, lost)


def _encode(path: Path, channels: int, encoding: Encoding, blocks: Iterator[np.ndarray]) -> None:
    rate = encoding.rate
    if (encoding.format, channels) == ("OGG", 6) and rate in _VORBIS_SURROUND_RATES:
        outside = _VORBIS_SURROUND_RATES.start - 1, _VORBIS_SURROUND_RATES.stop
        rate = min(outside, key=lambda each: abs(each - encoding.rate))
    with soundfile.SoundFile(
        native_name(path),
        "w",
        rate,
        channels,
        encoding.subtype,
        format=encoding.format,
        compression_level=encoding.compression,
        bitrate_mode="CONSTANT" if encoding.bit_rate_kbps else None,
    ) as file:
        for block in blocks:
            for start in range(0, len(block), _WRITE_BLOCK):
                file.write(block[start : start + _WRITE_BLOCK])
    if rate != encoding.rate:
        _set_vorbis_rate(path, encoding.rate)


def _set_vorbis_rate(path: Path, rate: int) -> None:
    with path.open("rb+") as file:
        page = OggPage(file)
        header = bytearray(page.packets[0])
        header[_VORBIS_RATE] = rate.to_bytes(4, "little")
        page.packets[0] = bytes(header)
        file.seek(0)
        file.write(page.write())


def _is_rare_flac(encoding: Encoding) -> bool:
    """Whether it lies outside the subset of FLAC that libsndfile writes."""
    rate = encoding.rate
    in_subset = encoding.bits <= 24 and (rate < 1 << 16 or (rate % 10 == 0 and rate <= 655_350))
    return encoding.format == "FLAC" and not in_subset


def _encode_rare_flac(
    path: Path, channels: int, encoding: Encoding, blocks: Iterator[np.ndarray]
) -> None:
    import av

    layout = f"{channels} channels"
    options = {"strict": "experimental", "bits_per_raw_sample": str(max(encoding.bits, 16))}
    with path.open("wb") as file, av.open(file, "w", "flac") as target:
        stream = target.add_stream("flac", encoding.rate, options, layout=layout)
        stream.codec_context.format = "s16" if encoding.bits <= 16 else "s32"
        for packet in encoded_packets(stream, blocks):
            target.mux(packet)


def _check_room(path: Path) -> None:
    """Raise OSError if the disk is full: some encoders lose their last pages without a word."""
    with path.open("rb+", buffering=0) as file:
        size = file.seek(0, 2)
        for _ in range(2):  # The first write may just be cut short.
            file.write(bytes(4096))
        file.truncate(size)

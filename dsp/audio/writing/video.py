"""Writing a video again with new sound. The picture is copied, never encoded."""

import heapq
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from dsp.audio.reading.media import demuxer_for, open_container
from dsp.audio.recording import Recording
from dsp.audio.source import Audio
from dsp.errors import StillroomError
from dsp.files import atomic_path, reason
from dsp.progress import Progress

VIDEO_FORMATS = {".mp4": "MP4 video", ".mov": "QuickTime video", ".mkv": "Matroska video"}
_MUXERS = {".mp4": "mp4", ".mov": "mov", ".mkv": "matroska"}
_AAC_RATES = (8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000, 64000, 88200, 96000)
_AAC_BITS_PER_SAMPLE = 3.5  # 336 kbit/s for 48 kHz stereo
# Apple's players refuse HEVC under the default tag, and the others name the kind of ProRes.
_TELLING_TAGS = ("hvc1", "apco", "apcs", "apcn", "apch", "ap4h", "ap4x")
_BLOCK = 1 << 13
_UNTRIMMED = "MKV shows the frames that trimming had hidden. MP4 and MOV keep them hidden."


def check_video(original: Recording | None, path: Path, bit_depth: str | None) -> Recording:
    """`original`, or a StillroomError if it has no picture to copy."""
    if original is None or not original.has_video:
        raise StillroomError(
            f"Cannot write {path}: this sound comes with no picture. Export to WAV instead."
        )
    if bit_depth:
        raise StillroomError(f"Cannot write {path}: the bit depth of a video cannot be chosen.")
    return original


def write_video(
    audio: Audio, original: Recording, path: Path, suffix: str, progress: Progress
) -> list[str]:
    """Write `original`'s video atomically, with `audio` where its sound was. Returns warnings."""
    import av

    try:
        demuxer = demuxer_for(original.path) or "mov"
    except OSError as error:
        raise StillroomError(f"Cannot read {original.path}: {reason(error)}.") from error
    with atomic_path(path) as scratch, scratch.open("wb") as file:
        try:
            with open_container(original.path, demuxer) as probe:
                start_s = _first_sound_s(probe)
            with (
                open_container(original.path, demuxer) as source,
                av.open(file, "w", format=_MUXERS[suffix]) as target,
            ):
                return _remux(source, target, audio, start_s, suffix, progress)
        except (av.FFmpegError, ValueError) as error:
            detail = (getattr(error, "strerror", None) or str(error)).rstrip(".")
            raise StillroomError(f"Cannot write {path}: {detail}.") from error


def _first_sound_s(container: Any) -> Fraction:
    """When the first sample of the recording is heard, on the clock of the picture."""
    import av

    for packet in container.demux(container.streams.audio[0]):
        with suppress(av.FFmpegError):
            for frame in packet.decode():
                return Fraction((frame.pts or 0) * frame.time_base)
    return Fraction(0)


def _remux(
    source: Any, target: Any, audio: Audio, start_s: Fraction, suffix: str, progress: Progress
) -> list[str]:
    import av

    old, copies, warnings = source.streams.audio[0], {}, []
    target.metadata.update(source.metadata)
    for stream in source.streams:
        if stream.index == old.index:
            new = sound = _add_sound(target, old, audio, suffix)
        elif stream.type in ("video", "audio", "subtitle") and (new := _add_copy(target, stream)):
            copies[stream.index] = new
        elif stream.type == "video" and not stream.disposition & stream.disposition.attached_pic:
            raise ValueError(f"{VIDEO_FORMATS[suffix]} cannot hold this kind of picture. Try MKV")
        else:
            if "timecode" not in stream.metadata:  # that is written again from the picture's tag
                warnings.append(f"Stream {stream.index + 1} ({stream.type}) was left out.")
            continue
        new.metadata.update(stream.metadata)
        new.disposition = stream.disposition
    if chapters := source.chapters():
        target.set_chapters(chapters)

    def copied() -> Iterator[Any]:
        for packet in source.demux():
            if packet.size and packet.stream.index in copies:
                hidden = packet.is_discard and packet.stream.type == "video"
                if hidden and suffix == ".mkv" and _UNTRIMMED not in warnings:
                    warnings.append(_UNTRIMMED)
                packet.stream = copies[packet.stream.index]
                yield packet

    clipped = 0

    def encoded() -> Iterator[Any]:
        nonlocal clipped
        for start in range(0, audio.length, _BLOCK):
            block = audio.read(start, min(start + _BLOCK, audio.length))
            if sound.format.name.startswith("s"):
                clipped += int(np.count_nonzero(abs(block) > 1))
                steps = np.rint(block.astype(np.float64) * 2**23).clip(-(2**23), 2**23 - 1)
                samples, kind = steps.astype(np.int32) << 8, "s32"
            else:
                samples, kind = block, "flt"
            frame = av.AudioFrame.from_ndarray(samples.reshape(1, -1), kind, sound.layout.name)
            frame.sample_rate, frame.time_base = audio.rate, Fraction(1, audio.rate)
            frame.pts = round(start_s * audio.rate) + start
            yield from sound.encode(frame)
            progress((start + len(block)) / audio.length)
        yield from sound.encode(None)

    for packet in heapq.merge(copied(), encoded(), key=_due_s):
        target.mux(packet)
    if sound.codec_context.name == "aac":
        warnings.append("The sound was encoded as AAC again. MOV and MKV keep it without loss.")
    if clipped:
        warnings.append(f"Samples above full scale were clipped: {clipped:,}.")
    return warnings


def _add_copy(target: Any, stream: Any) -> Any:
    """A stream for the packets of `stream`, or None if the format cannot hold them."""
    if stream.codec_context is None:
        return None
    try:
        copy = target.add_stream_from_template(stream, opaque=True)
    except ValueError:
        return None
    copy.time_base = stream.time_base
    if stream.type == "video" and (tag := stream.codec_context.codec_tag) in _TELLING_TAGS:
        copy.codec_context.codec_tag = tag
    return copy


def _add_sound(target: Any, old: Any, audio: Audio, suffix: str) -> Any:
    """Lossless, except that an MP4 with lossy sound stays AAC, which every player knows."""
    was = old.codec_context
    codec = "pcm_f32le" if was.name.startswith("pcm_f") else "pcm_s24le"
    if suffix == ".mp4":
        codec = "aac" if not was.codec.lossless and audio.rate in _AAC_RATES else "alac"
    layout = was.layout.name
    if "channels" in layout or was.layout.nb_channels != audio.channels:
        layout = {1: "mono", 2: "stereo"}.get(audio.channels, f"{audio.channels} channels")
    sound = target.add_stream(codec, rate=audio.rate, layout=layout)
    sound.time_base = sound.codec_context.time_base = Fraction(1, audio.rate)
    if codec == "aac":
        sound.bit_rate = round(_AAC_BITS_PER_SAMPLE * audio.rate * audio.channels)
    elif codec == "alac":
        sound.format = "s32p"
    return sound


def _due_s(packet: Any) -> float:
    ticks = packet.dts if packet.dts is not None else packet.pts
    return float((ticks or 0) * packet.time_base)

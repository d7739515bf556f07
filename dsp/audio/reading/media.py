"""The sound of M4A, AAC and video files, decoded by FFmpeg through PyAV.

PyAV is imported on first use. It gets an open file and the name of one demuxer, and may open
nothing itself, so that no file can lead it to another file or to the network.
"""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from dsp.errors import StillroomError
from dsp.limits import check_recording

_FORMATS = {"mov": "MP4", "matroska": "MKV", "aac": "AAC"}
_FIRST_ATOMS = (b"ftyp", b"moov", b"mdat", b"wide", b"free", b"skip")
_TAGS = {
    **{name: name for name in ("title", "artist", "album", "date", "genre", "comment")},
    **{"copyright": "copyright", "track": "tracknumber"},
}
_ROUNDING_S = 1 / 600  # the coarsest clock in common use in MP4 and MOV
_SHORTEST_GAP_S = 0.015  # less than a lost packet, and more than the rounding of time stamps


def demuxer_for(path: Path) -> str | None:
    """FFmpeg's name for the kind of file, judged by its content, or None if it is not ours."""
    with path.open("rb") as file:
        head = file.read(10)
        if head[4:8] in _FIRST_ATOMS:
            return "mov"
        if head.startswith(b"\x1a\x45\xdf\xa3"):
            return "matroska"
        if head.startswith(b"ID3"):
            file.seek(sum(byte << 7 * i for i, byte in enumerate(reversed(head[6:]))), 1)
            head = file.read(2)
    return "aac" if len(head) > 1 and head[0] == 0xFF and head[1] & 0xF6 == 0xF0 else None


@contextmanager
def open_container(path: Path, demuxer: str) -> Iterator[Any]:
    """PyAV's input container for a local file."""
    import av

    with io.FileIO(path) as file:
        file.name = ""  # or FFmpeg would see it
        options = {"protocol_whitelist": "none"}
        with av.open(
            file, "r", demuxer, container_options=options, metadata_errors="replace"
        ) as container:
            yield container


@contextmanager
def open_sound(path: Path, demuxer: str) -> Iterator["MediaSound"]:
    """The file's first sound track. FFmpeg's errors become StillroomError."""
    import av

    try:
        with open_container(path, demuxer) as container:
            yield MediaSound(path, container, _FORMATS[demuxer])
    except av.FFmpegError as error:
        raise StillroomError(
            f"Cannot open {path}: this M4A, AAC or video file is damaged or was never finished."
        ) from error


class MediaSound:
    """A sound track, without the encoder's delay and padding where the file states them."""

    def __init__(self, path: Path, container: Any, format: str) -> None:
        import av

        tracks = container.streams.audio
        if not tracks:
            raise StillroomError(f"Cannot open {path}: it has no sound track.")
        self._path, self._container, self._stream = path, container, tracks[0]
        codec = self._stream.codec_context
        if codec is None:
            raise StillroomError(f"Cannot open {path}: Stillroom cannot decode its kind of sound.")
        self.format, self.subtype = format, _subtype(codec)
        self.rate: int = codec.sample_rate
        self.channels: int = codec.layout.nb_channels
        cover = av.stream.Disposition.attached_pic
        self.has_video = any(not video.disposition & cover for video in container.streams.video)
        found = {name.lower(): text for name, text in container.metadata.items()}
        self.tags = {ours: found[name] for name, ours in _TAGS.items() if name in found}
        self.notes: list[str] = []
        if len(tracks) > 1:
            self.notes.append(f"{path.name} has {len(tracks)} sound tracks. The first was opened.")
        self._exact_length = self._true_length(found.get("itunsmpb", ""))
        guess = 0 if format == "AAC" else (container.duration or 0) * self.rate // av.time_base
        self.stated_length: int = self._exact_length or guess
        check_recording(path, self.rate, self.channels, self.stated_length)

    def blocks(self, dtype: np.dtype) -> Iterator[tuple[int, np.ndarray]]:
        """Each block's first sample and its samples. What is lost leaves a gap between blocks."""
        held: list[tuple[int, np.ndarray]] = []
        end = 0
        for position, block in self._padded_blocks(dtype):
            end = position + len(block)
            held.append((position, block))
            # More than a second past the stated end is not padding: the header is wrong.
            if not 0 < self._exact_length < end <= self._exact_length + self.rate:
                yield from held
                held = []
        for position, block in held:
            if position < self._exact_length:
                yield position, block[: self._exact_length - position]
        if self._exact_length - end > self.rate // 2:
            self.notes.append(
                f"{self._path.name} is cut short. The sound that is there was opened."
            )

    def _padded_blocks(self, dtype: np.dtype) -> Iterator[tuple[int, np.ndarray]]:
        import av

        packed = "dbl" if dtype == np.float64 else "flt"
        layout = self._stream.codec_context.layout
        position, origin_s, shape, gaps = 0, None, None, 0
        for frame in self._frames():
            if shape != (shape := (frame.format.name, frame.layout.name, frame.sample_rate)):
                converter = av.AudioResampler(packed, layout, self.rate)
            if frame.time is not None:
                origin_s = frame.time if origin_s is None else origin_s
                due = round((frame.time - origin_s) * self.rate)
                if due - position > _SHORTEST_GAP_S * self.rate:
                    position, gaps = due, gaps + 1
            for converted in converter.resample(frame):
                block = converted.to_ndarray().reshape(-1, self.channels)
                yield position, block
                position += len(block)
        name = self._path.name
        if gaps:
            self.notes.append(f"{name} has gaps or damage in its sound, which are read as silence.")

    def _frames(self) -> Iterator[Any]:
        import av

        usual = 0
        for packet in self._container.demux(self._stream):
            if self._exact_length and packet.pts is not None and 0 < (packet.duration or 0) < usual:
                # The stated length is often rounded. A shortened last packet has the exact end.
                ticks = packet.pts + packet.duration - (self._stream.start_time or 0)
                end = round(ticks * self._stream.time_base * self.rate)
                if abs(end - self._exact_length) <= _ROUNDING_S * self.rate:
                    self._exact_length = end
            usual = packet.duration or 0
            try:
                yield from packet.decode()
            except av.FFmpegError:
                continue  # the next time stamp shows the gap

    def _true_length(self, gapless_tag: str) -> int:
        """The length without padding, or 0. Only MP4 states it, and Apple does so in a tag."""
        if self.format != "MP4":
            return 0
        length = round((self._stream.duration or 0) * self._stream.time_base * self.rate)
        if match := re.match(r"\s*(?:[0-9A-Fa-f]{8} ){3}([0-9A-Fa-f]{16})", gapless_tag):
            tagged = int(match[1], 16)
            if 0 <= length - tagged < self.rate // 2:  # else left over from before an edit
                return tagged
        return max(length, 0)


def _subtype(codec: Any) -> str:
    """libsndfile's name for a lossless encoding, so that an export keeps the depth."""
    name, setup = codec.codec.canonical_name, codec.extradata or b""
    if name == "alac" and len(setup) > 17:
        return f"ALAC_{setup[17]}"
    if name == "flac" and len(setup) > 13:
        bits = (int.from_bytes(setup[12:14]) >> 4 & 31) + 1
        return f"PCM_{max(16, -(-bits // 8) * 8)}"
    if match := re.match(r"pcm_([suf])(\d+)", name):
        if match[1] == "f":
            return "DOUBLE" if match[2] == "64" else "FLOAT"
        return "PCM_S8" if match[2] == "8" else f"PCM_{match[2]}"
    return str(name.upper())

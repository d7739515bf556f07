"""Writing a video again with new sound. The picture is copied, never encoded."""

import heapq
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from typing import Any

from dsp.audio.metadata.covers import read_covers
from dsp.audio.metadata.model import Picture
from dsp.audio.reading.container import open_container, read_chapters, stated_layout
from dsp.audio.reading.decoder import StreamInfo
from dsp.audio.reading.segments import StreamSegment
from dsp.audio.recording import Recording
from dsp.audio.source import Audio
from dsp.audio.speakers import find_columns
from dsp.audio.writing import matroska
from dsp.audio.writing.video_sound import SoundTrack
from dsp.audio.writing.video_tags import complete_tags, find_timecode, true_tags
from dsp.errors import StillroomError
from dsp.file_kinds import RECORDING
from dsp.files import atomic_path
from dsp.progress import Progress

VIDEO_FORMATS = {".mp4": "MP4 video", ".mov": "QuickTime video", ".mkv": "Matroska video"}
_MUXERS = {".mp4": "mp4", ".mov": "mov", ".mkv": "matroska"}
# Apple's players refuse HEVC under the default tag, and the others name the kind of ProRes.
_TELLING_TAGS = ("hvc1", "apco", "apcs", "apcn", "apch", "ap4h", "ap4x")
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

    demuxer, muxer = original.facts.demuxer, _MUXERS[suffix]
    if not original.path.is_file():
        raise StillroomError(f"Cannot read {original.path}: it is no longer there.")
    with atomic_path(path, RECORDING) as scratch:
        try:
            with open_container(original.path, demuxer) as probe:
                covers = read_covers(probe)
                start_s = _first_sound_s(probe)
            with (
                scratch.open("wb") as file,
                open_container(original.path, demuxer) as source,
                av.open(file, "w", format=muxer) as target,
            ):
                remux = _Remux(source, target, suffix)
                remux.add_streams(original.facts, covers)
                remux.run(audio, start_s, progress)
            if remux.display_sizes:
                with scratch.open("rb+") as finished:
                    matroska.set_display_sizes(finished, remux.display_sizes)
            lost = complete_tags(original, scratch, muxer)
            lost += ["speaker layout"] * (not _keeps_layout(original.facts, scratch))
        except (av.FFmpegError, ValueError) as error:
            detail = (getattr(error, "strerror", None) or str(error)).rstrip(".")
            raise StillroomError(f"Cannot write {path}: {detail}.") from error
    return remux.warnings + [f"Left out in this format: {', '.join(lost)}."] * bool(lost)


def _first_sound_s(container: Any) -> Fraction:
    """When the first sample of the recording is heard, on the clock of the picture."""
    import av

    for packet in container.demux(container.streams.audio[0]):
        with suppress(av.FFmpegError):
            for frame in packet.decode():
                return Fraction((frame.pts or 0) * frame.time_base)
    return Fraction(0)


class _Remux:
    def __init__(self, source: Any, target: Any, suffix: str) -> None:
        self._source, self._target, self._suffix = source, target, suffix
        self._copies: dict[int, Any] = {}
        self.warnings: list[str] = []
        self.display_sizes: list[tuple[int, int]] = []  # for `matroska`

    def add_streams(self, facts: StreamInfo, covers: dict[int, Picture]) -> None:
        source, old = self._source, self._source.streams.audio[0]
        self._target.metadata.update(true_tags(source.metadata))
        if chapters := read_chapters(source):
            self._target.set_chapters(chapters)
        for stream in source.streams:
            if stream.index == old.index:
                self._sound = SoundTrack(self._target, old, facts, self._suffix)
                new = self._sound.stream
            elif stream.index in covers and self._suffix != ".mp4":
                self._add_cover(stream, covers[stream.index])
                continue
            elif new := self._add_copy(stream):
                self._copies[stream.index] = new
            elif _is_picture(stream):
                raise self._refusal()
            else:
                # Timecode and chapters are written again from tags.
                holds_chapters = chapters and stream.type == "data" and stream.name == "bin_data"
                if "timecode" not in stream.metadata and not holds_chapters:
                    self.warnings.append(f"Stream {stream.index + 1} ({stream.type}) was left out.")
                continue
            new.metadata.update(true_tags(stream.metadata))
            new.disposition = stream.disposition
            if _is_picture(stream):
                self._describe_picture(stream, new)

    def run(self, audio: Audio, start_s: Fraction, progress: Progress) -> None:
        import av

        try:
            self._target.start_encoding()
        except av.error.ArgumentError as error:
            raise self._refusal() from error
        encoded = self._sound.encode(audio, start_s, progress)
        for packet in heapq.merge(self._copied(), encoded, key=_due_s):
            self._target.mux(packet)
        self.warnings += self._sound.warnings

    def _refusal(self) -> ValueError:
        other = (
            "MOV" if self._suffix == ".mkv" else "MKV" if self._suffix == ".mov" else "MOV or MKV"
        )
        return ValueError(
            f"{VIDEO_FORMATS[self._suffix]} cannot hold this kind of picture. Try {other}"
        )

    def _add_cover(self, stream: Any, cover: Picture) -> None:
        if self._suffix == ".mkv":
            name = stream.metadata.get("filename") or f"cover.{cover.mime.partition('/')[2]}"
            self._target.add_attachment(name, cover.mime, cover.content)
        elif self._source.format.name.partition(",")[0] != "mov":  # or it comes with the tags
            self.warnings.append("The cover art was left out.")

    def _add_copy(self, stream: Any) -> Any:
        """A stream for the packets of `stream`, or None if the format cannot hold them."""
        if stream.type == "attachment" and self._suffix == ".mkv":
            return self._target.add_stream_from_template(stream)
        if stream.type not in ("video", "audio", "subtitle") or stream.codec_context is None:
            return None
        try:
            copy = self._target.add_stream_from_template(stream, opaque=True)
        except ValueError:
            return None
        copy.time_base = stream.time_base
        return copy

    def _describe_picture(self, stream: Any, copy: Any) -> None:
        """What the container says of the picture, and a copy of its codec's settings lacks."""
        codec = copy.codec_context
        if (tag := stream.codec_context.codec_tag) in _TELLING_TAGS:
            codec.codec_tag = tag
        if rate := stream.average_rate or stream.guessed_rate:  # a timecode counts by it
            codec.framerate = rate
        for name in ("timecode", "reel_name"):
            if text := find_timecode(self._source, name):
                copy.metadata.setdefault(name, text)
        if shape := stream.sample_aspect_ratio:
            codec.sample_aspect_ratio = shape
            if self._suffix == ".mkv":
                shown = shape * Fraction(codec.width, codec.height)
                scale = max(codec.height // shown.denominator, 1)
                self.display_sizes.append((scale * shown.numerator, scale * shown.denominator))
                copy.metadata["title"] = copy.metadata.get("title", "") + matroska.ROOM

    def _copied(self) -> Iterator[Any]:
        for packet in self._source.demux():
            if packet.size and packet.stream.index in self._copies:
                hidden = packet.is_discard and packet.stream.type == "video"
                if hidden and self._suffix == ".mkv" and _UNTRIMMED not in self.warnings:
                    self.warnings.append(_UNTRIMMED)
                packet.stream = self._copies[packet.stream.index]
                yield packet


def _is_picture(stream: Any) -> bool:
    """Whether it moves, unlike cover art."""
    return stream.type == "video" and not stream.disposition & stream.disposition.attached_pic


def _keeps_layout(facts: StreamInfo, path: Path) -> bool:
    had = facts.layout.speakers
    return not had or bool(find_columns(stated_layout(path, StreamSegment(), None).speakers, had))


def _due_s(packet: Any) -> float:
    ticks = packet.dts if packet.dts is not None else packet.pts
    return float((ticks or 0) * packet.time_base)

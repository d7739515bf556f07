"""Copying a video's streams into another file, packet by packet, beside new sound."""

import heapq
import io
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import islice, takewhile
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple, Protocol

from dsp.audio.metadata.model import Picture
from dsp.audio.reading import restarts
from dsp.audio.reading.container import (
    first_picture,
    is_picture,
    open_container,
    read_chapters,
    start_of,
)
from dsp.audio.reading.decoder import StreamInfo
from dsp.audio.video import matroska
from dsp.audio.video.movie_tracks import (
    SECOND_EYE,
    Graft,
    Movie,
    MovieTrack,
    graft_tracks,
    read_tracks,
)
from dsp.audio.video.streams import (
    can_copy_sound,
    describe_picture,
    describe_sound,
    reserve_display_size,
)
from dsp.audio.video.tags import true_tags

VIDEO_FORMATS = {".mp4": "MP4 video", ".mov": "QuickTime video", ".mkv": "Matroska video"}
MUXERS = {".mp4": "mp4", ".mov": "mov", ".mkv": "matroska"}
_WRONG_PICTURE = "cannot hold this kind of picture"
# The number of packets that are copied to try whether a format can hold the picture.
_TRIAL_PACKETS = 8
# The most trimmed frames that may show again at the end, because the last frames that are shown
# depend on them.
_MOST_FRAMES_UNHIDDEN = 3
# The fewest ticks in a second, so that the new sound's edit is exact to a sample.
_FINE_TIMESCALE = 48000


class NewSound(Protocol):
    """A sound track that is encoded anew."""

    def add_to(self, target: Any) -> Any:
        """Add its stream to the container `target`, and return it."""

    def packets(self, origin_s: float) -> Iterator[Any]:
        """Its packets, on a clock that starts at `origin_s` of the source's."""


class _Track(NamedTuple):
    stream: int  # The index among the source's streams.
    number: int  # The track's number in an MP4 or MOV file.
    is_picture: bool
    # Whether it is copied as plain data, because FFmpeg does not know its kind.
    is_carried: bool = False


class Unsuitable(ValueError):
    """The format cannot hold the video. The message goes on from the format's name."""


def video_formats(path: Path, facts: StreamInfo) -> dict[str, str]:
    """The endings and names of the formats that can hold this file's picture, if it has one."""
    formats = VIDEO_FORMATS.items() if facts.has_video else ()
    return {suffix: name for suffix, name in formats if not objection(path, facts, suffix)}


def usual_ending(path: Path, formats: Collection[str]) -> str:
    """Its own ending if that is among `formats`, or else the best of them, or an empty text."""
    return next((e for e in (path.suffix.lower(), ".mov", ".mkv", ".mp4") if e in formats), "")


def objection(path: Path, facts: StreamInfo, suffix: str) -> str:
    """Why the format cannot hold this picture, found by trying its start; or an empty text."""
    import av

    try:
        _trial(path, facts, suffix)
    except Unsuitable as error:
        return str(error)
    except (av.FFmpegError, ValueError):
        return _WRONG_PICTURE
    return ""


def _trial(path: Path, facts: StreamInfo, suffix: str) -> BinaryIO:
    with remuxing(path, facts, file := io.BytesIO(), suffix) as remux:
        remux.add_picture()
        remux.run([], lambda _: None, _TRIAL_PACKETS)
    return file


@contextmanager
def remuxing(path: Path, facts: StreamInfo, file: BinaryIO, suffix: str) -> Iterator["Remux"]:
    """A copy of the video at `path` into `file`, which is finished when the block ends."""
    import av

    movie = Movie(0, [], is_fragmented=True)
    if facts.demuxer == "mov":
        with path.open("rb") as source_file:
            movie = read_tracks(source_file)
    # Between MP4 and MOV, the packets are copied as they are stored, and the edit lists too.
    keeps_edits = suffix != ".mkv" and not movie.is_fragmented and movie.timescale > 0
    reading = {"ignore_editlist": "1"} if keeps_edits else {"fflags": "+genpts"}
    # This option keeps the marks of Dolby Vision and 360°.
    writing = {} if suffix == ".mkv" else {"strict": "unofficial"}
    if keeps_edits:
        writing["movie_timescale"] = str(movie.timescale * -(-_FINE_TIMESCALE // movie.timescale))
    with (
        open_container(path, facts.demuxer, (), **reading) as source,
        av.open(file, "w", MUXERS[suffix], container_options=writing) as target,
    ):
        yield (remux := Remux(source, target, suffix, facts, movie, keeps_edits))
    if remux.display_sizes:
        matroska.set_display_sizes(file, remux.display_sizes)
    if suffix != ".mkv" and movie.tracks:
        graft_tracks(file, remux.grafts(read_tracks(file)), movie.timescale)
    elif suffix == ".mov" and not objection(path, facts, ".mp4"):
        # FFmpeg writes a picture's marks only into MP4, so they are taken from a short one.
        for marked in read_tracks(_trial(path, facts, ".mp4")).tracks[:1]:
            graft_tracks(file, remux.graft_on_picture(marked), 1)


class Remux:
    def __init__(
        self,
        source: Any,
        target: Any,
        suffix: str,
        facts: StreamInfo,
        movie: Movie,
        keeps_edits: bool,
    ) -> None:
        self._source, self._target, self._suffix = source, target, suffix
        self._facts, self._movie, self._keeps_edits = facts, movie, keeps_edits
        # The copied streams, by the index of the source's stream.
        self._copies: dict[int, Any] = {}
        self._tracks: list[_Track] = []  # The source's stream for each track of the target.
        self._first_s: dict[int, float] = {}  # When each copied stream's first packet is decoded.
        self._muxer = MUXERS[suffix]
        self._last_dts: dict[int, int] = {}
        # A broadcast's or a camcorder's clock starts at any hour, and the copy's starts at zero.
        starts_s = [facts.start_s, facts.picture_start_s, *map(start_of, source.streams.audio)]
        # A clock is negative just before it wraps round.
        is_off = min(starts_s) > 0 or facts.picture_start_s < 0
        self._origin_s = min(starts_s) if is_off and not keeps_edits else 0.0
        self.warnings: list[str] = []
        self.display_sizes: list[tuple[int, int]] = []  # `matroska` writes these afterwards.

    def add_picture(self) -> None:
        picture = first_picture(self._source)
        self._add(picture, self._add_copy(picture))

    def add_streams(
        self,
        covers: Mapping[int, Picture],
        sound_for: Callable[[int, bool], NewSound | None],
        without_sounds: Collection[int],
    ) -> list[NewSound]:
        """Add every stream in its place, except the sound tracks numbered in `without_sounds`.

        `sound_for` gets each sound track's number and whether the format can hold a copy of it.
        It gives the new sound, or None for a copy.
        """
        source, sounds = self._source, []
        self._target.metadata.update(true_tags(source.metadata))
        if chapters := read_chapters(source):
            for chapter in chapters:
                ticks = round(self._origin_s / (chapter["time_base"] or 1))
                chapter["start"], chapter["end"] = (
                    max(chapter[k] - ticks, 0) for k in ("start", "end")
                )
            self._target.set_chapters(chapters)
        numbers = {stream.index: number for number, stream in enumerate(source.streams.audio)}
        for stream in source.streams:
            if numbers.get(stream.index) in without_sounds:
                continue
            if stream.index in covers and self._suffix != ".mp4":
                self._add_cover(stream, covers[stream.index])
            elif stream.index in numbers and (
                sound := sound_for(numbers[stream.index], can_copy_sound(stream, self._muxer))
            ):
                sounds.append(sound)
                self._add(stream, sound.add_to(self._target))
            elif (copy := self._add_copy(stream)) or is_picture(stream):
                self._add(stream, copy)
            elif self._can_carry(stream):
                # FFmpeg copies a PNG's bytes unread. The track's true kind is put back at the end.
                data = self._target.add_mux_stream("png", width=1, height=1)
                data.time_base, self._copies[stream.index] = stream.time_base, data
                self._tracks.append(_Track(stream.index, stream.id, False, is_carried=True))
            else:
                # Timecode and chapters are written again from tags.
                holds_chapters = chapters and stream.type == "data" and stream.name == "bin_data"
                if "timecode" not in stream.metadata and not holds_chapters:
                    self.warnings.append(f"Stream {stream.index + 1} ({stream.type}) was left out.")
        if without_sounds:  # One of those may have been the track to play.
            self._target.streams.audio[0].disposition |= source.streams.audio[0].disposition.default
        return sounds

    def run(
        self, sounds: Iterable[NewSound], reached: Callable[[float], None], most: int | None = None
    ) -> None:
        """Write the packets, or the first `most`. `reached` gets the seconds that are done."""
        self._target.start_encoding()
        encoded = [sound.packets(self._origin_s) for sound in sounds]
        for packet in islice(heapq.merge(self._copied(), *encoded, key=_due_s), most):
            reached(_due_s(packet))
            self._target.mux(packet)

    def grafts(self, written: Movie) -> list[Graft | None]:
        """For each track that was written, what it takes over from the source's."""
        theirs = {track.number: track for track in self._movie.tracks}
        grafts = [
            Graft(
                theirs[track.number],
                self._first_s[track.stream] if self._keeps_edits else None,
                track.is_carried,
            )
            if track.stream in self._first_s and track.number in theirs
            else None
            for track in self._written_tracks()
        ]
        timecode = next((track for track in theirs.values() if track.kind == b"tmcd"), None)
        return grafts + [
            Graft(timecode, 0.0)
            if timecode and self._keeps_edits and track.kind == b"tmcd"
            else None
            for track in written.tracks[len(grafts) :]
        ]

    def graft_on_picture(self, marked: MovieTrack) -> list[Graft | None]:
        before = takewhile(lambda track: not track.is_picture, self._written_tracks())
        return [*(None for _ in before), Graft(marked)]

    def _written_tracks(self) -> list[_Track]:
        """FFmpeg writes no track for a stream without packets."""
        return [
            t for t in self._tracks if t.stream in self._first_s or t.stream not in self._copies
        ]

    def _add(self, stream: Any, new: Any) -> None:
        if new is None:
            raise Unsuitable(_WRONG_PICTURE)
        new.metadata.update(true_tags(stream.metadata))
        new.disposition = stream.disposition
        if is_picture(stream):
            self._check_picture(stream)
            describe_picture(stream, new, self._facts.timecode)
            if self._suffix == ".mkv":
                self.display_sizes += reserve_display_size(stream, new)
        elif stream.type == "audio":
            describe_sound(stream, new, self._muxer)
        if stream.type != "video" or is_picture(stream):
            self._tracks.append(_Track(stream.index, stream.id, is_picture(stream)))

    def _add_cover(self, stream: Any, cover: Picture) -> None:
        if self._suffix == ".mkv":
            name = stream.metadata.get("filename") or f"cover.{cover.mime.partition('/')[2]}"
            self._target.add_attachment(name, cover.mime, cover.content)
        elif self._facts.demuxer != "mov":  # In a MOV, the cover comes with the tags.
            self.warnings.append("The cover art was left out.")

    def _can_carry(self, stream: Any) -> bool:
        is_unknown = stream.type == "data" or stream.codec_context is None
        tracks = (track for track in self._movie.tracks if track.number == stream.id)
        return self._keeps_edits and is_unknown and any(track.can_be_carried for track in tracks)

    def _add_copy(self, stream: Any) -> Any:
        """A stream for the packets of `stream`, or None if the format cannot hold them."""
        if stream.type == "attachment" and self._suffix == ".mkv":
            return self._target.add_stream_from_template(stream)
        if stream.type not in ("video", "audio", "subtitle") or stream.codec_context is None:
            return None
        if stream.type == "audio" and not can_copy_sound(stream, self._muxer):
            return None
        try:
            copy = self._target.add_stream_from_template(stream, opaque=True)
        except ValueError:
            return None
        copy.time_base, self._copies[stream.index] = stream.time_base, copy
        return copy

    def _check_picture(self, stream: Any) -> None:
        """Matroska has no edit lists, so it shows every frame that it holds."""
        if self._suffix != ".mkv" or self._facts.demuxer != "mov":
            return
        hidden = bytes(entry.is_discard for entry in stream.index_entries).rstrip(b"\1")
        if hidden.startswith(b"\1") or hidden.count(1) > _MOST_FRAMES_UNHIDDEN:
            raise Unsuitable("would show the frames that trimming has hidden")
        if any(SECOND_EYE in dict(track.marks) for track in self._movie.tracks):
            raise Unsuitable("would lose the second eye of this 3D video")

    def _copied(self) -> Iterator[Any]:
        hidden: dict[int, list[Any]] = {index: [] for index in self._copies}
        for packet in restarts.steady(self._source.demux(), self._facts.shifts):
            if packet.size and (held := hidden.get(packet.stream.index)) is not None:
                # A hidden frame is needed only if a frame that is shown comes after it.
                held.append(packet)
                if not packet.is_discard:
                    yield from map(self._for_target, held)
                    held.clear()

    def _for_target(self, packet: Any) -> Any:
        index = packet.stream.index
        restarts.move(packet, -self._origin_s)
        last = self._last_dts.get(index)
        if last is not None and (packet.dts is None or packet.dts <= last):
            packet.dts = last + 1  # A muxer refuses a time that does not advance.
        if packet.dts is not None:
            packet.pts = packet.dts if packet.pts is None else max(packet.pts, packet.dts)
            self._last_dts[index] = packet.dts
        self._first_s.setdefault(index, _due_s(packet))
        packet.stream = self._copies[index]
        return packet


def _due_s(packet: Any) -> float:
    ticks = packet.dts if packet.dts is not None else packet.pts
    return float((ticks or 0) * packet.time_base)

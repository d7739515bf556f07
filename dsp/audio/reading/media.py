"""The sound of M4A, video, and whatever else libsndfile does not read, decoded by FFmpeg."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from dsp.audio.reading import restarts
from dsp.audio.reading.container import (
    first_picture,
    layout_of,
    open_container,
    read_timecode,
    start_of,
    track_name,
)
from dsp.audio.reading.decoder import Blocks, DecodeAgain, StreamInfo, Undecodable, no_such_track
from dsp.audio.reading.segments import DecodeWarning, StreamSegment
from dsp.audio.reading.sound_clock import SoundClock, fit_clock
from dsp.errors import StillroomError
from dsp.limits import LONGEST_S, check_recording

_FORMATS = {"mov": "MP4", "matroska": "MKV"}
# The containers that state their length. For others, FFmpeg guesses it.
_STATE_THEIR_LENGTH = ("ape", "asf", "dsf", "flac", "matroska", "tak", "tta", "wv")
# The frames of these are of one size, within two bytes. Their decoder hides a torn frame.
_EVEN_FRAMES = ("ac3", "eac3")
# Codecs that save bits by sending nothing, or a mere hint of the noise, while nobody speaks.
_SILENT_IN_PAUSES = ("amr_nb", "amr_wb", "evrc", "g723_1", "g729", "ilbc", "opus", "qcelp", "speex")
# An AMR packet of up to this many bytes is such a hint, and stands for a frame of this length.
_LARGEST_AMR_HINT, _AMR_FRAME_S = 7, 0.02
_TAGS = {
    **{name: name for name in ("title", "artist", "album", "date", "genre", "comment")},
    **{"copyright": "copyright", "track": "tracknumber"},
}
_ROUNDING_S = 1 / 600  # The tick of the coarsest clock in common use in MP4 and MOV.
# The shortest gap that counts. It is less than a lost packet, and more than the rounding of time
# stamps.
_SHORTEST_GAP_S = 0.015
# The same for the containers below, whose time stamps are only roughly right.
_SHORTEST_LOOSE_GAP_S = 0.2
_LOOSE_CLOCKS = ("asf", "avi", "flv", "rm")


class MediaSound:
    """One sound track, without the encoder's delay and padding where the file states them."""

    def __init__(self, path: Path, segment: StreamSegment) -> None:
        self._path, self._segment, self._skipped = path, segment, False
        self._clock: SoundClock | None = None  # This is known once the sound has been decoded.
        with self._opened() as container:
            self._read_header(container)

    def blocks(self) -> Blocks:
        facts, held, end = self.facts, [], 0
        for position, block in self._padded_blocks():
            end = position + len(block)
            held.append((position, block))
            # More than a second past the stated end is not padding: the header is wrong.
            if not 0 < self._exact_length < end <= self._exact_length + facts.rate:
                yield from held
                held = []
        for position, block in held:
            if position < self._exact_length:
                yield position, block[: self._exact_length - position]
        if not end:
            raise Undecodable
        if self._promised - end > facts.rate // 2:
            facts.faults.add(DecodeWarning.CUT_SHORT)

    @contextmanager
    def _opened(self) -> Iterator[Any]:
        import av

        try:
            with open_container(
                self._path, self._segment.demuxer, self._segment.pieces
            ) as container:
                yield container
        except av.FFmpegError as error:
            raise Undecodable from error

    def _read_header(self, container: Any) -> None:
        import av

        path, tracks = self._path, container.streams.audio
        demuxer = container.format.name.partition(",")[0]
        picture, number = first_picture(container), self._segment.sound_track
        has_video = picture is not None
        if not tracks and (self._segment.demuxer or (has_video and container.duration)):
            raise StillroomError(f"Cannot open {path}: it has no sound track.")
        if not tracks:
            raise Undecodable
        if number >= len(tracks):
            raise no_such_track(path, number, len(tracks))
        if (codec := (track := tracks[number]).codec_context) is None:
            raise StillroomError(f"Cannot open {path}: Stillroom cannot decode its kind of sound.")
        if not codec.sample_rate or not codec.format:
            raise Undecodable
        found = {name.lower(): text for name, text in container.metadata.items()}
        if demuxer == "ogg":
            found = {name.lower(): text for name, text in track.metadata.items()}
        rate, self._layout = codec.sample_rate, codec.layout
        stated = round((track.duration or 0) * track.time_base * rate)
        self._exact_length = _gapless(stated, found, rate) if demuxer == "mov" else 0
        if demuxer == "matroska" and len(container.streams) == 1 and container.duration:
            stated = (container.duration - (container.start_time or 0)) * rate // av.time_base
        trusted = demuxer in _STATE_THEIR_LENGTH and not has_video
        self._promised = stated if trusted else self._exact_length
        guess = (container.duration or 0) * rate // av.time_base
        if demuxer == "aac" or (demuxer in restarts.MAY_RESTART and guess > LONGEST_S * rate):
            # Bare AAC states no length, and a clock that has restarted gives a wrong one.
            guess = 0
        self.facts = StreamInfo(
            *(rate, codec.layout.nb_channels, max(self._promised or guess, 0)),
            *(_FORMATS.get(demuxer, demuxer.upper()), _subtype(codec)),
            tags={ours: found[name] for name, ours in _TAGS.items() if name in found},
            layout=layout_of(codec.layout),
            faults=set(self._segment.faults),
            demuxer=demuxer,
            has_video=has_video,
            tracks=len(tracks),
            track_name=track_name(track),
            plays_by_default=bool(track.disposition & av.stream.Disposition.default),
            picture_start_s=start_of(picture) if picture else 0.0,
        )
        check_recording(path, rate, self.facts.channels, self.facts.length)
        self._codec = codec.codec.canonical_name
        self._depth_unknown = self.facts.subtype == "PCM_32" and codec.name[:4] not in (
            "pcm_",
            "flac",
        )

    def _padded_blocks(self) -> Blocks:
        """At first samples follow one another. If the time stamps disagree, it starts anew."""
        facts, stamps = self.facts, list[tuple[int, float]]()
        yield from (self._clock or SoundClock()).place(
            self._counted(stamps), facts.rate, facts.channels
        )
        if self._clock is None and self._follow(stamps):
            raise DecodeAgain
        if self._skipped and DecodeWarning.GAPS not in facts.faults:
            facts.faults.add(DecodeWarning.SKIPPED)

    def _counted(self, stamps: list[tuple[int, float]]) -> Blocks:
        """Blocks without gaps. The position and time of those that have a time go to `stamps`."""
        facts, position, deep = self.facts, 0, False
        with self._opened() as container:
            for time_s, block in self._converted(container):
                if time_s is not None:
                    stamps.append((position, time_s))
                deep = deep or (self._depth_unknown and bool((block * 2**23 % 1).any()))
                yield position, block
                position += len(block)
            facts.start_s = stamps[0][1] if stamps else 0.0
            facts.timecode = read_timecode(container, facts.start_s)
        if self._depth_unknown and not deep:
            facts.subtype, self._depth_unknown = "PCM_24", False

    def _follow(self, stamps: list[tuple[int, float]]) -> bool:
        """Learn from the time stamps where the samples belong, and say whether any must move."""
        facts = self.facts
        if facts.demuxer in restarts.MAY_RESTART and not facts.shifts:
            jumps_s = np.diff([time_s for _, time_s in stamps]).tolist()
            if any(map(restarts.is_restart, jumps_s)):
                with self._opened() as container:
                    facts.shifts = restarts.find_shifts(container)
                return bool(facts.shifts)
        tolerance_s = _SHORTEST_LOOSE_GAP_S if facts.demuxer in _LOOSE_CLOCKS else _SHORTEST_GAP_S
        self._clock = clock = fit_clock(stamps, facts.rate, tolerance_s, facts.has_video)
        # Without an edit list, a muxer delays the sound by a long first packet.
        gaps = sum(size > 0 and at > stamps[1][0] for at, size in clock.steps.items())
        joins = max(map(len, facts.shifts.values()), default=1) - 1
        if gaps and (self._skipped or (gaps > joins and self._codec not in _SILENT_IN_PAUSES)):
            facts.faults.add(DecodeWarning.GAPS)
        if clock.stretch != 1:
            facts.faults.add(DecodeWarning.DRIFT)
        return bool(clock)

    def _converted(self, container: Any) -> Iterator[tuple[float | None, np.ndarray]]:
        """Samples as the facts describe them, with their time where the file's clock gives it."""
        import av

        facts, shape = self.facts, None
        converter: Any = None
        packed, columns = "dbl" if facts.dtype == np.float64 else "flt", facts.layout.columns

        def convert(frame: Any) -> Iterator[np.ndarray]:
            for converted in converter.resample(frame) if converter else ():
                block = converted.to_ndarray().reshape(-1, facts.channels)
                yield block[:, columns] if columns else block

        for frame in self._frames(container):
            if shape != (shape := (frame.format.name, frame.layout.name, frame.sample_rate)):
                self._admit(frame)
                yield from ((None, block) for block in convert(None))
                converter = av.AudioResampler(packed, self._layout, facts.rate)
            # A bare stream has no clock, and FFmpeg's count goes wrong where the rate changes.
            is_bare = DecodeWarning.MIXED in facts.faults and not facts.has_video
            time_s = None if is_bare else frame.time
            for block in convert(frame):
                yield time_s, block
                time_s = None
        yield from ((None, block) for block in convert(None))

    def _admit(self, frame: Any) -> None:
        facts, channels = self.facts, frame.layout.nb_channels
        if (frame.sample_rate, channels) == (facts.rate, facts.channels):
            return
        facts.faults.add(DecodeWarning.MIXED)
        if frame.sample_rate > facts.rate or channels > facts.channels:
            if channels > facts.channels:
                self._layout, facts.layout = frame.layout, layout_of(frame.layout)
            if frame.sample_rate > facts.rate:
                self._exact_length = self._promised = 0
            facts.rate, facts.channels = (
                max(frame.sample_rate, facts.rate),
                max(channels, facts.channels),
            )
            raise DecodeAgain

    def _frames(self, container: Any) -> Iterator[Any]:
        import av

        stream, usual = container.streams.audio[self._segment.sound_track], 0
        begun = failed = torn = False
        # Without this check, a damaged frame comes out as loud noise.
        if stream.codec_context.name == "flac":
            stream.codec_context.options = {"err_detect": "crccheck+explode"}
        # In a video that states no sizes, only the very last packet shows a cut.
        unsized = self.facts.has_video and self.facts.demuxer not in _FORMATS
        even, size = self.facts.demuxer in _EVEN_FRAMES, 0
        streams = list(container.streams) if unsized else [stream]
        try:
            for packet in restarts.steady(container.demux(streams), self.facts.shifts):
                if packet.size:
                    torn = (unsized and packet.is_corrupt) or (even and packet.size < size - 2)
                    size = packet.size
                if packet.stream.index != stream.index:
                    continue
                if packet.pts is not None and 0 < (packet.duration or 0) < usual:
                    self._end_with(packet)
                usual = packet.duration or 0
                try:
                    frames = self._decode(packet)
                except av.FFmpegError:
                    failed = begun  # A broadcast may well start in the middle of a frame.
                    continue
                if frames and packet.size:
                    self._skipped |= failed
                    begun, failed = True, False
                yield from frames
        except av.FFmpegError:
            failed = True
        if failed or torn:
            self.facts.faults.add(DecodeWarning.CUT_SHORT)

    def _decode(self, packet: Any) -> list[Any]:
        """FFmpeg takes the packets that mark a pause in AMR for errors, so they become silence."""
        import av

        if not (self._codec.startswith("amr") and 0 < packet.size <= _LARGEST_AMR_HINT):
            return list(packet.decode())
        rate, layout = packet.stream.codec_context.sample_rate, self._layout
        silence = np.zeros((layout.nb_channels, round(_AMR_FRAME_S * rate)), np.float32)
        frame = av.AudioFrame.from_ndarray(silence, "fltp", layout.name)
        frame.sample_rate, frame.pts, frame.time_base = rate, packet.pts, packet.time_base
        return [frame]

    def _end_with(self, packet: Any) -> None:
        """The stated length is often rounded. A shortened last packet has the exact end."""
        ticks = packet.pts + packet.duration - (packet.stream.start_time or 0)
        end = round(ticks * packet.stream.time_base * self.facts.rate)
        if self._exact_length and abs(end - self._exact_length) <= _ROUNDING_S * self.facts.rate:
            self._exact_length = end


def _gapless(length: int, tags: dict[str, str], rate: int) -> int:
    """An MP4's length without padding, which Apple states in a tag."""
    if match := re.match(r"\s*(?:[0-9A-Fa-f]{8} ){3}([0-9A-Fa-f]{16})", tags.get("itunsmpb", "")):
        tagged = int(match[1], 16)
        if 0 <= length - tagged < rate // 2:  # Any other length was left over from before an edit.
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
        if match[1] == "f" or match[2] == "64":
            return "DOUBLE" if match[2] == "64" else "FLOAT"
        return "PCM_S8" if match[2] == "8" else f"PCM_{match[2]}"
    if codec.codec.lossless and codec.format.name[0] in "su":
        return f"PCM_{max(16, codec.format.bits)}"
    return "MPEG_LAYER_III" if name == "mp3" else str(name.upper())

"""The sound of M4A, video, and whatever else libsndfile does not read, decoded by FFmpeg.

PyAV is imported on first use. It gets an open file and may open nothing itself, so that no file
can lead it to another file or to the network.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from dsp.audio.reading.decoder import Blocks, ShapeGrew, StreamInfo, Undecodable
from dsp.audio.reading.segments import DecodeWarning, Piece, SplicedFile, StreamSegment
from dsp.audio.speakers import Layout
from dsp.audio.text import decode_text
from dsp.errors import StillroomError
from dsp.limits import check_recording

_FORMATS = {"mov": "MP4", "matroska": "MKV"}
_PLAYLISTS = {"concat", "dash", "hls", "imf", "lavfi", "rtp", "rtsp", "sap", "sbg", "sdp", "vobsub"}
_STATE_THEIR_LENGTH = ("ape", "asf", "dsf", "flac", "matroska", "tak", "tta", "wv")  # others guess
_EVEN_FRAMES = ("ac3", "eac3")  # within two bytes; the decoder hides a torn one
_RESET_THEIR_CLOCK = ("mpeg", "mpegts")
_TAGS = {
    **{name: name for name in ("title", "artist", "album", "date", "genre", "comment")},
    **{"copyright": "copyright", "track": "tracknumber"},
}
_ROUNDING_S = 1 / 600  # the coarsest clock in common use in MP4 and MOV
_SHORTEST_GAP_S = 0.015  # less than a lost packet, and more than the rounding of time stamps
_SHORTEST_LOOSE_GAP_S = 0.2  # where time stamps are only roughly right
_LOOSE_CLOCKS = ("asf", "avi", "flv", "rm")
_LONGEST_GAP_S = 10.0  # in a format whose clock may be reset


@contextmanager
def open_container(
    path: Path, demuxer: str | None, pieces: tuple[Piece, ...] = ()
) -> Iterator[Any]:
    """PyAV's input container for a local file. Without a `demuxer`, the content chooses one."""
    import av

    options = {"protocol_whitelist": "none"}
    if demuxer is None:
        options["format_whitelist"] = ",".join(av.formats_available - _PLAYLISTS)
    # PyAV 19 always keeps the bytes that are not UTF-8, and no longer takes the argument.
    is_older = int(av.__version__.partition(".")[0]) < 19
    keep_bytes: dict[str, Any] = {"metadata_errors": "surrogateescape"} if is_older else {}
    with (
        SplicedFile(path, pieces) as file,
        av.open(file, "r", demuxer, container_options=options, **keep_bytes) as opened,
    ):
        for tags in (opened.metadata, *(stream.metadata for stream in opened.streams)):
            _decode_tags(tags)
        yield opened


def read_chapters(container: Any) -> list[Any]:
    chapters: list[Any] = container.chapters()
    for chapter in chapters:
        _decode_tags(chapter["metadata"])
    return chapters


def _decode_tags(tags: dict[str, str]) -> None:
    """In place. Older programs wrote tags in their own code page."""
    stored = [[text.encode("utf-8", "surrogateescape") for text in tag] for tag in tags.items()]
    tags.clear()
    tags.update((decode_text(name), decode_text(text)) for name, text in stored)


def stated_layout(path: Path, segment: StreamSegment, demuxer: str | None) -> Layout:
    """From the header alone. FFmpeg knows Apple's long list of layouts."""
    import av

    try:
        with open_container(path, demuxer, segment.pieces) as container:
            return _layout(container.streams.audio[0].codec_context.layout)
    except (av.FFmpegError, AttributeError, IndexError):
        return Layout()


class MediaSound:
    """The first sound track, without the encoder's delay and padding where the file states them."""

    def __init__(self, path: Path, segment: StreamSegment) -> None:
        self._path, self._segment, self._skipped = path, segment, False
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
        cover = av.stream.Disposition.attached_pic
        has_video = any(not video.disposition & cover for video in container.streams.video)
        if not tracks and (self._segment.demuxer or (has_video and container.duration)):
            raise StillroomError(f"Cannot open {path}: it has no sound track.")
        if tracks and tracks[0].codec_context is None:
            raise StillroomError(f"Cannot open {path}: Stillroom cannot decode its kind of sound.")
        if not tracks or not (codec := tracks[0].codec_context).sample_rate or not codec.format:
            raise Undecodable
        found = {name.lower(): text for name, text in container.metadata.items()}
        if demuxer == "ogg":
            found = {name.lower(): text for name, text in tracks[0].metadata.items()}
        rate, self._layout = codec.sample_rate, codec.layout
        stated = round((tracks[0].duration or 0) * tracks[0].time_base * rate)
        self._exact_length = _gapless(stated, found, rate) if demuxer == "mov" else 0
        if demuxer == "matroska" and len(container.streams) == 1 and container.duration:
            stated = (container.duration - (container.start_time or 0)) * rate // av.time_base
        trusted = demuxer in _STATE_THEIR_LENGTH and not has_video
        self._promised = stated if trusted else self._exact_length
        guess = 0 if demuxer == "aac" else (container.duration or 0) * rate // av.time_base
        self.facts = StreamInfo(
            *(rate, codec.layout.nb_channels, max(self._promised or guess, 0)),
            *(_FORMATS.get(demuxer, demuxer.upper()), _subtype(codec)),
            tags={ours: found[name] for name, ours in _TAGS.items() if name in found},
            layout=_layout(codec.layout),
            faults=set(self._segment.faults),
            demuxer=demuxer,
            has_video=has_video,
            tracks=len(tracks),
        )
        check_recording(path, rate, self.facts.channels, self.facts.length)
        self._depth_unknown = self.facts.subtype == "PCM_32" and codec.name[:4] not in (
            "pcm_",
            "flac",
        )

    def _padded_blocks(self) -> Blocks:
        facts = self.facts
        loose = facts.demuxer in _LOOSE_CLOCKS
        shortest = (_SHORTEST_LOOSE_GAP_S if loose else _SHORTEST_GAP_S) * facts.rate
        position, origin_s, deep = 0, None, False
        with self._opened() as container:
            for count, (time_s, block) in enumerate(self._converted(container)):
                if time_s is not None:
                    origin_s = time_s if origin_s is None else origin_s
                    late = round((time_s - origin_s) * facts.rate) - position
                    reset = not -facts.rate < late < _LONGEST_GAP_S * facts.rate
                    if reset and facts.demuxer in _RESET_THEIR_CLOCK:
                        origin_s = time_s - position / facts.rate
                    elif late > shortest:
                        position += late
                        # Without an edit list, a muxer delays the sound by a long first packet.
                        if count > 1:
                            facts.faults.add(DecodeWarning.GAPS)
                deep = deep or (self._depth_unknown and bool((block * 2**23 % 1).any()))
                yield position, block
                position += len(block)
        if self._skipped and DecodeWarning.GAPS not in facts.faults:
            facts.faults.add(DecodeWarning.SKIPPED)
        if self._depth_unknown and not deep:
            facts.subtype = "PCM_24"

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
            time_s = None if DecodeWarning.MIXED in facts.faults else frame.time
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
                self._layout, facts.layout = frame.layout, _layout(frame.layout)
            if frame.sample_rate > facts.rate:
                self._exact_length = self._promised = 0
            facts.rate, facts.channels = (
                max(frame.sample_rate, facts.rate),
                max(channels, facts.channels),
            )
            raise ShapeGrew

    def _frames(self, container: Any) -> Iterator[Any]:
        import av

        stream, usual = container.streams.audio[0], 0
        begun = failed = torn = False
        if stream.codec_context.name == "flac":  # or a damaged frame comes out as loud noise
            stream.codec_context.options = {"err_detect": "crccheck+explode"}
        # In a video that states no sizes, only the very last packet shows a cut.
        unsized = self.facts.has_video and self.facts.demuxer not in _FORMATS
        even, size = self.facts.demuxer in _EVEN_FRAMES, 0
        streams = list(container.streams) if unsized else [stream]
        try:
            for packet in container.demux(streams):
                if packet.size:
                    torn = (unsized and packet.is_corrupt) or (even and packet.size < size - 2)
                    size = packet.size
                if packet.stream.index != stream.index:
                    continue
                if packet.pts is not None and 0 < (packet.duration or 0) < usual:
                    self._end_with(packet)
                usual = packet.duration or 0
                try:
                    frames = packet.decode()
                except av.FFmpegError:
                    failed = begun  # a broadcast may well start in the middle of a frame
                    continue
                if frames and packet.size:
                    self._skipped |= failed
                    begun, failed = True, False
                yield from frames
        except av.FFmpegError:
            failed = True
        if failed or torn:
            self.facts.faults.add(DecodeWarning.CUT_SHORT)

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
        if 0 <= length - tagged < rate // 2:  # else left over from before an edit
            return tagged
    return max(length, 0)


def _layout(layout: Any) -> Layout:
    return Layout.stored_as([channel.name for channel in layout.channels])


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

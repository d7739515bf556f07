"""Opening a video or another file with FFmpeg, and reading what its header says.

PyAV is imported on first use. It gets an open file and may open nothing itself, so that no file
can lead it to another file or to the network.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from dsp.audio.reading.segments import Piece, SplicedFile, StreamSegment
from dsp.audio.speakers import Layout
from dsp.audio.text import decode_text
from dsp.audio.timecode import Timecode

_PLAYLISTS = {"concat", "dash", "hls", "imf", "lavfi", "rtp", "rtsp", "sap", "sbg", "sdp", "vobsub"}
_STOCK_NAME = re.compile(r"handle|media|^(audio|sound)$|gopro|produced by", re.IGNORECASE)
# The most frames a second. A higher guess is only the time grid of a variable frame rate.
_HIGHEST_FRAME_RATE = 240


@contextmanager
def open_container(
    path: Path, demuxer: str | None, pieces: tuple[Piece, ...] = (), **more: str
) -> Iterator[Any]:
    """PyAV's input container for a local file. Without a `demuxer`, the content chooses one."""
    import av

    options = {"protocol_whitelist": "none", **more}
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
            return layout_of(container.streams.audio[0].codec_context.layout)
    except (av.FFmpegError, AttributeError, IndexError):
        return Layout()


def layout_of(layout: Any) -> Layout:
    return Layout.stored_as([channel.name for channel in layout.channels])


def is_picture(stream: Any) -> bool:
    """Whether it is a moving picture, unlike cover art."""
    return stream.type == "video" and not stream.disposition & stream.disposition.attached_pic


def first_picture(container: Any) -> Any:
    return next(filter(is_picture, container.streams), None)


def start_of(stream: Any) -> float:
    """When a stream is first seen or heard, in seconds on the file's clock."""
    return float((stream.start_time or 0) * stream.time_base)


def frame_rate_of(picture: Any) -> Fraction:
    """The rate that the camera was set to. The average is lower where it dropped frames."""
    rates = (picture.guessed_rate, picture.average_rate)
    # Newer releases of PyAV give a type of their own, which cannot be rounded.
    return Fraction(next((rate for rate in rates if rate and rate <= _HIGHEST_FRAME_RATE), 0))


def find_tag(container: Any, name: str) -> str:
    """A tag such as the timecode, which a file may keep with any stream or with none."""
    places = [*(stream.metadata for stream in container.streams), container.metadata]
    return next((text for tags in places for key, text in tags.items() if key.lower() == name), "")


def track_name(stream: Any) -> str:
    """The name that someone gave a sound track. Its handler's is often only the program's own."""
    tags = {name.lower(): text.strip() for name, text in stream.metadata.items()}
    handler = tags.get("handler_name", "")
    return str(tags.get("title") or tags.get("name") or handler * (not _STOCK_NAME.search(handler)))


def read_timecode(container: Any, start_s: float) -> Timecode | None:
    """The timecode of a sound that starts at `start_s` on the file's clock."""
    if picture := first_picture(container):
        with suppress(ValueError):
            first = Timecode.starting_at(find_tag(container, "timecode"), frame_rate_of(picture))
            return replace(first, start_s=first.start_s + start_s - start_of(picture))
    return None

"""What a container says of its streams, and a copy of their codecs' settings lacks."""

import io
from fractions import Fraction
from typing import Any

from dsp.audio.reading.container import find_tag, frame_rate_of, track_name
from dsp.audio.timecode import Timecode
from dsp.audio.video import matroska

# Apple's players refuse HEVC under the default tag, and the others name the kind of ProRes.
_TELLING_TAGS = ("hvc1", "dvh1", "apco", "apcs", "apcn", "apch", "ap4h", "ap4x")


def can_copy_sound(stream: Any, muxer: str) -> bool:
    """Whether the format takes a sound track as it is. Some refusals come only with its header."""
    import av

    if stream.codec_context is None:
        return False
    try:
        with av.open(io.BytesIO(), "w", muxer) as trial:
            trial.add_stream_from_template(stream, opaque=True)
            trial.start_encoding()
    except (av.FFmpegError, ValueError):
        return False
    return True


def describe_picture(stream: Any, copy: Any, timecode: Timecode | None) -> None:
    codec = copy.codec_context
    if (tag := stream.codec_context.codec_tag) in _TELLING_TAGS:
        codec.codec_tag = tag
    if rate := timecode.frame_rate if timecode else frame_rate_of(stream):
        codec.framerate = rate  # A timecode counts its frames by this rate.
    for name in ("timecode", "reel_name"):
        if text := find_tag(stream.container, name):
            copy.metadata.setdefault(name, text)
    if shape := stream.sample_aspect_ratio:
        codec.sample_aspect_ratio = shape


def reserve_display_size(stream: Any, copy: Any) -> list[tuple[int, int]]:
    """Leave room in a Matroska track for the size to show it at, and return it if it has one."""
    if not (shape := stream.sample_aspect_ratio):
        return []
    codec = copy.codec_context
    shown = shape * Fraction(codec.width, codec.height)
    scale = max(codec.height // shown.denominator, 1)
    copy.metadata["title"] = copy.metadata.get("title", "") + matroska.ROOM
    return [(scale * shown.numerator, scale * shown.denominator)]


def describe_sound(stream: Any, new: Any, muxer: str) -> None:
    if name := track_name(stream):
        new.metadata.pop("name", None)
        new.metadata["title"] = name
        if muxer != "matroska":  # Most programs look for an MP4's track name here.
            new.metadata["handler_name"] = name
    # Professional cameras write left and right as two mono tracks, and mark neither to be played.
    tracks, default = stream.container.streams.audio, stream.disposition.default
    unmarked = all(
        t.codec_context and t.channels == 1 and not t.disposition & default for t in tracks
    )
    if unmarked and len({track.language for track in tracks}) == 1:
        new.disposition = stream.disposition | default

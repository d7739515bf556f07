"""What libsndfile and FFmpeg have in common, for those who read through them."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol

import numpy as np

from dsp.audio.reading.restarts import Shifts
from dsp.audio.reading.segments import DecodeWarning
from dsp.audio.speakers import Layout
from dsp.audio.timecode import Timecode
from dsp.errors import StillroomError

# Each block is the number of its first sample, and samples × channels.
Blocks = Iterator[tuple[int, np.ndarray]]

_NEEDS_DOUBLES = ("ALAC_32", "PCM_32", "DOUBLE")


@dataclass
class StreamInfo:
    rate: int
    channels: int
    length: int  # Until the file is decoded, this is the length that it states, or 0.
    format: str
    subtype: str
    tags: dict[str, str] = field(default_factory=dict)
    layout: Layout = field(default_factory=Layout)
    faults: set[DecodeWarning] = field(default_factory=set)
    demuxer: str | None = None  # FFmpeg's name for the container, if FFmpeg reads it.
    has_video: bool = False
    tracks: int = 1
    later_tags: bool = False  # Whether the file is joined from parts whose tags differ.
    full_scale: float = 1.0  # The stored value that stands for 1. It is higher in some float files.
    start_s: float = 0.0  # When the first sample is heard, on the clock of the video.
    picture_start_s: float = 0.0  # When the first frame is seen, on the same clock.
    shifts: Shifts = field(default_factory=dict)  # What makes that clock steady, if it restarts.
    timecode: Timecode | None = None
    track_name: str = ""
    plays_by_default: bool = False

    @property
    def dtype(self) -> np.dtype:
        """Holds every sample exactly."""
        return np.dtype("float64" if self.subtype in _NEEDS_DOUBLES else "float32")


class Decoder(Protocol):
    """Holds the file open only while it decodes. That may add to the facts."""

    facts: StreamInfo

    def blocks(self) -> Blocks:
        """With the channels in WAV's order. What is lost leaves a gap between blocks."""
        ...


class Undecodable(Exception):
    """This decoder cannot read the part, or not all of it. Another may."""


def no_such_track(path: Path, sound_track: int, tracks: int) -> StillroomError:
    count = "one sound track" if tracks == 1 else f"{tracks} sound tracks"
    return StillroomError(f"Cannot open sound track {sound_track + 1} of {path}: it has {count}.")


class DecodeAgain(Exception):
    """The decoder must start again, as the rate, channels or clock are not what it thought."""

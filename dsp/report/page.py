"""The report as one HTML page. Pictures and sound are inside it, and it has no script."""

import io
import itertools
from base64 import b64encode
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import soundfile

from dsp.audio.listening.stream import Stream
from dsp.audio.source import Audio, duration_s
from dsp.audio.spans import TimeSpan, clock
from dsp.audio.timecode import time_text
from dsp.audio.writing.encoding import mp3_rate
from dsp.bundled import RESOURCES, VERSION
from dsp.progress import Progress
from dsp.report.contents import Entry, RepairedTrack
from dsp.transforms.snapshot import snapshot_scale, snapshots

# How much an excerpt plays before and after the repair, and its greatest length.
BEFORE_S, AFTER_S, LONGEST_S = 1.5, 1.0, 20.0
PICTURE_PX = 480, 160  # The width and height of each spectrogram.
MARKED_HZ = {100: "100 Hz", 1000: "1 kHz", 10_000: "10 kHz"}
FADE_S = 0.01  # The fade at each end of an excerpt.
LOUDEST = 0.9  # The highest peak of an excerpt, where 1 is full scale.
COMPRESSION = 0.15  # The MP3 encoder's setting, where 0 is the best sound and 1 the smallest file.


class _Illustration(NamedTuple):
    """A repair's pictures and sound. Positions are shares of a picture's width or height."""

    versions: list[tuple[str, bytes, bytes]]  # Each has a caption, a PNG and an MP3.
    left: float
    right: float  # From the right edge. It is negative if the repair goes on past the picture.
    frequencies: dict[str, float]


def templates() -> Any:
    """The Jinja environment of the pages in `resources`."""
    import jinja2  # It is imported late to keep the launch quick.

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(RESOURCES), autoescape=True, trim_blocks=True
    )
    environment.filters.update(
        base64=lambda data: b64encode(data).decode(), percent="{:.1%}".format
    )
    return environment


def page(listed: Sequence[tuple[RepairedTrack, list[Entry]]], progress: Progress) -> Iterator[str]:
    """The page, a repair at a time, so that memory does not grow with their number."""
    total, done = sum(len(entries) for _, entries in listed), itertools.count()

    def illustrate(track: RepairedTrack, entry: Entry) -> _Illustration:
        progress(next(done) / total)
        return _illustration(track, entry)

    return templates().get_template("report.html").generate(
        listed=listed, version=VERSION, size=PICTURE_PX,
        illustrate=illustrate, clock=clock, time_text=time_text, duration_s=duration_s,
    )  # fmt: skip


def _illustration(track: RepairedTrack, entry: Entry) -> _Illustration:
    sounds = track.sound.original, track.sound.repaired
    start_s = max(entry.start_s - BEFORE_S, 0.0)
    end_s = min(entry.end_s + AFTER_S, duration_s(sounds[0]), start_s + LONGEST_S)
    span, scale = (start_s, end_s), snapshot_scale(sounds[0].rate)
    versions = ("Before", "After"), snapshots(sounds, span, *PICTURE_PX), _excerpts(sounds, span)
    return _Illustration(
        list(zip(*versions, strict=True)),
        left=(entry.start_s - start_s) / (end_s - start_s),
        right=(end_s - entry.end_s) / (end_s - start_s),
        frequencies={text: float(scale.height(hz)) for hz, text in MARKED_HZ.items()},
    )


def _excerpts(sounds: Sequence[Audio], span: TimeSpan) -> list[bytes]:
    """MP3, which every browser plays. Both have one gain, so that the comparison is fair."""
    rate = mp3_rate(sounds[0].rate)
    first, count = round(span[0] * rate), max(round((span[1] - span[0]) * rate), 1)
    heard = [Stream(each, first, rate, min(each.channels, 2)).take(count) for each in sounds]
    gain = LOUDEST / max(LOUDEST, *(float(np.abs(each).max()) for each in heard))
    rise = np.minimum(np.arange(count, dtype=np.float32) / (FADE_S * rate), 1)[:, None]
    files = [io.BytesIO() for _ in heard]
    for file, samples in zip(files, heard, strict=True):
        faded = samples * (gain * rise * rise[::-1])
        soundfile.write(file, faded, rate, format="MP3", compression_level=COMPRESSION)
    return [file.getvalue() for file in files]

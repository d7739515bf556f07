"""The CUE sheet that divides a CD image into tracks."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from dsp.audio.metadata.model import Tags

CD_RATE = 44100  # A CD's sample rate in hertz.
FRAME = 588  # A CD is addressed in frames of this many samples, 75 to a second.
MOST_TRACKS = 99
SHORTEST_TRACK_S = 4.0
LONGEST_DISC_S = 79 * 60 + 57
_LONGEST_TEXT = 200  # Some programs read no more characters than this.


class CdTrack(NamedTuple):
    title: str
    start: int  # The track starts at this frame.
    pause: int  # The gap before it starts at this frame, which is `start` if there is no gap.


def cue_sheet(image_name: str, tags: Tags, tracks: Sequence[CdTrack]) -> str:
    def line(command: str, *names: str) -> list[str]:
        texts = next(filter(None, map(tags.values, names)), [])
        return [f"{command} {_quoted(', '.join(texts))}"] if texts else []

    lines = [*line("REM GENRE", "GENRE"), *line("REM DATE", "DATE")]
    lines += [*line("PERFORMER", "ALBUMARTIST", "ARTIST"), *line("SONGWRITER", "COMPOSER")]
    lines += [*line("TITLE", "ALBUM"), f'FILE "{image_name}" WAVE']
    for number, track in enumerate(tracks, 1):
        lines += [f"  TRACK {number:02} AUDIO", f"    TITLE {_quoted(track.title)}"]
        lines += line("    PERFORMER", "ARTIST", "ALBUMARTIST")
        lines += [f"    INDEX 00 {_address(track.pause)}"] * (track.pause < track.start)
        lines.append(f"    INDEX 01 {_address(track.start)}")
    return "\r\n".join([*lines, ""])


def _address(frame: int) -> str:
    seconds, frames = divmod(frame, CD_RATE // FRAME)
    return f"{seconds // 60:02}:{seconds % 60:02}:{frames:02}"


def _quoted(text: str) -> str:
    """A sheet cannot escape anything, so quotes and backslashes become their look-alikes."""
    plain = re.sub(r"[\s\0-\x1f\x7f]+", " ", text).strip()[:_LONGEST_TEXT]
    return '"' + plain.replace('"', "'").replace("\\", "/") + '"'

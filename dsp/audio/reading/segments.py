"""The stretches of a file that a decoder can take whole, and what is wrong with them."""

import io
import re
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum
from itertools import accumulate
from pathlib import Path
from typing import Any, BinaryIO

from dsp.audio.speakers import Speakers

# A range of the file, or bytes that take the place of something that the file states wrongly.
Piece = range | bytes

_SEARCH_BYTES = 1 << 16  # The most that a search reads at once.
_LONGEST_PATTERN = 64  # The most bytes that a sought pattern can match.


class DecodeWarning(Enum):
    """Each ends a sentence that starts with the file's name."""

    CUT_SHORT = "is cut short. The {:.1f} s of sound that it holds were opened."
    UNFINISHED = "was never finished by its recorder. The {:.1f} s that it holds were opened."
    GAPS = "has gaps or damage in its sound, which are read as silence."
    SKIPPED = (
        "has damaged stretches, which were skipped. What follows them comes that much earlier."
    )
    MIXED = "changes its rate or channels on the way. All of it was converted to the highest."
    NOT_NUMBERS = "has samples that are damaged or absurdly large, which are read as silence."
    DRIFT = "has a sound clock that drifts from the picture's. The sound was resampled to fit."

    @property
    def is_damage(self) -> bool:
        """Whether sound is missing, or may be."""
        return self not in (DecodeWarning.MIXED, DecodeWarning.DRIFT)


@dataclass(frozen=True)
class StreamSegment:
    pieces: tuple[Piece, ...] = ()  # With no pieces, the segment is the file as it is.
    demuxer: str | None = None  # FFmpeg's name for the container, where it is known.
    # Whether libsndfile would refuse it, or lose something without a word.
    needs_ffmpeg: bool = False
    faults: frozenset[DecodeWarning] = frozenset()
    speakers: Speakers = ()  # The speakers, in the order in which libsndfile gives them.
    least_length: int = 0  # A decoder that gives fewer samples than this has stopped early.
    # Whether it leaves its length unstated, which libsndfile would then guess.
    open_ended: bool = False
    sound_track: int = 0  # Which of a video's sound tracks to decode.

    def within(self, span: range) -> "StreamSegment":
        """This segment of a file, where that file lies at `span` in a larger one."""
        pieces = [p if isinstance(p, bytes) else span[p.start : p.stop] for p in self.pieces]
        return replace(self, pieces=tuple(pieces) or (span,))


class SplicedFile(io.RawIOBase):
    """`pieces`, end to end, as a file without a name. The file itself is left as it is."""

    def __init__(self, path: Path, pieces: Sequence[Piece]) -> None:
        self._file, self._position = path.open("rb"), 0
        self._pieces = pieces or [range(self._file.seek(0, io.SEEK_END))]
        self._starts = [0, *accumulate(map(len, self._pieces))]
        self.size = self._starts[-1]

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        self._position = max(offset + (0, self._position, self.size)[whence], 0)
        return self._position

    def readinto(self, buffer: Any, /) -> int:
        filled = 0
        while filled < len(buffer) and (content := self._next(len(buffer) - filled)):
            buffer[filled : filled + len(content)] = content
            filled += len(content)
            self._position += len(content)
        return filled

    def close(self) -> None:
        if hasattr(self, "_file"):
            self._file.close()
        super().close()

    def _next(self, most: int) -> bytes:
        index = bisect_right(self._starts, self._position) - 1
        if index == len(self._pieces):
            return b""
        piece = self._pieces[index][self._position - self._starts[index] :]
        if isinstance(piece, bytes):
            return piece[:most]
        try:
            self._file.seek(piece.start)
            return self._file.read(min(len(piece), most))
        # The error cannot pass through a decoder, which reports a short read instead.
        except OSError:
            return b""


def read_at(file: BinaryIO, at: int, count: int) -> bytes:
    file.seek(at)
    return file.read(count)


def search(file: BinaryIO, pattern: re.Pattern[bytes], start: int, stop: int) -> int:
    """Where `pattern` next begins, or else `stop`."""
    size = 4 * _LONGEST_PATTERN  # The first read is small, because the pattern is often near.
    while start < stop:
        if found := pattern.search(read_at(file, start, size + _LONGEST_PATTERN)):
            return min(start + found.start(), stop)
        start, size = start + size, min(4 * size, _SEARCH_BYTES)
    return stop

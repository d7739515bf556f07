"""Reading all of an MP3 that does not state its length.

libsndfile guesses the length from the file's size and the first frame's bit rate, and stops
there. With a variable bit rate, that can lose most of the recording without a word.
"""

import io
from pathlib import Path
from typing import Any

_WIDEST_BIT_RATE_RATIO = 20
_ID3V1_BYTES = 128


def states_length(path: Path) -> bool:
    """Whether the first frame, after any ID3 tag, is the header that counts the frames."""
    with path.open("rb") as file:
        head = file.read(10)
        if head.startswith(b"ID3"):
            file.seek(sum(byte << 7 * i for i, byte in enumerate(reversed(head[6:]))), 1)
        start = file.read(2048)
    return b"Xing" in start or b"Info" in start


class OverstatedFile(io.FileIO):
    """A file that claims to be so long that the decoder meets its real end first."""

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self.name = ""  # or soundfile would take the format from it
        self._claimed = path.stat().st_size * _WIDEST_BIT_RATE_RATIO + _ID3V1_BYTES

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        if whence == io.SEEK_END:
            return super().seek(self._claimed + offset)
        return super().seek(offset, whence)

    def readinto(self, buffer: Any, /) -> int:
        if self.tell() == self._claimed - _ID3V1_BYTES:  # the decoder must find no tag, not fail
            buffer[:] = bytes(len(buffer))
            return len(buffer)
        return super().readinto(buffer) or 0

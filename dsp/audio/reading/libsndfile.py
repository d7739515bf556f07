"""Reading through libsndfile: in place where it seeks exactly, or else from start to end."""

import io
import os
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np
import soundfile

from dsp.audio.reading.container import stated_layout
from dsp.audio.reading.decoder import Blocks, StreamInfo, Undecodable
from dsp.audio.reading.mp3 import ID3V1_BYTES
from dsp.audio.reading.segments import SplicedFile, StreamSegment
from dsp.audio.speakers import Layout
from dsp.limits import check_recording

_SEEKS_EXACTLY = ("PCM_", "FLOAT", "DOUBLE", "ULAW", "ALAW")
# The formats that libsndfile gets wrong. It guesses RAW from a name such as .au, and takes VOC's
# block headers for sound.
_MISREAD = ("RAW", "VOC")
_DECODE_BLOCK = 1 << 16  # The number of samples that are decoded at once.
_UNKNOWN_LENGTH = 1 << 62  # libsndfile states a length above this when it cannot tell.
_WIDEST_BIT_RATE_RATIO = 20  # The highest bit rate of an MP3 is at most this many times its lowest.


class _SoundFile(soundfile.SoundFile):
    def seekable(self) -> bool:
        """No, or soundfile would seek after every read, which makes the MP3 decoder click."""
        return False


class _OverstatedFile(SplicedFile):
    """An MP3 that claims to be so long that the decoder meets its real end before its guess."""

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        beyond = self.size * _WIDEST_BIT_RATE_RATIO if whence == io.SEEK_END else 0
        return super().seek(offset + beyond, whence)

    def readinto(self, buffer: Any, /) -> int:
        # libsndfile looks for a tag at the end, and must not fail.
        if (at := self.tell()) > self.size:
            self.seek(self.size - ID3V1_BYTES)
            count = super().readinto(buffer)
            self.seek(at + count)
            return count
        return super().readinto(buffer)


class Sndfile:
    """An open part of a file. Raises Undecodable."""

    def __init__(self, path: Path, segment: StreamSegment) -> None:
        self._path, self._segment = path, segment
        self._opened = ExitStack()
        try:
            self._file = file = self._open()
            length = file.frames if file.frames < _UNKNOWN_LENGTH else 0
            length = max(segment.least_length, 0) if segment.open_ended else length
            check_recording(path, file.samplerate, file.channels, length)
            self.facts = StreamInfo(
                *(file.samplerate, file.channels, length, file.format, file.subtype),
                tags=file.copy_metadata(),
                layout=self._layout(),
                faults=set(segment.faults),
            )
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._opened.close()

    def reads_in_place(self) -> bool:
        """Whether seeks are exact and the stated length is true."""
        facts = self.facts
        return (
            facts.subtype.startswith(_SEEKS_EXACTLY)
            and facts.length > 0
            and self.fill(np.zeros((1, facts.channels)), facts.length - 1)
        )

    def fill(self, out: np.ndarray, start: int) -> bool:
        """Read into `out`, and say whether that worked. After a failure, open the file anew."""
        try:
            self._file.seek(start)
            whole = len(self._file.read(len(out), out=out)) == len(out)
        except soundfile.SoundFileError:
            return False
        if columns := self.facts.layout.columns:
            out[:] = out[:, columns]
        return whole

    def blocks(self) -> Blocks:
        self.close()
        position, columns = 0, self.facts.layout.columns
        with self._opened:
            file = self._open()
            try:
                while len(block := file.read(_DECODE_BLOCK, self.facts.dtype.name, always_2d=True)):
                    yield position, block[:, columns] if columns else block
                    position += len(block)
            except soundfile.SoundFileError as error:
                raise Undecodable from error
        promised = self._segment.least_length if self.facts.format == "MP3" else self.facts.length
        if position < promised - self.facts.rate // 4 or not position:
            raise Undecodable

    def _open(self) -> _SoundFile:
        segment = self._segment
        source: str | bytes | SplicedFile = native_name(self._path)
        # To soundfile, the name ".raw" means that there is no header.
        if segment.pieces or segment.open_ended or self._path.suffix.lower() == ".raw":
            kind = _OverstatedFile if segment.open_ended else SplicedFile
            source = self._opened.enter_context(kind(self._path, segment.pieces))
        try:
            file = self._opened.enter_context(_SoundFile(source, "r"))
        except soundfile.SoundFileError as error:
            raise Undecodable from error
        if file.format in _MISREAD or (file.subtype.startswith("ALAC") and file.channels > 2):
            # libsndfile would leave surround ALAC in ALAC's own order of channels.
            raise Undecodable
        return file

    def _layout(self) -> Layout:
        if self._file.channels > 2 and self._file.format in ("AIFF", "CAF"):
            return stated_layout(self._path, self._segment, self._file.format.lower())
        return Layout.stored_as(self._segment.speakers)


def native_name(path: Path) -> str | bytes:
    """`path` as libsndfile needs it, even when it is not valid Unicode."""
    return str(path) if os.name == "nt" else os.fsencode(path)

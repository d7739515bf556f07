"""A sound file, read by range and never modified."""

import os
import stat
import tempfile
import threading
import weakref
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import IO, Self

import numpy as np
import soundfile

from dsp.audio.backups import original_of
from dsp.audio.reading import media, mp3, unfinished
from dsp.audio.source import overlap
from dsp.errors import StillroomError
from dsp.file_kinds import AUDIO_SUFFIXES
from dsp.files import reason, stamp
from dsp.limits import LOUDEST_SAMPLE, check_recording
from dsp.progress import Progress, no_progress

__all__ = ["AUDIO_SUFFIXES", "Recording"]

_SEEKS_EXACTLY = ("PCM_", "FLOAT", "DOUBLE", "ULAW", "ALAW")
_NEEDS_DOUBLES = ("ALAC_32", "PCM_32", "DOUBLE")
_DECODE_BLOCK = 1 << 16
_UNKNOWN_LENGTH = 1 << 62  # libsndfile states more than this when it cannot tell


class _SoundFile(soundfile.SoundFile):
    def seekable(self) -> bool:
        """No, or soundfile would seek after every read, which makes the MP3 decoder click."""
        return False


class Recording:
    """An `Audio` backed by a file. Samples that are not finite, or absurd, are read as silence.

    PCM and FLAC are read in place. Other encodings seek slowly or inexactly, so they are
    decoded once into an unnamed temporary file; `progress` follows that.
    `format` and `subtype` are libsndfile's names, such as "WAV" and "PCM_24"; or "MP4",
    "MKV" or "AAC" and a lossy codec's name. `notes` are sentences that the user should see.
    Raises StillroomError for a file that is missing, empty, not audio or beyond `dsp.limits`.
    """

    def __init__(self, path: str | Path, progress: Progress = no_progress) -> None:
        self.path = Path(path).absolute()
        # Of the file that overwriting would replace, as Stillroom last knew it.
        self.original_stamp = stamp(original_of(self.path.resolve()))
        self._lock = threading.Lock()
        self._decoded: IO[bytes] | None = None
        self.notes: list[str] = []
        self.has_video = False
        with ExitStack() as opened:
            try:
                _check_file(self.path)
                if demuxer := media.demuxer_for(self.path):
                    self._open_media(demuxer, opened, progress)
                else:
                    self._open_sound_file(opened, progress)
            except OSError as error:
                raise StillroomError(f"Cannot open {self.path}: {reason(error)}.") from error
            if self.length == 0:
                raise StillroomError(
                    f"Cannot open {self.path}: it holds no sound, or its recorder never closed it."
                )
            self._release = weakref.finalize(self, opened.pop_all().close)
        self._release.atexit = False  # a worker may still be reading

    def read(self, start: int, stop: int, dtype: type = np.float32) -> np.ndarray:
        """A new array, (stop - start) × channels, silent outside the sound.

        With `dtype` float64, every sample of every encoding is exact.
        """
        out: np.ndarray = np.zeros((stop - start, self.channels), dtype)
        into, taken = overlap(start, stop, 0, self.length)
        if taken.stop > taken.start:
            with self._lock:
                self._fill(out[into], taken.start)
            if not self.subtype.startswith("PCM_"):
                out[~(np.abs(out) <= LOUDEST_SAMPLE)] = 0
        return out

    def close(self) -> None:
        """Let go of the file. Reading afterwards raises StillroomError."""
        with self._lock:
            self._release()

    def follow(self, copy: Path) -> None:
        """Read from `copy`, a copy of the file, from now on, so that the file can be replaced."""
        with self._lock:
            self.path = copy
            if self._decoded is None and self._release.alive:
                self._recover()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _open_sound_file(self, opened: ExitStack, progress: Progress) -> None:
        self._found = unfinished.find_sound(self.path)
        self._file = file = _open(self.path, self._found, opened)
        self.rate: int = file.samplerate
        self.channels: int = file.channels
        self.length: int = file.frames if file.frames < _UNKNOWN_LENGTH else 0
        self.format: str = file.format
        self.subtype: str = file.subtype
        self.tags: dict[str, str] = file.copy_metadata()
        check_recording(self.path, self.rate, self.channels, self.length)
        if not self._reads_in_place():
            opened.close()  # a failed seek leaves the decoder unusable
            self._store(self._blocks(), self.length, opened, progress)
        if self._found:
            fault = (
                "is cut short" if self._found.cut_short else "was never finished by its recorder"
            )
            self.notes.append(
                f"{self.path.name} {fault}. "
                f"The {self.length / self.rate:.1f} s of sound that it holds were opened."
            )

    def _open_media(self, demuxer: str, opened: ExitStack, progress: Progress) -> None:
        with media.open_sound(self.path, demuxer) as sound:
            self.rate, self.channels = sound.rate, sound.channels
            self.format, self.subtype, self.tags = sound.format, sound.subtype, sound.tags
            self._store(sound.blocks(self._decoded_type), sound.stated_length, opened, progress)
            self.has_video, self.notes = sound.has_video, sound.notes

    @property
    def _decoded_type(self) -> np.dtype:
        return np.dtype("float64" if self.subtype in _NEEDS_DOUBLES else "float32")

    def _fill(self, out: np.ndarray, start: int) -> None:
        if not self._release.alive:
            raise StillroomError(f"Cannot read {self.path}: it has been closed.")
        if self._decoded is not None:
            size = self._decoded_type.itemsize
            self._decoded.seek(start * self.channels * size)
            content = self._decoded.read(out.size * size)
            with np.errstate(over="ignore"):
                out[:] = np.frombuffer(content, self._decoded_type).reshape(out.shape)
        elif not self._read_file(out, start):
            self._recover()
            raise StillroomError(
                f"Cannot read {self.path} from {start / self.rate:.1f} s to "
                f"{(start + len(out)) / self.rate:.1f} s: it is damaged there, "
                "or has changed since it was opened."
            )

    def _read_file(self, out: np.ndarray, start: int) -> bool:
        try:
            self._file.seek(start)
            return len(self._file.read(len(out), out=out)) == len(out)
        except soundfile.SoundFileError:
            return False

    def _recover(self) -> None:
        """Open the file again, because after one bad frame the FLAC decoder refuses all."""
        with suppress(OSError), ExitStack() as opened:
            _check_file(self.path)
            file = _open(self.path, self._found, opened)
            if (file.frames, file.channels) == (self.length, self.channels):
                self._release()
                self._file = file
                self._release = weakref.finalize(self, opened.pop_all().close)
                self._release.atexit = False

    def _reads_in_place(self) -> bool:
        """Whether seeks are exact and the stated length is true, which a streamed FLAC's is not."""
        return (
            self.subtype.startswith(_SEEKS_EXACTLY)
            and self.length > 0
            and self._read_file(np.zeros((1, self.channels)), self.length - 1)
        )

    def _blocks(self) -> Iterator[tuple[int, np.ndarray]]:
        with ExitStack() as decoding:
            file = _open(self.path, self._found, decoding)
            if self.format == "MP3" and not mp3.states_length(self.path):
                stream = decoding.enter_context(mp3.OverstatedFile(self.path))
                with suppress(soundfile.SoundFileError):  # known as MP3 by its name alone
                    file = decoding.enter_context(_SoundFile(stream))
            position = 0
            while len(block := file.read(_DECODE_BLOCK, self._decoded_type.name)):
                yield position, block
                position += len(block)

    def _store(
        self,
        blocks: Iterable[tuple[int, np.ndarray]],
        stated: int,
        opened: ExitStack,
        progress: Progress,
    ) -> None:
        self.length = 0
        try:
            self._decoded = opened.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
            for position, block in blocks:
                check_recording(self.path, self.rate, self.channels, position + len(block))
                if position != self.length:
                    self._decoded.seek(position * self.channels * block.itemsize)
                self._decoded.write(block.tobytes())
                self.length = position + len(block)
                progress(min(self.length / stated, 1.0) if stated else 0.0)
            self._decoded.flush()
        except soundfile.SoundFileError as error:
            raise StillroomError(
                f"Cannot open {self.path}: it is damaged or cut short "
                f"after about {self.length / self.rate:.0f} s."
            ) from error
        except OSError as error:
            raise StillroomError(
                f"Cannot decode {self.path} into the temporary folder: {reason(error)}."
            ) from error


def native_name(path: Path) -> str | bytes:
    """`path` as libsndfile needs it, even when it is not valid Unicode."""
    return str(path) if os.name == "nt" else os.fsencode(path)


def _open(path: Path, found: unfinished.Sound | None, opened: ExitStack) -> _SoundFile:
    try:
        if found:
            file = _SoundFile(opened.enter_context(unfinished.MendedFile(path, found)), "r")
        elif path.suffix.lower() == ".raw":
            # soundfile takes this name to mean headerless, so it gets a nameless stream.
            descriptor = os.open(path, os.O_RDONLY | getattr(os, "O_BINARY", 0))
            file = _SoundFile(opened.enter_context(os.fdopen(descriptor, "rb")))
        else:
            file = _SoundFile(native_name(path))
    except soundfile.SoundFileError as error:
        raise _not_audio(path) from error
    opened.enter_context(file)
    if file.format == "RAW":  # libsndfile's guess from a name such as .au
        raise _not_audio(path)
    return file


def _check_file(path: Path) -> None:
    facts = path.stat()
    if not stat.S_ISREG(facts.st_mode):
        raise StillroomError(f"Cannot open {path}: it is a folder or a device, not a file.")
    if not facts.st_size:
        raise StillroomError(f"Cannot open {path}: the file is empty.")


def _not_audio(path: Path) -> StillroomError:
    return StillroomError(
        f"Cannot open {path}: it is damaged, or not audio that Stillroom reads "
        "(WAV, FLAC, AIFF, CAF, OGG, MP3, M4A, MP4, MOV, MKV)."
    )

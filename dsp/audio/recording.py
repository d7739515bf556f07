"""A sound file, read by range and never modified."""

import stat
import threading
import warnings
import weakref
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Self

import numpy as np

from dsp.audio.backups import is_backup, original_of
from dsp.audio.cache_key import CacheKey
from dsp.audio.fingerprint import Fingerprint, take_fingerprint
from dsp.audio.origin import Origin
from dsp.audio.reading.decoder import Undecodable, no_such_track
from dsp.audio.reading.decoding import Decoded, decode
from dsp.audio.reading.float_scale import find_full_scale
from dsp.audio.reading.libsndfile import Sndfile
from dsp.audio.reading.scan import scan_file
from dsp.audio.reading.segments import DecodeWarning, StreamSegment
from dsp.audio.source import Audio, overlap
from dsp.errors import DamageWarning, StillroomError
from dsp.file_kinds import AUDIO_SUFFIXES
from dsp.files import reason, stamp
from dsp.limits import LOUDEST_SAMPLE
from dsp.progress import Progress, no_progress

__all__ = ["AUDIO_SUFFIXES", "Recording"]

# The most reads that may run at once, so that a slow one holds up no others. Each keeps the file
# open.
LANES = 8


class Recording(Audio):
    """A sound file, or the sound of a video, read by range and never modified.

    PCM and FLAC are read in place. Other encodings seek slowly or inexactly, so they are
    decoded once into an unnamed temporary file. Samples that are not finite, or absurd, are read
    as silence, and floats that are scaled like integers are brought to ±1. Surround channels come
    in WAV's order. Use it in a `with` block, or `close` it.

    Parameters
    ----------
    path : str or Path
        The file. Its content decides the format, not its name.
    progress : callable, optional
        Called with the finished fraction, 0 to 1. It may raise `Cancelled` to stop the job.
        Only decoding calls it.
    sound_track : int
        Which of a video's sound tracks to read, counted from 0.

    Attributes
    ----------
    path : Path
        Absolute.
    rate : int
        In Hz.
    length : int
        In samples for each channel.
    channels : int
    format, subtype : str
        libsndfile's names, such as "WAV" and "PCM_24"; or else FFmpeg's, in capitals.
    has_video : bool
    notes : list of str
        Sentences that the user should see, such as that the file was cut short.
    later_notes : list of str
        The same for damage that was only met while reading.
    damage : list of str
        Those of both lists that tell of missing sound. Each is also a `DamageWarning`.

    Raises
    ------
    StillroomError
        If the file is missing, empty or not audio, or has a rate outside 1 to 768 kHz, more than
        64 channels or more than 24 hours.

    Examples
    --------
    >>> import tempfile, numpy as np, soundfile, dsp
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     soundfile.write(f"{folder}/take.flac", np.zeros((48000, 2)), 48000)
    ...     with dsp.Recording(f"{folder}/take.flac") as take:
    ...         print(take.format, take.length / take.rate, take.read(0, 100).shape)
    FLAC 1.0 (100, 2)
    """

    # The fingerprint once it has been taken. It may be all that is left of a missing recording.
    known_fingerprint: Fingerprint | None = None

    def __init__(
        self, path: str | Path, progress: Progress = no_progress, *, sound_track: int = 0
    ) -> None:
        self.path, self.sound_track = Path(path).absolute(), sound_track
        self._lock = threading.Lock()
        self._lanes = [threading.Lock() for _ in range(LANES)]
        try:
            self._stamp = _check_file(self.path)
            # The stamp of the file that overwriting would replace, as Stillroom last knew it.
            self.original_stamp: tuple[int, int] | None = self._stamp
            if is_backup(self.path) or self.path.is_symlink():
                self.original_stamp = stamp(original_of(self.path.resolve()))
            self._segments = [replace(s, sound_track=sound_track) for s in scan_file(self.path)]
            self._hold(self._open_in_place() or decode(self.path, self._segments, progress))
        except OSError as error:
            raise StillroomError(f"Cannot open {self.path}: {reason(error)}.") from error
        self.facts = facts = self._reader.facts
        self.rate, self.channels, self.length = facts.rate, facts.channels, facts.length
        self.format, self.subtype, self.tags = facts.format, facts.subtype, facts.tags
        self.has_video = facts.has_video
        if sound_track >= facts.tracks:
            self.close()
            raise no_such_track(self.path, sound_track, facts.tracks)
        self.notes: list[str] = []
        self.later_notes: list[str] = []
        self.damage: list[str] = []
        for fault in DecodeWarning:
            if fault in facts.faults:
                self._report(fault, self.notes)
        if facts.tracks > 1 and not facts.has_video:
            self.notes.append(
                f"{self.path.name} has {facts.tracks} sound tracks. "
                f"Number {sound_track + 1} was opened."
            )
        if self.subtype in ("FLOAT", "DOUBLE"):
            facts.full_scale = find_full_scale(self._reader.fill, self.length, self.channels)

    @property
    def holds_integers(self) -> bool:
        """Whether the file cannot hold a sample above full scale."""
        return self.subtype.startswith(("PCM_", "ALAC_"))

    def read(self, start: int, stop: int, dtype: type = np.float32) -> np.ndarray:
        """Read a range of samples, which is silent where it lies outside the sound.

        Parameters
        ----------
        start, stop : int
            In samples. `stop` is the one after the last, and must not be below `start`.
        dtype : np.float32 or np.float64
            With float64, every sample of every encoding is exact.

        Returns
        -------
        np.ndarray [shape=(stop - start, channels)]
            A new array. Full scale is ±1.

        Raises
        ------
        StillroomError
            If the file has been closed, or can no longer be read there.
        """
        out: np.ndarray = np.zeros((stop - start, self.channels), dtype)
        into, taken = overlap(start, stop, 0, self.length)
        if taken.stop > taken.start:
            if not (self._lock.locked() and self._overtake(out[into], taken.start)):
                with self._lock:
                    self._fill(out[into], taken.start)
            if self.facts.full_scale != 1:
                out /= self.facts.full_scale
            if not self.holds_integers and not (sane := np.abs(out) <= LOUDEST_SAMPLE).all():
                out[~sane] = 0
                self._report(DecodeWarning.NOT_NUMBERS, self.later_notes)
        return out

    def read_exact(self, start: int, stop: int) -> np.ndarray:
        return self.read(start, stop, np.float64)

    @property
    def origin(self) -> Origin:  # type: ignore[override]
        # It is not stored, because a recording that referred to itself would close late.
        return Origin(self)

    def fingerprint(self) -> Fingerprint:
        """What recognises this sound again. The first call reads some of the file."""
        if self.known_fingerprint is None:
            self.known_fingerprint = take_fingerprint(self, self.path, self.facts)
        return self.known_fingerprint

    @property
    def has_changed(self) -> bool:
        """Whether another program has written to the file since it was opened."""
        return stamp(self.path) not in (None, self._stamp)

    def cache_key(self) -> CacheKey:
        if (written := stamp(self.path)) is None:
            return super().cache_key()
        # A long recording's digest covers excerpts only, so the file must be untouched too.
        return CacheKey((self.fingerprint().digest, self.fingerprint().modified_s, written))

    def close(self) -> None:
        """Let go of the file. Reading afterwards raises StillroomError."""
        with self._no_reads():
            self._release()

    def release_file(self) -> None:
        """Hold the file only during a read from now on, so that Windows lets it be moved."""
        with self._no_reads():
            if isinstance(self._reader, Sndfile):
                self._reader.close()
                self._is_held = False

    def follow(self, copy: Path) -> None:
        """Read from `copy`, a copy of the file, from now on, so that the file can be replaced."""
        with self._no_reads():
            self.path, self._stamp = copy, stamp(copy) or self._stamp
            if isinstance(self._reader, Sndfile) and self._release.alive:
                self._reopen()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _report(self, fault: DecodeWarning, notes: list[str]) -> None:
        note = f"{self.path.name} {fault.value.format(self.length / self.rate)}"
        if note not in notes:
            notes.append(note)
            if fault.is_damage:
                self.damage.append(note)
                warnings.warn(DamageWarning(note), stacklevel=3)

    def _hold(self, reader: Sndfile | Decoded) -> None:
        self._reader, self._is_held = reader, True
        self._release = weakref.finalize(self, reader.close)
        self._release.atexit = False  # A worker may still be reading.

    def _open_in_place(self) -> Sndfile | None:
        segment = self._segments[0]
        if self._segments[1:] or segment.needs_ffmpeg or segment.demuxer in ("mp3", "ogg"):
            return None
        with suppress(Undecodable):
            if (file := Sndfile(self.path, segment)).reads_in_place():
                return file
            file.close()
            if not file.facts.length and file.facts.subtype.startswith(("PCM_", "FLOAT")):
                cause = "it holds no sound, or its recorder never closed it"
                raise StillroomError(f"Cannot open {self.path}: {cause}.")
        return None

    def _fill(self, out: np.ndarray, start: int) -> None:
        if not self._release.alive:
            raise StillroomError(f"Cannot read {self.path}: it has been closed.")
        fill = self._reader.fill if self._is_held else self._fill_afresh
        if not fill(out, start) and not (self._salvage() and self._reader.fill(out, start)):
            if self._is_held:
                self._reopen()  # After one bad frame, the FLAC decoder refuses all others.
            raise StillroomError(
                f"Cannot read {self.path} from {start / self.rate:.1f} s to "
                f"{(start + len(out)) / self.rate:.1f} s: it is damaged there, "
                "or has changed since it was opened."
            )

    def _overtake(self, out: np.ndarray, start: int) -> bool:
        """Read through another handle, so that a repair does not wait for a picture's long read."""
        lane = next((lane for lane in self._lanes if lane.acquire(blocking=False)), None)
        if lane is None:
            return False
        try:
            return self._fill_afresh(out, start)
        finally:
            lane.release()

    def _fill_afresh(self, out: np.ndarray, start: int) -> bool:
        if not self._can_open_again():
            return False
        try:
            with closing(Sndfile(self.path, self._segments[0])) as file:
                return self._can_open_again() and file.fill(out, start)
        except (OSError, StillroomError, Undecodable):
            return False

    def _can_open_again(self) -> bool:
        in_place = self._release.alive and isinstance(self._reader, Sndfile)
        return in_place and stamp(self.path) == self._stamp

    @contextmanager
    def _no_reads(self) -> Iterator[None]:
        with ExitStack() as held:
            for lock in (self._lock, *self._lanes):
                held.enter_context(lock)
            yield

    def _salvage(self) -> bool:
        """Go on with FFmpeg's decoding of a damaged FLAC, which has silence for each bad frame."""
        if self.format == "FLAC" and stamp(self.path) == self._stamp:
            with suppress(OSError, StillroomError):
                decoded = decode(self.path, [StreamSegment((), "flac", True)], no_progress)
                if self._swap_for(decoded):
                    self._report(DecodeWarning.GAPS, self.later_notes)
                    return True
        return False

    def _reopen(self) -> None:
        with suppress(OSError, StillroomError, Undecodable):
            _check_file(self.path)
            self._swap_for(Sndfile(self.path, self._segments[0]))

    def _swap_for(self, reader: Sndfile | Decoded) -> bool:
        if (reader.facts.length, reader.facts.channels) != (self.length, self.channels):
            reader.close()
            return False
        self._release()
        self._hold(reader)
        return True


def _check_file(path: Path) -> tuple[int, int]:
    """Its `stamp`, if it is a file that holds something."""
    facts = path.stat()
    if not stat.S_ISREG(facts.st_mode):
        raise StillroomError(f"Cannot open {path}: it is a folder or a device, not a file.")
    if not facts.st_size:
        raise StillroomError(f"Cannot open {path}: the file is empty.")
    return facts.st_size, facts.st_mtime_ns

"""Writing a sound to a file, block by block, changing no sample that need not change."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np
import soundfile

from dsp.audio.encoding import EXPORT_FORMATS, Encoding, choose_encoding
from dsp.audio.patch import Removed, Repaired
from dsp.audio.recording import Recording, native_name
from dsp.audio.source import Audio
from dsp.errors import StillroomError
from dsp.files import atomic_path, check_writable, same_file
from dsp.progress import Progress, no_progress

__all__ = ["EXPORT_FORMATS", "check_export", "export_audio"]

_READ_BLOCK = 1 << 16
# The Vorbis encoder puts a whole write on the stack, and a worker thread's stack can be small.
_WRITE_BLOCK = 1 << 13


def check_export(audio: Audio, path: Path) -> None:
    """Raise now, before a long job, the StillroomError that `export_audio` would start with."""
    _plan(audio, path)
    check_writable(path)


def export_audio(audio: Audio, path: Path, *, progress: Progress = no_progress) -> list[str]:
    """Write `audio` in the format that `path`'s suffix names, and return warnings for the user.

    A `Recording`, repaired or not, keeps its bit depth and tags, and in a lossless format every
    sample that no patch changes stays bit-identical. The file appears whole or not at all.
    Raises StillroomError if it cannot be written, or is the recording itself.
    """
    path = Path(path)
    encoding = _plan(audio, path)
    clipped = 0
    with atomic_path(path) as scratch:
        try:
            with _create(scratch, audio, encoding) as file:
                for block in _blocks(audio, encoding.rate, progress):
                    samples, over = _fit(block, encoding)
                    clipped += over
                    for start in range(0, len(samples), _WRITE_BLOCK):
                        file.write(samples[start : start + _WRITE_BLOCK])
        except (soundfile.SoundFileError, AssertionError) as error:  # it asserts on a short write
            _check_room(scratch)
            detail = getattr(error, "error_string", "the encoder stopped early")
            raise StillroomError(f"Cannot write {path}: {detail.rstrip('.')}.") from error
        _check_room(scratch)
    warnings = [encoding.warning] if encoding.warning else []
    if clipped:
        count = "1 sample was" if clipped == 1 else f"{clipped:,} samples were"
        warnings.append(f"{count} above full scale and clipped.")
    return warnings


def _plan(audio: Audio, path: Path) -> Encoding:
    original = _original(audio)
    if original and same_file(original.path, path):
        raise StillroomError(
            f"Cannot write {path}: it is the original recording. Choose another name."
        )
    if audio.length == 0:
        raise StillroomError(f"Cannot write {path}: there is no sound to export.")
    return choose_encoding(audio, original, path)


def _original(audio: Audio) -> Recording | None:
    while isinstance(audio, Removed):
        audio = audio.source
    return audio if isinstance(audio, Recording) else None


def _create(path: Path, audio: Audio, encoding: Encoding) -> soundfile.SoundFile:
    file = soundfile.SoundFile(
        native_name(path),
        "w",
        encoding.rate,
        audio.channels,
        encoding.subtype,
        format=encoding.format,
        compression_level=encoding.compression,
    )
    original = _original(audio)
    for name, text in original.tags.items() if original else ():
        with suppress(soundfile.SoundFileError):  # not every format has every tag
            setattr(file, name, text)
    return file


def _check_room(path: Path) -> None:
    """Raise OSError if the disk is full: some encoders lose their last pages without a word."""
    with path.open("rb+", buffering=0) as file:
        size = file.seek(0, 2)
        for _ in range(2):  # the first write may just be cut short
            file.write(bytes(4096))
        file.truncate(size)


def _blocks(audio: Audio, rate: int, progress: Progress) -> Iterator[np.ndarray]:
    resampler = None
    if rate != audio.rate:
        import soxr

        resampler = soxr.ResampleStream(audio.rate, rate, audio.channels, dtype="float64")
    for start in range(0, audio.length, _READ_BLOCK):
        stop = min(start + _READ_BLOCK, audio.length)
        block = _read_exactly(audio, start, stop)
        block[~np.isfinite(block)] = 0
        yield resampler.resample_chunk(block, last=stop == audio.length) if resampler else block
        progress(stop / audio.length)


def _read_exactly(audio: Audio, start: int, stop: int) -> np.ndarray:
    """Samples as float64, because float32 would round 32-bit and 64-bit sources."""
    if isinstance(audio, Repaired):
        removed = Removed(audio.source, audio.patches).read(start, stop)
        return _read_exactly(audio.source, start, stop) - removed
    if isinstance(audio, Recording):
        return audio.read(start, stop, np.float64)
    return audio.read(start, stop).astype(np.float64)


def _fit(block: np.ndarray, encoding: Encoding) -> tuple[np.ndarray, int]:
    """The samples to hand to libsndfile, and how many of them had to be clipped."""
    if encoding.lossy:
        return np.clip(block, -1, 1).astype(np.float32), int(np.count_nonzero(abs(block) > 1))
    bits = encoding.integer_bits
    if bits is None:
        return block, 0
    # libsndfile's own conversion does not invert its reading, so it is given whole numbers.
    full_scale = 2.0 ** (bits - 1)
    steps = np.rint(block * full_scale)
    over = int(np.count_nonzero(abs(steps) > full_scale))
    return np.clip(steps, -full_scale, full_scale - 1).astype(np.int32) << (32 - bits), over

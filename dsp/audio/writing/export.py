"""Writing a sound to a file, block by block, changing no sample that need not change."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import soundfile

from dsp.audio.clips import at_rate
from dsp.audio.missing import MissingRecording
from dsp.audio.patch import Repaired
from dsp.audio.reading.libsndfile import native_name
from dsp.audio.recording import Recording
from dsp.audio.source import Audio
from dsp.audio.writing.encoding import EXPORT_FORMATS, Encoding, choose_encoding
from dsp.audio.writing.quantising import above_full_scale, quantise
from dsp.audio.writing.surround import arrange
from dsp.audio.writing.video import VIDEO_FORMATS, check_video, write_video
from dsp.errors import StillroomError
from dsp.file_kinds import RECORDING
from dsp.files import atomic_path, check_writable, same_file
from dsp.progress import Progress, no_progress

__all__ = ["EXPORT_FORMATS", "check_export", "export_audio", "find_clipping"]

_READ_BLOCK = 1 << 16
# The Vorbis encoder puts a whole write on the stack, and a worker thread's stack can be small.
_WRITE_BLOCK = 1 << 13


@dataclass
class Clipping:
    """The samples that a format cannot hold. False if there are none."""

    samples: int = 0
    peak: float = 1.0
    first_s: float = 0.0

    def __bool__(self) -> bool:
        return self.samples > 0

    def add(self, block: np.ndarray, start: int, encoding: Encoding) -> None:
        over = above_full_scale(block, encoding)
        if over.any():
            if not self:
                self.first_s = (start + int(over.any(axis=1).argmax())) / encoding.rate
            self.samples += int(over.sum())
            self.peak = max(self.peak, float(abs(block).max()))


def check_export(audio: Audio, path: Path, bit_depth: str | None = None) -> None:
    """Raise now, before a long job, the StillroomError that `export_audio` would start with."""
    from dsp.audio.metadata.source import read_metadata

    if _plan(audio, path, bit_depth).format == "OGG":
        arrange(read_metadata(audio), "OGG", audio.channels, path)
    check_writable(path, RECORDING)


def find_clipping(
    audio: Audio, path: Path, *, bit_depth: str | None = None, progress: Progress = no_progress
) -> Clipping:
    """What `export_audio` would clip. Nothing is written."""
    encoding = _plan(audio, path, bit_depth)
    clipping = Clipping()
    if not encoding.lossy and encoding.integer_bits is None:
        return clipping
    if (
        encoding.rate == audio.rate
        and isinstance(audio, Repaired)
        and isinstance(audio.source, Recording)
        and audio.source.subtype.startswith("PCM_")
    ):  # such a source cannot be too loud, so only its patches need reading
        spans = ((max(p.start, 0), min(p.stop, audio.length)) for p in audio.patches)
        blocks = {n for a, b in spans for n in range(a // _READ_BLOCK, -(-b // _READ_BLOCK))}
        for done, start in enumerate(sorted(n * _READ_BLOCK for n in blocks), 1):
            block = audio.read_exact(start, min(start + _READ_BLOCK, audio.length))
            clipping.add(block, start, encoding)
            progress(done / len(blocks))
    else:
        for start, block in _blocks(audio, encoding.rate, progress):
            clipping.add(block, start, encoding)
    return clipping


def export_audio(
    audio: Audio, path: Path, *, bit_depth: str | None = None, progress: Progress = no_progress
) -> list[str]:
    """Write a sound to a file, which appears whole or not at all.

    A `Recording`, repaired or not, keeps its metadata, and so do its stems. In a lossless format
    at the recording's depth, every sample that was not changed stays bit-identical, and the
    others are dithered.

    Parameters
    ----------
    audio : Recording, ArrayAudio or another function's result
        The sound to write.
    path : str or Path
        In a folder that exists. The suffix names the format: .wav, .flac, .aiff, .ogg or .mp3.
        With .mp4, .mov or .mkv, the sound of a video goes back beside its picture.
    bit_depth : {"16", "24", "float"}, optional
        For WAV, AIFF and FLAC, which has no float. The default is the depth of the recording;
        any other sound gets 32-bit float, or 24 bits in FLAC.
    progress : callable, optional
        Called with the finished fraction, 0 to 1. It may raise `Cancelled` to stop the job.

    Returns
    -------
    list of str
        Warnings for the user: samples that were clipped, a changed rate, metadata that was lost.

    Raises
    ------
    StillroomError
        If the sound is empty; if the format is unknown, or cannot hold these channels or this
        depth; or if the file cannot be written, is the recording itself, or would replace
        another kind of file.

    Examples
    --------
    >>> import tempfile, dsp
    >>> loud = dsp.ArrayAudio([0.0, 0.5, 1.5, 0.5], 48000)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     dsp.export_audio(loud, f"{folder}/float.wav")
    ...     dsp.export_audio(loud, f"{folder}/cd.wav", bit_depth="16")
    []
    ['1 sample was above full scale and clipped.']
    """
    path = Path(path)
    return _write(audio, path, _plan(audio, path, bit_depth), progress)


def export_like(
    audio: Audio, original: Recording, suffix: str, path: Path, progress: Progress
) -> list[str]:
    """`export_audio` in the format of `original`, which `suffix` is nearest to, under any name."""
    encoding = _plan(audio, path.with_suffix(suffix))
    with original.path.open("rb") as file:
        format = "BW64" if file.read(4) == b"BW64" else original.format
    if format in ("RF64", "BW64", "W64", "CAF", "AU"):
        signed = encoding.bits == 8 and format in ("CAF", "AU")
        encoding = replace(
            encoding, format=format, subtype="PCM_S8" if signed else encoding.subtype
        )
    return _write(audio, path, encoding, progress)


def _write(audio: Audio, path: Path, encoding: Encoding, progress: Progress) -> list[str]:
    if encoding.format in VIDEO_FORMATS:
        video = check_video(_original(audio), path, None)
        warnings = write_video(audio, video, path, encoding.format, progress)
    else:
        warnings = _write_sound(audio, path, encoding, progress)
    return warnings + ([note for each in _recordings(audio) for note in each.later_notes])


def _write_sound(audio: Audio, path: Path, encoding: Encoding, progress: Progress) -> list[str]:
    # These bring in mutagen, which opening a file does without.
    from dsp.audio.metadata.source import read_metadata
    from dsp.audio.writing.metadata import add_metadata, describe_losses
    from dsp.audio.writing.wav import write_wav

    metadata, container = read_metadata(audio), encoding.container
    columns, warnings = arrange(metadata, container, audio.channels, path)
    clipping, lost = Clipping(), []

    def samples() -> Iterator[np.ndarray]:
        for start, block in _blocks(audio, encoding.rate, progress):
            clipping.add(block, start, encoding)
            steps = quantise(block, start, encoding)
            yield steps.take(columns, axis=1) if columns else steps

    with atomic_path(path, RECORDING) as scratch:
        if container == "WAV":
            write_wav(scratch, audio, encoding, metadata, samples())
        else:
            try:
                _encode(scratch, audio.channels, encoding, samples())
            except (soundfile.SoundFileError, AssertionError) as error:  # asserts on a short write
                _check_room(scratch)
                detail = getattr(error, "error_string", "the encoder stopped early")
                raise StillroomError(f"Cannot write {path}: {detail.rstrip('.')}.") from error
            _check_room(scratch)
            lost = add_metadata(scratch, container, metadata, audio, encoding.bits)
    warnings += [encoding.warning] if encoding.warning else []
    if clipping:
        count = "1 sample was" if clipping.samples == 1 else f"{clipping.samples:,} samples were"
        warnings.append(f"{count} above full scale and clipped.")
    return warnings + describe_losses(metadata, container, lost)


def _plan(audio: Audio, path: Path, bit_depth: str | None = None) -> Encoding:
    original = _original(audio)
    if any(same_file(recording.path, path) for recording in _recordings(audio)):
        raise StillroomError(
            f"Cannot write {path}: it is the original recording. Choose another name."
        )
    if audio.length == 0:
        raise StillroomError(f"Cannot write {path}: there is no sound to export.")
    for recording in _recordings(audio):
        if isinstance(recording, MissingRecording):
            raise StillroomError(f"Cannot write {path}: {recording.path} is missing.")
    if path.suffix.lower() in VIDEO_FORMATS:
        check_video(None if _is_retimed(audio) else original, path, bit_depth)
        return Encoding(path.suffix.lower(), "PCM_24", audio.rate)
    return choose_encoding(audio, original, path, bit_depth)


def _recordings(audio: Audio) -> tuple[Recording, ...]:
    return audio.origin.recordings if audio.origin else ()


def _is_retimed(audio: Audio) -> bool:
    """Whether the sound was cut or moved, so that its recording's picture no longer fits it."""
    return bool(audio.origin and audio.origin.time_map)


def _original(audio: Audio) -> Recording | None:
    """The recording whose samples `audio` keeps, apart from its repairs and cuts."""
    origin = audio.origin
    return origin.recording if origin and not origin.remade else None


def _encode(path: Path, channels: int, encoding: Encoding, blocks: Iterator[np.ndarray]) -> None:
    with soundfile.SoundFile(
        native_name(path),
        "w",
        encoding.rate,
        channels,
        encoding.subtype,
        format=encoding.format,
        compression_level=encoding.compression,
    ) as file:
        for block in blocks:
            for start in range(0, len(block), _WRITE_BLOCK):
                file.write(block[start : start + _WRITE_BLOCK])


def _check_room(path: Path) -> None:
    """Raise OSError if the disk is full: some encoders lose their last pages without a word."""
    with path.open("rb+", buffering=0) as file:
        size = file.seek(0, 2)
        for _ in range(2):  # the first write may just be cut short
            file.write(bytes(4096))
        file.truncate(size)


def _blocks(audio: Audio, rate: int, progress: Progress) -> Iterator[tuple[int, np.ndarray]]:
    """The first sample of each block at `rate`, and its exact samples."""
    audio = at_rate(audio, rate)
    for start in range(0, audio.length, _READ_BLOCK):
        stop = min(start + _READ_BLOCK, audio.length)
        block = audio.read_exact(start, stop)
        block[~np.isfinite(block)] = 0
        yield start, block
        progress(stop / audio.length)

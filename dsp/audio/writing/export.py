"""Writing a sound to a file, block by block, changing no sample that need not change."""

from dataclasses import replace
from pathlib import Path

from dsp.audio.clips import at_rate
from dsp.audio.level import Lowered, measure_level
from dsp.audio.recording import Recording
from dsp.audio.sound_tracks import split_sound_tracks
from dsp.audio.source import Audio
from dsp.audio.video.remux import VIDEO_FORMATS
from dsp.audio.writing.encoding import EXPORT_FORMATS, Encoding, as_floats, choose_encoding
from dsp.audio.writing.quantising import Overshoot
from dsp.audio.writing.sources import check_sources, damage_in, from_unchanged
from dsp.audio.writing.video import check_video, write_video
from dsp.errors import StillroomError
from dsp.file_kinds import RECORDING
from dsp.files import check_writable, written_together
from dsp.progress import Progress, no_progress, part

__all__ = ["EXPORT_FORMATS", "check_export", "export_audio"]

# The share of the remaining progress that is spent finding how far to lower the level.
_MEASURING_SHARE = 0.4


def check_export(audio: Audio, path: Path, bit_depth: str | None = None) -> None:
    """Raise now, before a long job, the StillroomError that `export_audio` would start with."""
    _plan(audio, path, bit_depth)
    check_writable(path, RECORDING)


def export_audio(
    audio: Audio,
    path: Path,
    *,
    bit_depth: str | None = None,
    progress: Progress = no_progress,
    lower_level: bool = False,
    keep_location: bool = False,
) -> list[str]:
    """Write a sound to a file, which appears whole or not at all.

    A `Recording`, repaired or not, keeps its metadata, and so do its stems. In a lossless format
    at the recording's depth, every sample that was not changed stays bit-identical, and the
    others are dithered. Nothing is ever clipped: a sound that goes above full scale is written
    as floats if the format has them, and otherwise turned down just enough.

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
    lower_level : bool
        Turn such a sound down instead of writing floats. A chosen `bit_depth` does so too.
    keep_location : bool
        Keep the place where a phone or a camera recorded it. A video always keeps it.

    Returns
    -------
    list of str
        What the user should know: a changed level, depth or rate, metadata that was left out,
        and damage in any of the recordings.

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
    ['The level was lowered by 3.7 dB, so that no peak is clipped.']
    """
    path = Path(path)
    encoding, keep_depth = _plan(audio, path, bit_depth), lower_level or bool(bit_depth)
    return _write(audio, path, encoding, progress, keep_depth, keep_location)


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
    return _write(audio, path, encoding, progress, keep_depth=False, keep_location=True)


def _write(
    audio: Audio,
    path: Path,
    encoding: Encoding,
    progress: Progress,
    keep_depth: bool,
    keep_location: bool,
) -> list[str]:
    """Most sounds fit, so the peaks are measured only after a first try has met one too high."""
    # This brings in mutagen, which opening a file does without.
    from dsp.audio.writing.sound_file import write_sound_file

    def write(sound: Audio, encoding: Encoding, step: Progress) -> list[str]:
        with written_together([path]), from_unchanged(audio, path):
            if encoding.format in VIDEO_FORMATS:
                is_float = encoding.integer_bits is None
                return write_video(sound, path, encoding.format, is_float, step)
            return write_sound_file(sound, path, encoding, keep_location, step)

    reached = 0.0

    def first_try(fraction: float) -> None:
        nonlocal reached
        progress(reached := max(reached, fraction))

    try:
        notes = write(audio, encoding, first_try)
    except Overshoot:
        rest = part(progress, reached, 1)
        if floats := None if keep_depth else as_floats(audio, encoding):
            kept = f"It was written as {floats.bits}-bit float, so that no peak is clipped."
            notes = [kept, *write(audio, floats, rest)]
        else:
            sounds = [*split_sound_tracks(audio).values()] * (encoding.format in VIDEO_FORMATS)
            measuring = part(rest, 0, _MEASURING_SHARE)
            levels = [
                measure_level(each, measuring) for each in sounds or [at_rate(audio, encoding.rate)]
            ]
            lowered = Lowered(audio, max(level.peak for level in levels))
            told = f"The level was lowered by {lowered.by_db:.1f} dB, so that no peak is clipped."
            notes = [told, *write(lowered, encoding, part(rest, _MEASURING_SHARE, 1))]
    return notes + damage_in(audio)


def _plan(audio: Audio, path: Path, bit_depth: str | None = None) -> Encoding:
    original = _original(audio)
    check_sources(audio, path)
    if audio.length == 0:
        raise StillroomError(f"Cannot write {path}: there is no sound to export.")
    if path.suffix.lower() in VIDEO_FORMATS:
        if bit_depth:
            raise StillroomError(f"Cannot write {path}: the bit depth of a video cannot be chosen.")
        check_video(audio, path)
        return Encoding(path.suffix.lower(), "PCM_24", audio.rate)
    return choose_encoding(audio, original, path, bit_depth)


def _original(audio: Audio) -> Recording | None:
    """The recording whose samples `audio` keeps, apart from its repairs and cuts."""
    origin = audio.origin
    return origin.recording if origin and not origin.remade else None

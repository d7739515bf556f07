"""How each file is made from its sources, and the checksum that says whether it came out the same.

The commands behind the published figures were not kept. These were inferred from the files.
"""

import hashlib
import shutil
from collections.abc import Callable
from pathlib import Path

import numpy as np
import soundfile
from scipy.io import loadmat
from scipy.io.matlab import MatReadError

from benchmarks.gather.pianos import Piano, bar_times, note_onsets
from benchmarks.gather.programs import GatherError, output_of
from benchmarks.recordings import Entry
from benchmarks.rendering import OTHER_SOUNDFONT

Recipe = Callable[[Entry, list[Path], Path], None]
REPEATABLE = "-vn", "-map_metadata", "-1", "-fflags", "+bitexact", "-flags:a", "+bitexact"


def checksum(path: Path, recipe: str) -> str:
    """Git's id of the bytes; for FLAC that we encode, of the samples, which no encoder changes."""
    if recipe in ("lossless", "room"):
        content = soundfile.read(path, dtype="int32")[0].astype("<i4").tobytes()
    else:
        content = path.read_bytes()
    return hashlib.sha1(b"blob %d\0%b" % (len(content), content)).hexdigest()


def copy(entry: Entry, sources: list[Path], target: Path) -> None:
    if checksum(sources[0], entry.recipe) != entry.checksum:
        raise GatherError("its checksum is not the listed one")
    shutil.copyfile(sources[0], target)


def onsets(entry: Entry, sources: list[Path], target: Path) -> None:
    """Leveau's labels, from MATLAB to one time a line."""
    try:
        times_s = np.sort(loadmat(sources[0])["labels_time"], axis=None)
    except (KeyError, MatReadError, ValueError) as error:
        raise GatherError(f"it holds no onset labels ({error})") from None
    target.write_bytes("".join(f"{time_s:.4f}\n" for time_s in times_s).encode())


def through_ffmpeg(*coding: str) -> Recipe:
    """Joins the sources, cuts them as listed, and codes them."""

    def make(entry: Entry, sources: list[Path], target: Path) -> None:
        words: list[object] = ["-ss", entry.start_s] if float(entry.start_s or 0) else []
        words += [word for source in sources for word in ("-i", source)]
        if len(sources) > 1:
            words += ["-filter_complex", f"concat=n={len(sources)}:v=0:a=1"]
        if entry.seconds:
            words += ["-t", entry.seconds]
        output_of("ffmpeg", "-v", "error", *words, *REPEATABLE, *coding, target)

    return make


RECIPES: dict[str, Recipe] = {
    "copy": copy,
    "cut": through_ffmpeg("-c:a", "copy"),
    "lossless": through_ffmpeg("-c:a", "flac"),
    "onsets": onsets,
    "room": through_ffmpeg("-c:a", "flac", "-ar", "48000", "-ac", "2", "-sample_fmt", "s32"),
    "vorbis": through_ffmpeg("-c:a", "libvorbis", "-q:a", "4"),
    "piano": Piano().play,
    "other-piano": Piano(OTHER_SOUNDFONT).play,
    "flat-piano": Piano(OTHER_SOUNDFONT, cents=-40).play,
    "late-piano": Piano(OTHER_SOUNDFONT, late_s=9).play,
    "electric-piano": Piano(OTHER_SOUNDFONT, program=4, cents=-100).play,
    "pair-times": Piano().pair_times,
    "late-pair-times": Piano(late_s=9).pair_times,
    "note-onsets": note_onsets,
    "bar-times": bar_times,
}

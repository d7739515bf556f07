"""Packs all that the networks learn from into one file, which can be carried to another machine."""

import io
import zipfile
from pathlib import Path

import soundfile

from dsp.files import atomic_path
from training.folders import MADE, MADE_NOISES, PACK

WRITE_BLOCK = 1 << 16  # In samples. libsndfile's Vorbis encoder crashes on a long write.


def make_programmes(recordings: Path) -> None:
    """Synthesises and unpacks more programmes. It needs Debian, FluidSynth and a connection."""
    from training.material.choirs import make_choirs
    from training.material.narration import make_narration
    from training.material.packages import make_ring_tones, make_soundtracks
    from training.material.scores import make_scores
    from training.material.voices import make_voices

    if not (done := MADE.with_suffix(".done")).exists():
        MADE.mkdir(parents=True, exist_ok=True)
        make_voices(recordings)
        make_narration()
        make_choirs(recordings)
        make_scores()
        make_soundtracks()
        make_ring_tones()
        done.touch()


def write_pack(recordings: Path, compression: float | None = None) -> None:
    """`recordings` holds programme/, noise/KIND/ and rooms/.

    With a `compression` from 0 to 1, lossless programmes become Ogg Vorbis, to travel light.
    """
    files = {p.relative_to(recordings).as_posix(): p for p in recordings.rglob("*") if p.is_file()}
    files |= {f"programme/{path.name}": path for path in MADE.glob("*")}
    files |= {f"noise/{p.parent.name}/{p.name}": p for p in MADE_NOISES.glob("*/*")}
    PACK.parent.mkdir(parents=True, exist_ok=True)
    with atomic_path(PACK) as scratch, zipfile.ZipFile(scratch, "w") as pack:
        for name, path in sorted(files.items()):
            if compression is not None and name.startswith("programme") and path.suffix == ".flac":
                pack.writestr(name.removesuffix("flac") + "ogg", _vorbis(path, compression))
            else:
                pack.write(path, name)


def _vorbis(path: Path, compression: float) -> bytes:
    info, file = soundfile.info(path), io.BytesIO()
    with soundfile.SoundFile(
        file, "w", info.samplerate, info.channels, format="OGG", compression_level=compression
    ) as out:
        for block in soundfile.blocks(path, WRITE_BLOCK):
            out.write(block)
    return file.getvalue()

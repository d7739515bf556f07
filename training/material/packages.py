"""Debian packages that hold sound: the freely licensed music of some games, and ring tones."""

import subprocess
import zipfile
from pathlib import Path

import soundfile

from training.folders import MADE, MADE_NOISES, WORK

SOUNDTRACKS = {
    "0ad-data": "music/[A-Z]*.ogg",
    "hyperrogue-music": "hr[3-]*.ogg",
    "flare-game": "*_theme.ogg",
    "fretsonfire-songs-sectoid": "*.ogg",
    "megaglest-data": "music/*.ogg",
    "singularity-music": "music/*.ogg",
}
RING_TONES = "lomiri-sounds", "ringtones/*.ogg"
LONGEST_S, SHORTEST_S = 120, 30  # The length of a piece of music.


def unpacked(package: str) -> Path:
    folder = WORK / "packages" / package
    if not (folder / "usr").is_dir():
        folder.mkdir(parents=True, exist_ok=True)
        subprocess.run(["apt-get", "download", package], cwd=folder, check=True)
        subprocess.run(["dpkg", "-x", next(folder.glob("*.deb")), folder], check=True)
    return folder


def make_soundtracks() -> None:
    folder = unpacked("0ad-data")
    with zipfile.ZipFile(next(folder.rglob("public.zip"))) as archive:
        archive.extractall(folder, [n for n in archive.namelist() if n.startswith("audio/music/")])
    for package, pattern in SOUNDTRACKS.items():
        for number, path in enumerate(sorted(unpacked(package).rglob(pattern))):
            if soundfile.info(path).duration >= SHORTEST_S:
                _copy(path, MADE / f"soundtrack-{package}-{number}.flac")


def make_ring_tones() -> None:
    package, pattern = RING_TONES
    for number, path in enumerate(sorted(unpacked(package).rglob(pattern))):
        _copy(path, MADE_NOISES / "ring-tone" / f"{number}.flac")


def _copy(path: Path, target: Path) -> None:
    samples, rate = soundfile.read(path, LONGEST_S * soundfile.info(path).samplerate, dtype="f4")
    target.parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(target, samples / 2, rate)

"""Delivering a concert as tagged 16-bit FLAC tracks at 44.1 kHz and a set loudness, beside FFmpeg.

`python -m benchmarks.album [MINUTES]` needs `ffmpeg`. Times are processor times.
"""

import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import soundfile

from benchmarks.material import concert
from dsp import Recording
from dsp.album.export import export_album
from dsp.album.pieces import Piece
from dsp.album.settings import Album, Delivery

PIECES, TARGET_LUFS = 8, -23.0


def with_stillroom(source: Path, album: Album) -> None:
    with Recording(source) as recording:
        export_album(recording, album, source.with_name("ours"))


def with_ffmpeg(source: Path, album: Album) -> None:
    """One run measures the loudness and the true peak, and one more writes each piece."""

    def ffmpeg(*words: object) -> str:
        command = ["ffmpeg", "-nostdin", *map(str, words)]
        return subprocess.run(command, capture_output=True, text=True, check=True).stderr

    told = ffmpeg("-i", source, "-af", "ebur128=peak=true:framelog=verbose", "-f", "null", "-")
    gain_db = TARGET_LUFS - float(re.findall(r"I: +(\S+) LUFS", told)[-1])
    for number, piece in enumerate(album.pieces, 1):
        filters = (
            f"afade=in:d={piece.fade_in_s}",
            f"afade=out:st={piece.length_s - piece.fade_out_s}:d={piece.fade_out_s}",
            f"volume={gain_db}dB",
            "aresample=44100:resampler=soxr:osf=s16:dither_method=triangular",
        )
        ffmpeg(
            *("-ss", piece.start_s, "-to", piece.end_s, "-i", source, "-af", ",".join(filters)),
            *("-metadata", f"track={number}", source.with_name(f"{number}.flac")),
        )


def processor_s(deliver: Callable[[Path, Album], None], source: Path, album: Album) -> float:
    before = sum(os.times()[:4])
    deliver(source, album)
    return sum(os.times()[:4]) - before


def main(minutes: float = 20) -> None:
    each_s = 60 * minutes / PIECES
    pieces = tuple(Piece(n * each_s, (n + 1) * each_s - 1) for n in range(PIECES))
    album = Album(pieces, loudness_lufs=TARGET_LUFS, delivery=Delivery(("flac",), 44100, "16"))
    with tempfile.TemporaryDirectory() as folder:
        soundfile.write(source := Path(folder, "in.wav"), concert(60 * minutes), 48000, "PCM_24")
        ours, theirs = (processor_s(way, source, album) for way in (with_stillroom, with_ffmpeg))
    print(f"{minutes:g} minutes: Stillroom {ours:.1f} s, FFmpeg {theirs:.1f} s")
    print(f"{theirs / ours:.2f} times as fast as FFmpeg, {60 * minutes / ours:.0f} times real time")


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))

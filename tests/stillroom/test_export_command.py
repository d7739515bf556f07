"""`stillroom export`: a passage, and albums that other programs' readers agree on."""

import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import mutagen
import numpy as np
import pytest
import soundfile
import soxr
from pytest import approx

import dsp
from dsp.album.export import export_album
from dsp.album.pieces import Piece
from dsp.album.settings import Album, Delivery
from stillroom.cli import main

RATE = 48000
TIMES = np.arange(13 * RATE) / RATE
SOUND = 0.1 * np.sin(2 * np.pi * 997 * TIMES)[:, None] * [1, 1]
NAMES = ["../Kyrie", 'Gloria: "Laudamus" \\ te?', "Ноктюрн" * 40]
PNG = b"\x89PNG\r\n\x1a\n" + bytes(40)


@pytest.fixture(autouse=True)
def concert(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with soundfile.SoundFile("in.wav", "w", RATE, 2, "PCM_24") as file:
        file.artist, file.comment = "The Choir", "mic 2 crackles"
        file.write(SOUND)
    spans = (0, 4.1), (4.1, 8.25), (8.5, 13)
    dsp.write_labels("p.txt", [dsp.Label(*s, name) for s, name in zip(spans, NAMES, strict=True)])
    Path("cover.png").write_bytes(PNG)


def export(*words):
    return main(["export", "in.wav", "--pieces", "p.txt", *map(str, words)])


def files(suffix=""):
    return sorted(Path("album").glob(f"*{suffix}"))


def test_every_format_is_made_in_one_go_with_its_tags_and_cover():
    formats = [word for name in ("wav", "flac", "mp3", "m4a") for word in ("--format", name)]
    flags = ["--tag", "album=Vêpres", "--cover", "cover.png", "--bit-rate", 128]
    assert export("-o", "album", *formats, *flags) == 0
    assert [path.name[:13] for path in files(".wav")] == [
        "01 -Kyrie.wav",
        "02 Gloria- 'L",
        "03 НоктюрнНок",
    ]
    for suffix in (".flac", ".mp3", ".m4a"):
        tagged = mutagen.File(path := files(suffix)[1], easy=True)
        shown = [tagged[name][0] for name in ("title", "album", "artist", "tracknumber")]
        assert shown == [NAMES[1], "Vêpres", "The Choir", "2" if suffix == ".flac" else "2/3"]
        assert PNG in path.read_bytes() and b"crackles" not in path.read_bytes()
        with dsp.Recording(path) as recording:
            assert recording.length == round(4.15 * RATE)
            assert recording.read(RATE, 2 * RATE) == approx(SOUND[244800:][:RATE], abs=0.01)
    assert mutagen.File(files(".mp3")[0]).info.bitrate == approx(128_000, rel=0.01)


def test_pieces_that_touch_join_exactly_at_another_rate():
    assert export("-o", "album", "--rate", 44100, "--gap", 1) == 0
    first, second, _ = (soundfile.read(path)[0] for path in files())
    assert (len(first), len(second)) == (180810, 227115) and abs(second[-44000:]).max() < 1e-6
    joined, whole = np.vstack([first, second]), soxr.resample(SOUND, RATE, 44100, "VHQ")
    assert abs(joined - whole[: len(joined)])[44100 : 7 * 44100].max() < 2e-6


@pytest.mark.parametrize(("target", "gain_db"), [(-30, -10), (0, 19)])
def test_one_gain_reaches_the_target_or_stops_at_the_ceiling(target, gain_db, capsys):
    dsp.write_labels("p.txt", [dsp.Label(start_s, start_s + 4) for start_s in (0, 4.5, 9)])
    assert export("-o", "album", "--loudness", target) == 0
    peaks_db = [20 * np.log10(abs(soundfile.read(path)[0]).max()) for path in files()]
    assert peaks_db == approx([gain_db - 20] * 3, abs=0.25) and max(peaks_db) <= -1
    assert ("-1 dBTP" in capsys.readouterr().err) == (target == 0)


def test_a_recording_above_full_scale_is_lowered_as_a_whole(capsys):
    soundfile.write("in.wav", SOUND * np.where(TIMES > 9, 20, 1)[:, None], RATE, "FLOAT")
    assert (
        export("-o", "floats") == 0 and soundfile.read(max(Path("floats").iterdir()))[0].max() > 1.9
    )
    assert export("-o", "album", "--bit-depth", 24) == 0
    first, _, last = (abs(soundfile.read(path)[0]).max() for path in files())
    assert last < 0.9 and last / first == approx(20, rel=0.01)
    assert "was lowered by 7." in capsys.readouterr().err


def test_a_cd_image_has_its_tracks_on_frames():
    for force in ([], ["--force"]):
        assert export("-o", "disc.cue", "--gap", 2, "--tag", 'album=A "B"\nTRACK', *force) == 0
    info, sheet = soundfile.info("disc.wav"), Path("disc.cue").read_text("utf-8")
    assert (info.samplerate, info.subtype, info.frames % 588) == (44100, "PCM_16", 0)
    indices = [line.strip() for line in sheet.splitlines() if "INDEX" in line]
    assert [each[6:] for each in indices] == [
        "01 00:00:00",
        "01 00:04:07",
        "00 00:08:19",
        "01 00:10:18",
    ]
    if shutil.which("cueprint"):
        command = ["cueprint", "-d", "%N %T\n", "-t", "%t\n", "disc.cue"]
        told = subprocess.run(command, capture_output=True, text=True, check=True)
        expected = ["3 A 'B' TRACK", NAMES[0], "Gloria: 'Laudamus' / te?", NAMES[2][:200]]
        assert (told.stdout.splitlines(), told.stderr) == (expected, "")


def test_a_project_brings_its_own_pieces_and_formats():
    album = Album((Piece(1, 3, "Only"),), delivery=Delivery(("flac",), bit_depth="16"))
    dsp.save_project("p.stillroom", dsp.Project([replace(dsp.ProjectTrack("in.wav"), album=album)]))
    assert main(["export", "p.stillroom", "-o", "album"]) == 0
    assert [(p.name, soundfile.info(p).subtype) for p in files()] == [("01 Only.flac", "PCM_16")]


def test_a_cancel_leaves_no_half_album(tmp_path):
    def cancel_late(fraction):
        if fraction > 0.9:
            raise dsp.Cancelled

    album, before = Album((Piece(0, 4), Piece(5, 9))), set(tmp_path.iterdir())
    with pytest.raises(dsp.Cancelled):
        export_album(dsp.Recording("in.wav"), album, tmp_path / "new/album", cancel_late)
    assert set(tmp_path.iterdir()) == before


@pytest.mark.parametrize("format", ["wav", "flac", "mp3", "m4a", "cue"])
def test_a_full_disk_leaves_no_half_album(tmp_path, format, capsys):
    resource = pytest.importorskip("resource")
    dsp.write_labels("p.txt", [dsp.Label(0, 0.2, "Short"), dsp.Label(1, 13, "Long")])
    before, limits = set(tmp_path.iterdir()), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (70_000, limits[1]))
    try:
        assert export("-o", "album", "--format", format) == 1
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert "Cannot write" in capsys.readouterr().err and set(tmp_path.iterdir()) == before


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("-o a.wav --start 20", "lasts 13.00 s"),
        ("-o a.wav --start 5 --end 4", "after its start"),
        ("-o a.wav --pieces p.txt", "a folder or a .cue"),
        ("-o a.wav --track 2", "Choose from in.wav"),
        ("-o in.cue --pieces p.txt", "original recording"),
        ("-o a.cue", "where the pieces are"),
        ("-o a.cue --pieces p.txt --rate 48000", "44100"),
        ("-o a --pieces p.txt --tag album", "NAME=TEXT"),
        ("-o a --pieces p.txt --cover p.txt", "not a JPEG or PNG"),
        ("-o a --pieces p.txt --loudness nan", "from -50 to 0"),
    ],
)
def test_a_mistake_gets_one_line_and_no_file(tmp_path, capsys, words, cause):
    before = set(tmp_path.iterdir())
    assert main(["export", "in.wav", *words.split()]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line and set(tmp_path.iterdir()) == before

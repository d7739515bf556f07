import csv
import zipfile

import numpy as np
import pytest
import soundfile
from pytest import approx

from dsp import ArrayAudio, StillroomError, align
from dsp.compare.score.bars import score_beats
from dsp.compare.score.reading import read_score
from stillroom.cli import main
from tests.dsp.compare.playing import CHORDS, RATE, perform

# An upbeat, and then 19 bars of three chords each. Bars 1 to 8 are repeated.
BARS = [[0], *np.arange(1, 58).reshape(-1, 3).tolist()]
WITH_REPEAT, WITHOUT = [*range(9), *range(1, 20)], list(range(20))


def music_xml():
    def note(key, is_first):
        step, alter = "CCDDEFFGGAAB"[key % 12], int(key % 12 in (1, 3, 6, 8, 10))
        pitch = f"<step>{step}</step><alter>{alter}</alter><octave>{key // 12 - 1}</octave>"
        tie = "" if is_first else "<chord/>"
        return f"<note>{tie}<pitch>{pitch}</pitch><duration>1</duration></note>"

    bars = [
        "".join(note(key, not n) for c in bar for n, key in enumerate(CHORDS[c])) for bar in BARS
    ]
    metre = "<time><beats>3</beats><beat-type>4</beat-type></time>"
    bars[0] = f"<attributes><divisions>1</divisions>{metre}</attributes>{bars[0]}"
    bars[1] = f'<barline location="left"><repeat direction="forward"/></barline>{bars[1]}'
    bars[8] += '<barline location="right"><repeat direction="backward"/></barline>'
    body = "".join(f'<measure number="{n}">{bar}</measure>' for n, bar in enumerate(bars))
    names = '<part-list><score-part id="P"><part-name>Piano</part-name></score-part></part-list>'
    return (
        f'<?xml version="1.0"?><score-partwise>{names}<part id="P">{body}</part></score-partwise>'
    )


def midi():
    """The upbeat is a bar of 1/4, as notation programs write it."""
    events = b""
    for index, chord in enumerate(CHORDS[:58].tolist()):
        events += bytes([0, 0xFF, 0x58, 4, 1 + 2 * index, 2, 24, 8]) if index < 2 else b""
        keys = sorted(set(chord))
        events += b"".join(bytes([0, 0x90, key, 80]) for key in keys)
        events += b"".join(bytes([96 * (not n), 0x80, key, 0]) for n, key in enumerate(keys))
    events += b"\0\xff\x2f\0"
    return b"MThd\0\0\0\6\0\0\0\1\0\x60MTrk" + len(events).to_bytes(4) + events


def write(path):
    if path.suffix == ".mxl":
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("score.xml", music_xml())
    else:
        path.write_bytes(midi() if path.suffix == ".mid" else music_xml().encode())
    return path


def played(bars, seed=0, **how):
    """The sound, and for each chord its second, bar and beat."""
    samples, starts = perform(CHORDS[[chord for bar in bars for chord in BARS[bar]]], seed, **how)
    counts = [(bar, beat) for bar in bars for beat in (1, 2, 3)[-len(BARS[bar]) :]]
    return ArrayAudio(np.r_[np.zeros(RATE), samples], RATE), starts + 1, counts


@pytest.mark.parametrize(
    ("name", "bars", "how"),
    [
        ("a.musicxml", WITH_REPEAT, {}),
        ("a.mxl", WITHOUT, {"semitones": -1.2, "beat_s": 0.3}),
        ("a.mid", WITH_REPEAT, {"beat_s": 0.7}),
        ("a.xml", list(range(10, 17)), {}),
    ],
)
def test_the_bars_are_those_that_are_played(tmp_path, name, bars, how):
    audio, starts, counts = played(bars, **how)
    beats = score_beats(read_score(write(tmp_path / name)), audio)
    assert list(map(tuple, beats.counts[:, :2].tolist())) == counts
    assert np.mean(np.abs(beats.array - starts) < 0.06) > 0.95


def test_a_take_that_skips_a_passage_keeps_the_bar_numbers(tmp_path):
    (a, *_), (b, starts, _) = played(WITHOUT), played([*range(6), *range(13, 20)], 1)
    beats = score_beats(read_score(write(tmp_path / "a.xml")), a).carried(align(a, b))
    assert beats.name(beats.nearest(starts[-3])) == "19.1"
    assert beats.bars_between(starts[1], starts[7]) == "bars 1–2"


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.musicxml", music_xml().encode()[:900], "damaged"),
        ("a.xml", b"<html></html>", "damaged"),
        ("a.mxl", b"PK\3\4", "damaged"),
        ("a.mid", midi()[:300], "damaged"),
        ("a.mscz", b"PK", "Export it"),
        ("a.mid", None, "Cannot read"),
    ],
)
def test_a_damaged_score_is_refused(tmp_path, name, content, cause):
    if content:
        (tmp_path / name).write_bytes(content)
    with pytest.raises(StillroomError, match=cause):
        read_score(tmp_path / name)


def test_the_command_gives_the_bars_and_refuses_another_piece(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (a, *_), (b, starts, _) = played(WITHOUT), played(WITHOUT, 1)
    other = perform(np.random.default_rng(7).integers(48, 80, (60, 3)), 0)[0]
    for name, samples in (("a.wav", a.samples), ("b.wav", b.samples), ("other.wav", other)):
        soundfile.write(name, samples, RATE)
    flags = [
        "b.wav",
        "-o",
        "p.csv",
        "--beats-out",
        "b.csv",
        "--score",
        str(write(tmp_path / "s.mid")),
    ]
    assert main(["align", "other.wav", *flags])
    assert "not seem to be the score" in capsys.readouterr().err
    assert not main(["align", "a.wav", *flags])
    with (tmp_path / "b.csv").open(newline="") as file:
        lines = {row["bar"]: row["b_s"] for row in csv.DictReader(file) if row["beat"] == "1"}
    assert float(lines["7"]) == approx(starts[19], abs=0.06)

import numpy as np
import pytest
import soundfile
from pytest import approx

from dsp import ArrayAudio, StillroomError
from dsp.compare.alignment.path import Alignment
from dsp.compare.beats.grid import Beats, read_beats
from dsp.compare.beats.tracking import guess_beats
from dsp.compare.differences.notes import LOWEST, note_difference
from dsp.compare.differences.performances import AlignedTake, measure_performances
from stillroom.cli import main

RATE = 16000


def names(beats):
    return " ".join(map(beats.name, range(len(beats))))


def play(chords, starts_s, *, tuning_hz=440.0, tilt=2.0, seed=0):
    rng, sound = np.random.default_rng(seed), np.zeros(round((starts_s[-1] + 1) * RATE))
    t = np.arange(RATE // 2) / RATE
    for chord, start_s in zip(chords, starts_s, strict=True):
        for key in chord:
            hz = tuning_hz * 2 ** ((key - 69) / 12)
            tone = sum(
                np.sin(2 * np.pi * k * hz * t + rng.uniform(0, 6)) / k**tilt for k in (1, 2, 3)
            )
            shape = np.exp(-4 * t) * np.minimum(1, 50 * t[::-1]) * rng.uniform(0.07, 0.1)
            sound[round(start_s * RATE) :][: len(t)] += tone * shape
    return ArrayAudio(sound, RATE)


def waltz(bars=12):
    """An upbeat, then a bass note and two chords in each bar."""
    roots = np.random.default_rng(0).permutation(12)[:bars]
    return [[72], *(c for r in roots for c in ([40 + r, 52 + r, 68 + r], *[[64 + r, 71 + r]] * 2))]


def test_bars_are_counted_on_from_where_they_are_set():
    beats = Beats.counted(range(8), per_bar=3, upbeats=1)
    assert names(beats) == "0.3 1.1 1.2 1.3 2.1 2.2 2.3 3.1"
    assert names(beats.with_beat(1.5).without([8])) == names(beats)
    assert names(beats.with_bar_line(0)) == "1.1 1.2 1.3 2.1 2.2 2.3 3.1 3.2"
    assert names(beats.with_bar_line(5).with_metre(6, 2)) == "0.3 1.1 1.2 1.3 2.1 3.1 3.2 4.1"
    assert names(beats.without([0, 1])) == "0.2 0.3 1.1 1.2 1.3 2.1"
    assert 2 < beats.moved(2, 9.0).times_s[2] < 3


def test_bar_lines_survive_a_cut():
    times = np.array([[0, 4.5, 5.5, 6.5, 12], [0, 4.5, 4.5, 4.5, 10]])
    carried = Beats.counted(range(12), 3).carried(
        Alignment(*times, np.array([1, 1, 0, 1, 1], bool))
    )
    assert carried.array[carried.counts[:, 1] == 1] == approx([0, 3, 7])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0.500000000,7.2\n1.000000000,8.1\n1.500000000,8.2\n2.000000000,9.1\n", "7.2 8.1 8.2 9.1"),
        ("0.5\t0.5\t3\n1\t1\t1\n1.5\t1.5\t2\n2\t2\t3\n2.5\t2.5\t1\n", "0.3 1.1 1.2 1.3 2.1"),
        ("0.5\n1.0\n1.5\n2.0\n2.5\n", "1.1 1.2 1.3 1.4 2.1"),
        ("TIME,LABEL\n0.5,New Point\n1.0,New Point\n", "1.1 1.2"),
    ],
)
def test_instants_are_read_with_their_counts(tmp_path, text, expected):
    (path := tmp_path / "beats.csv").write_text(text)
    beats = read_beats(path, 10)
    assert names(beats) == expected and beats.times_s[:2] == (0.5, 1.0)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no beats"),
        ("1\n1\n", "two beats"),
        ("1\n44100\n", "lasts"),
        ("0.5,1.1\n0.9,1.2", "Time, Label"),
    ],
)
def test_what_is_no_list_of_beats_is_refused(tmp_path, text, cause):
    (path := tmp_path / "beats.csv").write_text(text)
    with pytest.raises(StillroomError, match=cause):
        read_beats(path, 10)


def test_the_guess_finds_a_waltz_and_its_upbeat():
    starts_s = 0.5 + np.cumsum(np.linspace(0.55, 0.62, 37))
    beats = guess_beats(play(waltz(), starts_s))
    assert beats.times_s == approx(starts_s, abs=0.03)
    assert names(beats).startswith("0.3 1.1 1.2 1.3 2.1")
    with pytest.raises(StillroomError, match="Tap along"):
        guess_beats(ArrayAudio(np.zeros(RATE), RATE))


def test_a_break_and_a_repeat_are_no_slow_beats():
    sound = ArrayAudio(np.random.default_rng(0).normal(0, 0.1, 30 * RATE), RATE)
    times = np.array([[0, 2.5, 2.5, 2.5, 25], [0, 2.5, 5, 7.5, 30]])
    path = Alignment(*times, np.array([1, 1, 0, 1, 1], bool))
    (take,) = measure_performances(
        [AlignedTake(1, "", sound, path)], Beats.counted([0, 1, 2, 3, 4, 20, 21])
    )
    assert take.bpm == approx([60, 60, np.nan, 60, np.nan, 60, np.nan], nan_ok=True)
    assert take.mean_bpm == approx(60) and take.levels_db[0] == approx(take.level_db, abs=0.5)


def test_only_wrong_and_missing_notes_differ():
    score, in_a, in_b = waltz(), 0.5 * np.arange(37), 0.6 * np.arange(37)
    slipped = [list(chord) for chord in score]
    slipped[8][0] += 1
    del slipped[20][1]
    early = np.random.default_rng(1).uniform(0, 0.06, 37)
    take = play(slipped, in_b + early, tuning_hz=415.3, tilt=1, seed=1)
    path = Alignment(np.r_[in_a, 19], np.r_[in_b, 22.6], np.ones(38, bool), -1.0)
    found = note_difference(play(score, in_a), ArrayAudio(take.samples / 5, RATE), path)
    assert found.at(in_a[8] + 0.3) == ([slipped[8][0]], [score[8][0]])
    assert found.at(in_a[20] + 0.15) == ([], [score[20][1]])
    frames, rows = np.nonzero(np.abs(found.values) > 0.3)
    assert set(rows + LOWEST) == {slipped[8][0], score[8][0], score[20][1]} and len(frames) < 40


def test_the_command_gives_each_take_its_own_tempo(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    in_a, in_b = 0.5 + 0.5 * np.arange(37), 1 + np.cumsum(np.linspace(0.5, 0.75, 37))
    soundfile.write("a.wav", play(waltz(), in_a).samples, RATE)
    soundfile.write("=b.wav", play(waltz(), in_b, tuning_hz=435).samples / 2, RATE)
    np.savetxt("in.txt", in_a, "%.3f")
    command = ["align", "a.wav", "=b.wav", "-o", "path.csv", "--beats", "in.txt"]
    outputs = ["--beats-out", "beats.csv", "--summary-out", "takes.csv", "--beats-per-bar", "3"]
    assert main([*command, *outputs]) == 0 == main([*command, *outputs, "--force"])
    table = np.genfromtxt("beats.csv", delimiter=",", names=True)
    assert table["b_s"] == approx(in_b, abs=0.04) and table["beat"][:4].tolist() == [1, 2, 3, 1]
    assert table["a_bpm"][:-1] == approx(120)
    assert table["b_bpm"][:-1] == approx(60 / np.diff(in_b), rel=0.07)
    row = (tmp_path / "takes.csv").read_text().splitlines()[2].split(",")
    assert row[1] == '"\'=b.wav"' and float(row[7]) == approx(435, abs=0.5)
    assert main(command) and "--beats-out" in capsys.readouterr().err
    assert main([*command, "--beats-out", "in.txt"])

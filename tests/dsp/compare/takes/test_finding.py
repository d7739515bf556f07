import csv

import numpy as np
import pytest
import soundfile
from pytest import approx

from dsp import ArrayAudio, StillroomError, align, find_takes
from dsp.compare.alignment import multiscale
from dsp.compare.takes.finding import place_takes
from stillroom.cli import main
from tests.dsp.compare.playing import CHORDS, RATE, perform, session

SAMPLES, IN_REFERENCE = perform(CHORDS, 0)
REFERENCE = ArrayAudio(SAMPLES, RATE)
# A false start, the whole piece, a patch, a restart without a pause, and the ending.
PASSAGES = [(1, 0, 5), (1, 0, 60), (4, 20, 40), (0, 30, 45), (2, 50, 60)]


def on_time(path, first, starts_s):
    found_s = path.to_b(IN_REFERENCE[first : first + len(starts_s)])
    return np.mean(np.abs(found_s - starts_s) < 0.05)


@pytest.mark.parametrize("semitones", [0, -2.3])
def test_every_take_is_found_with_its_passage(semitones):
    samples, starts = session(PASSAGES, semitones=semitones)
    takes = find_takes(REFERENCE, ArrayAudio(samples, RATE))
    assert len(takes) == len(PASSAGES)
    for take, (_, first, _), starts_s in zip(takes, PASSAGES, starts, strict=True):
        (path,) = take.paths
        assert on_time(path, first, starts_s) >= 0.8
        assert take.start_s == approx(starts_s[0], abs=0.9)
        assert path.semitones == approx(semitones, abs=0.1)


def test_known_ranges_give_the_same_paths_and_silence_gives_none():
    recording = ArrayAudio(session(PASSAGES[2:])[0], RATE)
    takes = find_takes(REFERENCE, recording)
    spans = [(take.start_s, take.end_s) for take in takes]
    *again, hiss = place_takes(REFERENCE, recording, [*spans, (0.5, 3.0)])
    for take, same in zip(takes, again, strict=True):
        times_s = np.arange(*take.paths[0].covered_a, 0.1)[:-5]
        assert same.paths[0].to_b(times_s) == approx(take.paths[0].to_b(times_s), abs=0.02)
    assert hiss.paths == ()


def test_repeated_music_is_offered_at_each_place():
    reference, starts = perform(np.vstack([CHORDS[:30], CHORDS[:20]]), 0)
    samples, _ = session([(1, 4, 16)])
    (take,) = find_takes(ArrayAudio(reference, RATE), ArrayAudio(samples, RATE))
    assert sorted(path.covered_a[0] for path in take.paths) == approx(starts[[4, 34]], abs=0.5)


def test_other_music_and_silence_hold_no_takes():
    other = session([(1, 0, 30), (2, 10, 60)], np.random.default_rng(9).integers(48, 80, (60, 3)))
    for samples in (other[0], np.zeros(RATE), np.zeros(3)):
        assert find_takes(REFERENCE, ArrayAudio(samples, RATE)) == []
    with pytest.raises(StillroomError, match="empty"):
        find_takes(REFERENCE, ArrayAudio(np.zeros(0), RATE))


def test_the_command_numbers_the_takes_of_several_files(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (samples, starts), names = session([(1, 5, 20), (3, 30, 50)]), ["a.wav", "=b.wav", "c.wav"]
    for name, sound in zip(names, (SAMPLES, samples, samples), strict=True):
        soundfile.write(name, sound, RATE)
    assert not main(["takes", *names, "-o", "takes.csv"])
    with (tmp_path / "takes.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    files = {(row["take"], row["recording"]) for row in rows}
    assert files == {("1", "'=b.wav"), ("2", "'=b.wav"), ("3", "c.wav"), ("4", "c.wav")}
    path = np.array([(row["reference_s"], row["session_s"]) for row in rows if row["take"] == "4"])
    assert np.interp(IN_REFERENCE[31:50], *path.astype(float).T) == approx(starts[1][1:], abs=0.05)
    assert "Found 4 takes" in capsys.readouterr().err
    assert not main(["takes", *names[:2], "-o", "takes.csv", "--force"])


def test_a_short_take_that_is_a_file_of_its_own_is_aligned(monkeypatch):
    # The usual search is made to find nothing, as happens with real takes of a few seconds.
    monkeypatch.setattr(multiscale, "beyond_chance", lambda *_: [])
    samples, starts_s = perform(CHORDS[20:36], 3)
    short = ArrayAudio(samples, RATE)
    for path in (align(REFERENCE, short), align(short, REFERENCE).inverted()):
        assert path.to_b(IN_REFERENCE[21:36]) == approx(starts_s[1:], abs=0.05)

import numpy as np
import pytest
import soundfile
from scipy import signal

from dsp import ArrayAudio, Cancelled, Recording, StillroomError
from dsp.compare.alignment import multiscale
from dsp.compare.alignment.align import align, cost_matrix
from stillroom.cli import main

RATE = 16000
SCORE = np.random.default_rng(1).integers(48, 80, (60, 3))


def perform(chords, seed, *, rate=RATE, semitones=0.0, beat_s=0.4):
    """Chords played with a free tempo, and when each one starts."""
    rng, notes = np.random.default_rng(seed), []
    for chord in chords:
        t = np.arange(round(beat_s * rng.uniform(0.75, 1.3) * rate)) / rate
        hz = 440 * 2 ** ((chord[:, None] + semitones - 69) / 12)
        tones = sum(np.sin(2 * np.pi * k * hz * t).sum(axis=0) / k**2 for k in (1, 2, 3))
        notes.append(0.1 * rng.uniform(0.5, 1) * tones * np.exp(-4 * t))
    starts = np.cumsum([0, *map(len, notes)])[:-1] / rate
    return ArrayAudio(np.concatenate(notes), rate), starts


@pytest.fixture(scope="module")
def first():
    return perform(SCORE, 0)


def within(alignment, in_a, in_b, seconds=0.05):
    return np.mean(np.abs(alignment.to_b(in_a) - in_b) <= seconds)


@pytest.mark.parametrize(("rate", "semitones"), [(RATE, 0), (44100, -0.45), (8000, 3.2)])
def test_another_tempo_rate_and_pitch(first, rate, semitones):
    b, starts = perform(SCORE, 2, rate=rate, semitones=semitones, beat_s=0.55)
    alignment = align(first[0], b)
    assert within(alignment, first[1], starts) > 0.95
    assert alignment.semitones == pytest.approx(semitones, abs=0.05)
    assert alignment.matched.all()
    assert (np.diff(alignment.times_a) >= 0).all() and (np.diff(alignment.times_b) >= 0).all()


def test_bowed_chords_in_two_halls():
    def bow(seed):
        rng = np.random.default_rng(seed)
        starts = np.cumsum(rng.uniform(0.45, 0.8, 30))
        t, sound = np.arange(round(starts[-1] + 1) * RATE) / RATE, 0
        for voice in SCORE[:30].T:
            keys = voice[np.maximum(np.searchsorted(starts, t) - 1, 0)]
            keys = keys + 0.25 * np.sin(2 * np.pi * rng.uniform(5, 7) * t)
            phase = 2 * np.pi * np.cumsum(440 * 2 ** ((keys - 69) / 12)) / RATE
            sound += sum(np.sin(k * phase) / k for k in range(1, 7)) * (t > starts[0])
        hall = rng.normal(0, 0.025, RATE) * np.exp(-np.arange(RATE) / 4000)
        return ArrayAudio(0.05 * (sound + signal.fftconvolve(sound, hall)[: len(t)]), RATE), starts

    (a, in_a), (b, in_b) = bow(0), bow(1)
    assert within(align(a, b), in_a, in_b) > 0.9


def test_plain_chroma(first):
    b, starts = perform(SCORE, 2)
    assert within(align(first[0], b, method="chroma"), first[1], starts, 0.12) > 0.9


def test_more_levels_find_the_same_path(monkeypatch):
    score = np.random.default_rng(5).integers(48, 80, (250, 3))
    (a, in_a), (b, in_b) = (perform(score, seed, rate=8000) for seed in (0, 1))
    monkeypatch.setattr(multiscale, "MOST_CELLS", 1000)
    assert within(align(a, b), in_a, in_b) > 0.97


def test_an_excerpt_either_way_round(first):
    (a, in_a), (b, in_b) = first, perform(SCORE[20:40], 3)
    for alignment in (align(a, b), align(b, a).inverted()):
        assert within(alignment, in_a[21:40], in_b[1:]) > 0.9
        assert alignment.is_matched_a(in_a[[5, 30, 55]]).tolist() == [False, True, False]


def test_applause_at_both_ends_is_unmatched(first):
    rng, takes = np.random.default_rng(0), []
    for (audio, starts), seconds in ((first, 4), (perform(SCORE, 2), 9)):
        before, after = rng.normal(0, 0.05, (2, seconds * RATE, 1))
        takes.append((ArrayAudio(np.r_[before, audio.samples, after], RATE), starts + seconds))
    (a, in_a), (b, in_b) = takes
    alignment = align(a, b)
    assert within(alignment, in_a, in_b) > 0.95
    end = b.length / RATE
    assert np.allclose(alignment.unmatched_b, [(0, 9), (end - 9, end)], atol=2)


def test_a_repeat_in_one_take_is_unmatched(first):
    b, starts = perform(SCORE[np.r_[0:40, 20:60]], 2)
    alignment = align(first[0], b)
    ((start, end),) = alignment.unmatched_b
    assert end - start == pytest.approx(starts[40] - starts[20], abs=1)
    assert within(alignment, first[1][np.r_[0:19, 41:60]], starts[np.r_[0:19, 61:80]]) > 0.95


def test_other_music_is_unmatched(first):
    b, _ = perform(np.random.default_rng(9).integers(48, 80, (60, 3)), 2)
    alignment = align(first[0], b)
    assert not alignment.is_matched_a(first[1]).any()
    assert alignment.unmatched_b == ((0, b.length / RATE),)


@pytest.mark.parametrize("method", ["auto", "chroma"])
def test_the_path_passes_through_pins(first, method):
    (a, in_a), (b, in_b) = first, perform(SCORE, 2)
    pin = in_a[30], in_b[30] + 0.7
    alignment = align(a, b, method=method, pins=[pin, (0, 0)])
    assert alignment.to_b(pin[0]) == pytest.approx(pin[1])
    assert within(alignment, in_a[40:], in_b[40:], 0.12) > 0.9


@pytest.mark.parametrize("pins", [[(2, 5), (3, 4)], [(999, 1)], [(np.nan, 1)]])
def test_impossible_pins_are_refused(first, pins):
    with pytest.raises(StillroomError, match="pin"):
        align(first[0], first[0], pins=pins)


@pytest.mark.parametrize("method", ["auto", "chroma"])
@pytest.mark.parametrize("samples", [np.zeros(1), np.zeros(RATE), np.full(900, np.nan)])
def test_next_to_nothing_still_gives_a_path(first, method, samples):
    odd = ArrayAudio(samples, RATE)
    for a in (first[0], odd):
        alignment = align(a, odd, method=method)
        assert (alignment.times_a[-1], alignment.times_b[-1]) == (
            a.length / RATE,
            len(samples) / RATE,
        )


def test_it_can_be_cancelled(first):
    def cancel(fraction):
        raise Cancelled

    with pytest.raises(Cancelled):
        align(first[0], first[0], progress=cancel)


def test_the_cost_is_low_along_the_path_in_any_key(first):
    b, _ = perform(SCORE, 0, semitones=2)
    cost = cost_matrix(first[0], b, align(first[0], b), size=64)
    assert cost.shape == (64, 64) and np.diag(cost).mean() < 0.1 < 0.5 < cost.mean() <= 1


def test_two_real_pianists(shared_data):
    with (
        Recording(shared_data / "music/piano.wav") as a,
        Recording(shared_data / "takes/piano-second-pianist.wav") as b,
    ):
        assert align(a, b).is_matched_a(np.arange(1, 35)).all()


def test_the_command_writes_the_path_and_says_what_differs(first, tmp_path, capsys):
    (a, in_a), (b, in_b) = first, perform(SCORE[:40], 2, semitones=-1)
    names = [str(tmp_path / name) for name in ("a.wav", "b.wav", "path.csv")]
    for name, audio in zip(names, (a, b), strict=False):
        soundfile.write(name, audio.samples, RATE)
    assert not main(["align", *names[:2], "-o", names[2]])
    path = np.loadtxt(names[2], delimiter=",", skiprows=1)
    assert np.allclose(np.interp(in_a[1:39], *path.T), in_b[1:39], atol=0.05)
    said = capsys.readouterr().err
    assert "semitones lower" in said and "Unmatched in A" in said
    assert main(["align", *names[:2], "-o", names[0]])

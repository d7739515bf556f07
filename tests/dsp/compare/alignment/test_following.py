import numpy as np
import pytest
from pytest import approx

from dsp import ArrayAudio, align
from dsp.compare.alignment import following
from dsp.compare.alignment.following import Follower, Prices
from dsp.compare.alignment.pitch import pitch_curve
from dsp.compare.alignment.stretch import stretch_onto
from tests.dsp.compare.playing import CHORDS, RATE, perform

PRICES = Prices(0.3, 0.2, [1.0, 1.5], 0.6)


def best_earnings(similar):
    """A plain Viterbi search through frames × keys × places."""
    off, on = 0.0, {}
    for frame in similar:
        off, before, on = max([off, *on.values()]), on, {}
        for (key, place), value in np.ndenumerate(frame):
            steps = (0, 1, 0), (0, 0, 0.2), (0, 2, 0.2), (1, 1, 0.6), (-1, 1, 0.6)
            ways = [before.get((key + k, place - p), -np.inf) - price for k, p, price in steps]
            on[key, place] = max(*ways, off - PRICES.start[key]) + value - 0.3
    return max(off, *on.values())


@pytest.mark.parametrize("seed", range(4))
def test_the_path_earns_what_a_plain_search_finds_whatever_the_blocks(seed, monkeypatch):
    monkeypatch.setattr(following, "MOST_STEPS", 24 * (3 + 20 * seed))
    rng = np.random.default_rng(seed)
    recording, reference = 0.4 * rng.normal(size=(60, 2, 3)), rng.normal(size=(12, 3))
    similar, earned = recording @ reference.T, 0.0
    for run in Follower(recording, reference, PRICES).runs():
        earned += (similar[np.arange(run.first, run.stop), run.keys, run.places] - 0.3).sum()
        earned -= 0.2 * np.sum(np.diff(run.places) != 1) + 0.6 * np.abs(np.diff(run.keys)).sum()
        earned -= PRICES.start[run.keys[0]]
    assert earned == approx(best_earnings(similar), abs=1e-3)


@pytest.mark.parametrize(("ours", "theirs"), [(0, -2), (-1.3, 0), (1, -1)])
def test_a_choir_that_drifts_is_matched_throughout_and_its_pitch_is_followed(ours, theirs):
    chords = np.random.default_rng(2).integers(48, 80, (100, 3))
    one, other = (np.linspace(0, last, len(chords)) for last in (ours, theirs))
    (a, in_a), (b, in_b) = perform(chords, 0, semitones=one), perform(chords, 1, semitones=other)
    path = align(ArrayAudio(a, RATE), ArrayAudio(b, RATE))
    assert not path.unmatched_a and np.mean(np.abs(path.to_b(in_a) - in_b) < 0.05) > 0.95
    assert path.semitones_at(in_a) == approx(other - one, abs=0.2)
    assert np.interp(in_a[1:] + 0.1, *pitch_curve(ArrayAudio(a, RATE))) == approx(one[1:], abs=0.15)


@pytest.mark.parametrize("per", [100, -25])
def test_a_copy_at_another_speed_is_resampled(per):
    from scipy.signal import resample_poly

    a = perform(CHORDS, 0)[0]
    a += 0.003 * np.random.default_rng(0).normal(size=len(a))
    copy = ArrayAudio(np.r_[np.zeros(5000), resample_poly(a, abs(per), abs(per + 1))], RATE)
    path = align(ArrayAudio(a, RATE), copy)
    assert path.clock.ratio == approx(per / (per + 1), abs=1e-5)
    again = stretch_onto(copy, path, ArrayAudio(a, RATE)).read(0, len(a))[:, 0]
    assert np.std(again - a) < 0.1 * np.std(a)

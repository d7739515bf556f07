"""Two recorders of one event. The sound is a formula, so either clock can sample it exactly."""

import numpy as np
import pytest
from pytest import approx
from scipy import signal

from dsp import ArrayAudio, align, find_onsets, repair_regions
from dsp.audio.mono import Mono
from dsp.compare.alignment.stretch import stretch_onto
from dsp.compare.tuning import tuning_offset
from dsp.transforms.chroma import chroma_at
from tests.material import RATE, gain_db, span, with_burst


def event(start_s=0.0, seconds=12.0, rate=RATE, ppm=0.0, seed=0):
    """Gliding syllables, from `start_s` on, by a recorder that takes `ppm` too many samples."""
    rng, phases = np.random.default_rng(0), np.random.default_rng(seed)
    times = start_s + np.arange(round(seconds * rate)) / rate / (1 + ppm / 1e6)
    sound = np.zeros(len(times))
    for at in np.cumsum(rng.uniform(0.12, 0.35, 70)) - 2:
        hz, glide, inside = (
            rng.uniform(90, 200),
            rng.uniform(-0.8, 0.8),
            abs(times - at - 0.2) < 0.2,
        )
        t = times[inside] - at
        turns = np.outer(hz * (t + glide * t**2 / 2), np.arange(1, 25)) + phases.random(24)
        shape = np.sin(np.pi * (t / 0.4) ** 0.5) ** 2
        sound[inside] += shape * (np.sin(2 * np.pi * turns) @ (rng.random(24) / np.arange(1, 25)))
    return 0.1 * sound[:, None]


def hissing(sound, level_db):
    return sound + np.random.default_rng(1).normal(
        0, sound.std() * 10 ** (level_db / 20), sound.shape
    )


HERE = event()
A = ArrayAudio(HERE, RATE)


@pytest.mark.parametrize(
    ("rate", "ppm", "sign"), [(RATE, 0, 1), (44100, 145, -1), (RATE, -1000, 1)]
)
def test_offset_and_drift_are_found_to_a_fraction_of_a_sample(rate, ppm, sign):
    b = ArrayAudio(sign * hissing(event(-1.23456, 14, rate, ppm), -40), rate)
    alignment, times = align(A, b), np.array([0.0, 11.99])
    assert alignment.to_b(times) == approx((times + 1.23456) * (1 + ppm / 1e6), abs=0.1 / RATE)
    assert alignment.semitones == 0 and alignment.unmatched_a == ()
    assert align(b, A).clock.drift_ppm == approx(-ppm, abs=2)
    stretched, truth = stretch_onto(b, alignment, A), event(rate=rate)
    assert gain_db(truth, 0, stretched.read(0, stretched.length)) > 35


def test_a_noisy_recorder_across_the_room_that_stops_early():
    echo = np.random.default_rng(2).normal(size=RATE // 2) * np.exp(-np.arange(RATE // 2) / 1500)
    echo *= 2 / np.linalg.norm(echo)
    echo[0] = 1
    far = hissing(signal.fftconvolve(event(2.5, 7), echo[:, None])[: 7 * RATE], -10)
    alignment = align(A, ArrayAudio(far, RATE))
    assert alignment.to_b([3, 9]) == approx([0.5, 6.5], abs=1e-4)
    assert np.allclose(alignment.unmatched_a, [(0, 2.5), (9.5, 12)], atol=1e-3)


def test_the_same_notes_at_the_same_times_are_not_the_same_event():
    assert align(A, ArrayAudio(event(seed=3), RATE)).clock is None


def test_a_cut_and_a_pin_both_overrule_the_clock():
    cut = align(A, ArrayAudio(np.delete(HERE, slice(7 * RATE, 8 * RATE), axis=0), RATE))
    assert cut.to_b([3, 10]) == approx([3, 9], abs=0.03) and cut.semitones == 0
    assert align(A, A, pins=[(5, 5.4)]).to_b(5) == approx(5.4)


@pytest.mark.parametrize("method", ["auto", "rebuild"])
def test_a_gap_is_filled_from_the_other_recorder(method):
    clean = HERE * [1, -0.5]
    damaged = clean.copy()
    damaged[6 * RATE : round(6.6 * RATE)] = 0
    duller = signal.lfilter([0.4], [1, -0.4], event(-0.7, 14, 22050, 80), axis=0)
    copy, regions = ArrayAudio(hissing(duller, -50), 22050), [span(5.97, 6.63, method=method)]
    result = repair_regions(ArrayAudio(damaged, RATE), regions, reference=copy)
    assert gain_db(clean, damaged, result.read(0, len(clean))) > 28


def test_a_noise_that_both_recorders_heard_is_still_repaired():
    ours, theirs = (with_burst(HERE, 6, 6.5, level=0.2, seed=seed) for seed in (1, 2))
    result = repair_regions(
        ArrayAudio(ours, RATE), [span(6, 6.5)], reference=ArrayAudio(theirs, RATE)
    )
    assert gain_db(HERE, ours, result.read(0, len(ours))) > 4


def test_a_channel_wired_backwards_cancels_nowhere():
    backwards = ArrayAudio(HERE * [1, -1], RATE)
    assert Mono(backwards).read(0, len(HERE)) == approx(HERE, abs=1e-6)
    assert find_onsets(backwards).times_s == approx(find_onsets(A).times_s)
    assert tuning_offset(backwards) == approx(tuning_offset(A))
    assert chroma_at(backwards, [3.0]) == approx(chroma_at(A, [3.0]))
    assert align(A, backwards).to_b(5) == approx(5)


def test_unrelated_channels_are_simply_averaged():
    noise = np.random.default_rng(0).normal(size=(RATE, 3))
    assert Mono(ArrayAudio(noise, RATE)).read(0, RATE)[:, 0] == approx(noise.mean(axis=1), abs=1e-6)

import subprocess
import sys
from itertools import permutations

import numpy as np
import pytest
import soundfile
from scipy import signal

from benchmarks.scorers.measures import band_error
from dsp import ArrayAudio, StillroomError
from dsp.morph.analysis import analyse_note
from dsp.morph.matching import match_notes
from dsp.morph.morph import render_morph
from dsp.morph.note import Note, Partial
from dsp.morph.synthesis import add_tracks

RATE = 16000


def note(pitch_hz, amplitudes, seconds=1.0, rate=RATE, noise=0.0, attack_s=0.05, ratios=None):
    times = np.linspace(0, seconds, 201)
    envelope = np.interp(times, [0, attack_s, 0.9 * seconds, seconds], [0, 1, 0.7, 0])
    partials = tuple(
        Partial(times, np.full(201, pitch_hz * ratio), amplitude * envelope, 0 * times)
        for ratio, amplitude in zip(ratios or range(1, 99), amplitudes, strict=False)
    )
    residual = noise * np.random.default_rng(3).standard_normal(round(seconds * rate))
    return Note(rate, seconds, pitch_hz, partials, residual.astype(np.float32))


def sound(matching, amount, **options):
    return render_morph(matching, amount, **options).samples[:, 0]


def spectrum(samples, rate=RATE):
    return signal.periodogram(samples, rate, "blackmanharris", nfft=8 * rate)


def power_near(samples, hz, rate=RATE):
    freqs, power = spectrum(samples, rate)
    return power[abs(freqs - hz) < 10].sum() / power.sum()


@pytest.fixture(scope="module")
def unlike():
    return match_notes(
        note(200, [0.2, 0.06, 0.04, 0.1, 0.04, 0.02, 0.01], noise=0.001),
        note(450, [0.05, 0.015, 0.01, 0.005, 0.025, 0.01, 0.005], seconds=2, noise=0.0005),
    )


def test_the_oscillator_is_a_true_chirp():
    times, out = np.linspace(0, 1, 78), np.zeros(RATE)
    add_tracks(out, RATE, times, 100 + 3000 * times, 0.5 * times, np.array([0, 78]))
    t = np.arange(RATE) / RATE
    truth = 0.5 * t * np.exp(2j * np.pi * (100 * t + 1500 * t**2))
    basis = np.stack([truth.real, truth.imag], axis=1)
    weights = np.linalg.lstsq(basis, out)[0]
    assert np.hypot(*weights) == pytest.approx(1, abs=1e-4)
    assert abs(out - basis @ weights).max() < 1e-5


def test_halfway_has_one_pitch_and_the_middle_length_and_loudness(unlike):
    first, half, last = (sound(unlike, amount) for amount in (0, 0.5, 1))
    assert [len(first), len(half), len(last)] == [16000, 24000, 32000]
    assert sum(power_near(half, 300 * k) for k in range(1, 12)) > 0.999
    assert half.std() == pytest.approx(np.sqrt(first.std() * last.std()), rel=0.1)


@pytest.mark.parametrize("amount", [0, 0.3, 1 - 1e-7])
def test_a_hair_of_the_knob_changes_next_to_nothing(unlike, amount):
    assert abs(sound(unlike, amount) - sound(unlike, amount + 1e-7)).max() < 1e-3


def test_matched_formants_meet_halfway():
    a = note(200, 0.2 * np.array([1, 0.1, 0.05, 0.5, 0.05, 0.04, 0.03, 0.02, 0.01]))
    b = note(200, 0.2 * np.array([1, 0.1, 0.05, 0.04, 0.03, 0.5, 0.05, 0.02, 0.01]))
    half = sound(match_notes(a, b), 0.5)
    assert power_near(half, 1000) > 5 * max(power_near(half, 800), power_near(half, 1200))


def test_two_attacks_become_one():
    half = sound(match_notes(note(400, [0.3]), note(400, [0.3], attack_s=0.35)), 0.5)
    assert abs(signal.hilbert(half)).argmax() / RATE == pytest.approx(0.2, abs=0.04)


def test_a_stray_partial_moves_with_the_pitch_and_fades():
    matching = match_notes(note(200, [0.3, 0.1], ratios=[1, 2.5]), note(450, [0.3]))
    assert power_near(sound(matching, 0), 500) == pytest.approx(0.1, rel=0.05)
    assert 0.01 < power_near(sound(matching, 0.5), 750) < 0.05
    assert power_near(sound(matching, 1), 1125) < 1e-8


def test_noise_keeps_its_level_at_another_rate():
    matching = match_notes(note(200, [0.1], noise=0.01), note(200, [0.1], rate=44100))
    result = render_morph(matching, 0)
    assert (result.rate, result.length) == (44100, 44100)
    freqs, power = spectrum(result.samples[:, 0], 44100)
    assert power[(freqs > 1000) & (freqs < 6000)].mean() == pytest.approx(1e-4 / 8000, rel=0.2)
    assert power[freqs > 11000].mean() < 1e-12


def test_harmonics_pushed_past_the_top_do_not_alias():
    half = sound(match_notes(note(190, [0.02] * 40), note(190 * 9, [0.1])), 0.5)
    assert sum(power_near(half, 570 * k) for k in range(1, 15)) > 0.9999


def test_a_glide_goes_from_one_pitch_to_the_other_without_clicks():
    matching = match_notes(note(200, [0.3, 0.1], 2), note(450, [0.3, 0.05], 2))
    glide = sound(matching, 0.5, glide=True)
    freqs, _, frames = signal.stft(glide, RATE, nperseg=1024)
    pitches = freqs[abs(frames).argmax(axis=0)][2:-2]
    assert pitches[[0, -1]] == pytest.approx([200, 450], abs=10)
    assert (np.diff(pitches) >= 0).all()
    assert (
        abs(signal.sosfilt(signal.butter(8, 4000, "high", fs=RATE, output="sos"), glide)).max()
        < 2e-4
    )


@pytest.mark.parametrize("amount", [-0.1, 1.1, float("nan")])
def test_an_amount_out_of_range_is_refused(unlike, amount):
    with pytest.raises(StillroomError, match="from 0 to 1"):
        render_morph(unlike, amount)


def test_the_knobs_declaration_comes_without_numba():
    code = "import sys, dsp.morph.morph; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_real_notes_come_back_at_the_ends_and_brighten_steadily(shared_data):
    sources = [
        ArrayAudio(*soundfile.read(shared_data / "notes" / f"{name}-A4.wav"))
        for name in ("flute", "trumpet")
    ]
    for (source, a), (_, b) in permutations([(s, analyse_note(s)) for s in sources]):
        matching = match_notes(a, b)
        assert band_error(source.samples, render_morph(matching, 0).samples, 44100) <= 3
        spectra = [signal.welch(sound(matching, x), nperseg=2048) for x in np.linspace(0, 1, 6)]
        steps = np.diff([np.average(freqs, weights=power) for freqs, power in spectra])
        assert (steps > 0).all() or (steps < 0).all()

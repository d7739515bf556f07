"""Noise that changes along a recording, and rumble under music that never pauses."""

import numpy as np
import pytest
from scipy import signal

from dsp import ArrayAudio
from dsp.stages.survey import find_faults
from tests.dsp.stages.test_stages import treated
from tests.material import RATE, gain_db, melody, played, repaired, span

MUSIC = melody(12, pitches=(110, 139, 165, 220))
TIMES = np.arange(len(MUSIC))[:, None] / RATE
WHITE = np.random.default_rng(0).normal(size=MUSIC.shape)
RUMBLE = 0.6 * signal.sosfilt(signal.butter(6, 55, fs=RATE, output="sos"), WHITE, axis=0)


def test_hiss_that_is_louder_later_is_followed_unless_a_print_is_chosen():
    take = np.pad(played(10), ((0, 2 * RATE), (0, 0)))
    clean, later = np.vstack([take, take]), slice(round(24.2 * RATE), round(25.5 * RATE))
    noise = np.random.default_rng(1).normal(0, 0.002, clean.shape)
    noise[len(take) :] *= 4
    assert gain_db(0, noise[later], treated(clean + noise, "denoise")[later]) > 18
    fixed = treated(clean + noise, "denoise", noise_start_s=0.1, noise_end_s=0.9)
    assert gain_db(0, noise[later], fixed[later]) < 4


def test_a_quiet_lead_in_is_not_taken_for_the_noise():
    clean = played(10)
    noise = np.random.default_rng(1).normal(0, 0.008, clean.shape)
    lead_in = np.random.default_rng(2).normal(0, 1e-4, (round(0.8 * RATE), 2))
    result = treated(np.vstack([lead_in, clean + noise]), "denoise")[len(lead_in) :]
    assert gain_db(clean, clean + noise, result) > 8


def test_a_print_from_one_short_pause_leaves_no_steady_lines():
    noisy = np.pad(MUSIC, ((round(0.6 * RATE), 0), (0, 0)))
    noisy += np.random.default_rng(3).normal(0, 0.01, noisy.shape)
    result = treated(noisy, "denoise", noise_start_s=0.05, noise_end_s=0.4)
    freqs_hz, power = signal.welch(result[:, 0], RATE, nperseg=512)
    above_the_notes = power[(freqs_hz > 2000) & (freqs_hz < 7500)]
    assert above_the_notes.max() < 2.5 * np.median(above_the_notes)


@pytest.mark.parametrize(("stage", "least_db"), [("derumble", 20), ("denoise", 12)])
def test_rumble_is_removed_and_the_lowest_note_is_spared(stage, least_db):
    assert gain_db(MUSIC, MUSIC + RUMBLE, treated(MUSIC + RUMBLE, stage)) > least_db
    assert gain_db(MUSIC, 0, treated(MUSIC, stage)) > 38


def test_rumble_is_offered_but_a_pedal_note_and_a_bass_drum_are_not_removed():
    assert find_faults(ArrayAudio(MUSIC + RUMBLE, RATE))["derumble"].startswith("Rumble under")
    pedal = 0.1 * np.sin(2 * np.pi * 32.7 * TIMES) * np.sin(np.pi * TIMES / 12)
    drum = 0.3 * np.sin(2 * np.pi * 50 * (TIMES % 0.5)) * np.exp(-(TIMES % 0.5) / 0.05)
    for low in (pedal, drum):
        assert gain_db(low, 0, treated(MUSIC + low, "derumble") - MUSIC) > 15


@pytest.mark.parametrize("method", ["auto", "attenuate"])
def test_a_low_band_can_be_painted_from_end_to_end(method):
    result = repaired(MUSIC + RUMBLE, span(0, 12, 0, 90, method=method))
    assert gain_db(MUSIC, MUSIC + RUMBLE, result) > 15

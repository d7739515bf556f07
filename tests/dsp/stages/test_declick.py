"""Each kind of brief damage, by the stage and under paint, and the sounds that resemble them."""

import numpy as np
import pytest
from scipy import signal

from dsp import ArrayAudio, StageSettings, apply_stages
from dsp.stages.outcome import stage_outcomes
from tests.material import gain_db, repaired, span

RATE = 48000
TIMES = np.arange(3 * RATE) / RATE
PLACE = round(1.36 * RATE)  # just before the end of the first block


def filtered(samples, hertz, kind):
    return signal.sosfiltfilt(signal.butter(4, hertz, kind, fs=RATE, output="sos"), samples)


def chord(top_hz=1500):
    """Four notes whose partials have random phases, over faint noise."""
    rng = np.random.default_rng(0)
    partials = [(k, k * f) for f in (196, 247, 294, 370) for k in range(1, int(top_hz / f) + 1)]
    notes = sum(np.sin(2 * np.pi * f * TIMES + rng.uniform(0, 7)) / k for k, f in partials)
    return 0.03 * notes + rng.normal(0, 1e-4, len(TIMES))


def brass(hertz):
    """A sharp pulse in every period, with vibrato."""
    phase = np.cumsum(hertz * (1 + 0.01 * np.sin(30 * TIMES))) / RATE
    pulses = np.exp(-np.abs(phase % 1 - 0.5) / (5e-5 * hertz))
    return 0.3 * (pulses - pulses.mean()) + 0.05 * np.sin(2 * np.pi * phase) + chord() / 100


def declicked(samples, rate=RATE):
    staged = apply_stages(ArrayAudio(samples, rate), [StageSettings("declick")])
    return staged.read(0, len(samples))[:, 0], stage_outcomes(staged)[0].summary


def added(clean, defect):
    return clean + np.pad(defect, (PLACE, len(clean) - PLACE - len(defect)))


def mouth_click():
    times = TIMES[: RATE // 150]
    return chord(), added(chord(), 0.05 * np.sin(2e4 * times) * np.exp(-times / 0.001)), 0.007


def thump():
    swing = 0.2 * np.sin(2 * np.pi * 45 * TIMES[:12000]) * np.exp(-TIMES[:12000] / 0.04)
    swing[:5] += [0.9, -0.7, 0.6, -0.3, 0.2]
    return chord(), added(chord(), swing), 0.2


def treble_dip():
    clean, dip = chord(14000), added(0 * TIMES, signal.windows.hann(RATE // 50))
    return clean, clean + (10 ** (-15 * dip / 20) - 1) * filtered(clean, 900, "high"), 0.02


def dropout():
    return chord(), chord() * (1 - added(0 * TIMES, np.ones(RATE // 10))), 0.1


@pytest.mark.parametrize(
    ("make", "least_db", "words"),
    [
        (mouth_click, 10, "1 click"),
        (thump, 15, "1 thump"),
        (treble_dip, 5, "1 treble dip"),
        (dropout, 15, "1 dropout"),
    ],
)
def test_each_kind_is_mended_and_named_by_the_stage_and_mended_under_paint(make, least_db, words):
    clean, damaged, length_s = make()
    result, summary = declicked(damaged)
    assert gain_db(clean, damaged, result) > least_db and words in summary
    paint = span(PLACE / RATE - 0.004, PLACE / RATE + length_s + 0.004)
    assert gain_db(clean, damaged, repaired(damaged, paint, rate=RATE)[:, 0]) > least_db
    assert declicked(clean)[1] == "No clicks found"


def test_the_step_of_a_skipped_buffer_no_longer_ticks():
    skipped = np.delete(chord(), np.arange(PLACE, PLACE + 256))
    before, after = (filtered(x, 5000, "high") for x in (skipped, declicked(skipped)[0]))
    at, beside = slice(PLACE - 64, PLACE + 64), before[PLACE - 3000 : PLACE - 500].std()
    assert before[at].std() > 10 * beside and after[at].std() < 2 * beside


@pytest.mark.parametrize("hertz", [58, 147, 587])
def test_brass_keeps_its_pulses_and_loses_its_clicks(hertz):
    clean = brass(hertz)
    assert gain_db(clean, 0, declicked(clean)[0]) > 45
    damaged = clean.copy()
    damaged[RATE // 2 :: RATE // 4] += 0.9
    assert gain_db(clean, damaged, declicked(damaged)[0]) > 8


def test_a_dimmers_spikes_are_no_pulses_of_a_note():
    samples = np.arange(len(TIMES))
    damaged = np.where(samples % 400 < 13, (samples % 400 / 6 - 1) * 0.4, chord())
    assert gain_db(chord(), damaged, declicked(damaged)[0]) > 25
    brief = np.where(np.abs(TIMES - 1.5) < 0.7, damaged, chord())
    assert gain_db(chord(), brief, repaired(brief, span(0.78, 2.22), rate=RATE)[:, 0]) > 25


def test_a_bass_drum_is_no_thump():
    times = TIMES[:12000]
    kick = 0.5 * np.sin(2 * np.pi * 55 * times) * np.exp(-times / 0.05)
    kick += np.random.default_rng(0).normal(0, 0.1, len(times)) * np.exp(-times / 0.004)
    played = added(chord(), kick)
    assert gain_db(played, 0, declicked(played)[0]) > 40


def test_a_high_rate_is_mended_as_well_as_a_usual_one():
    ticks = np.zeros(len(TIMES))
    ticks[RATE // 2 : -RATE // 2 : 7001] = 0.6
    ticks = filtered(signal.lfilter([1], [1, -1.3, 0.75], ticks), 19000, "low")
    gains_db = []
    for factor in (1, 4):
        clean, damaged = (signal.resample_poly(x, factor, 1) for x in (chord(), chord() + ticks))
        gains_db.append(gain_db(clean, damaged, declicked(damaged, factor * RATE)[0]))
    assert gains_db[0] > 20 and gains_db[1] > gains_db[0] - 4

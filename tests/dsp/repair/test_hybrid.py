"""The Automatic method where a mask alone fails: pauses, faint noises, one channel, no noise."""

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy import signal

from dsp import ArrayAudio, Region, StillroomError, repair_regions
from dsp.audio.demo import make_demo
from dsp.repair.engine.report import NOTHING_ADVICE
from tests.material import (
    RATE,
    gain_db,
    melody,
    octave_errors_db,
    repaired,
    span,
    with_burst,
    with_pause,
)

CLEAN = melody()


@pytest.mark.parametrize("level", [0.01, 0.1])
def test_a_noise_in_a_pause_leaves_neither_ghost_nor_hole(level):
    clean = with_pause(CLEAN)
    result = repaired(with_burst(clean, 5.5, 6.1, level=level), span(5.45, 6.15))
    assert np.abs(octave_errors_db(clean, result, 5.45, 6.15)).max() < 5


def test_the_fill_is_as_wide_as_the_room_and_always_the_same():
    clean = with_pause(np.repeat(CLEAN, 2, axis=1))
    noisy = clean + with_burst(0 * clean[:, :1], 5.5, 6.1)  # the noise is in the middle
    one, other = (repaired(noisy, span(5.45, 6.15)) for _ in range(2))
    np.testing.assert_array_equal(one, other)
    treble = np.diff(one[round(5.5 * RATE) : round(6.1 * RATE)], axis=0)
    assert abs(np.corrcoef(treble.T)[0, 1]) < 0.35


def test_the_cough_in_the_demos_pause_sinks_into_the_hall():
    demo = make_demo()
    label, rate = demo.labels[-1], demo.noisy.rate
    result = repair_regions(demo.noisy, [Region.from_label(label)]).read(0, demo.noisy.length)
    before, after = (
        octave_errors_db(demo.clean.samples, sound, label.start_s, label.end_s, rate)
        for sound in (demo.noisy.samples, result)
    )
    assert before.max() > 30
    assert np.abs(after).mean() < 2
    assert np.abs(after).max() < 9  # a trace of the notes before the pause stays in the bass


def test_a_faint_noise_is_made_better_and_not_worse():
    noisy = with_burst(CLEAN, level=0.005)
    assert gain_db(CLEAN, noisy, repaired(noisy, span(2.95, 3.45))) > 3


def test_a_noise_on_one_channel_leaves_the_other():
    clean = np.hstack([CLEAN, melody(seed=1)])
    noisy = np.hstack([CLEAN, with_burst(clean[:, 1:])])
    result, paint = repaired(noisy, span(2.95, 3.45)), slice(3 * RATE, round(3.4 * RATE))
    assert gain_db(clean[:, 1], noisy[:, 1], result[:, 1]) > 10
    assert gain_db(clean[paint, 0], 0, result[paint, 0]) > 35


@pytest.mark.parametrize("method", ["auto", "similar"])
def test_a_click_under_close_paint_does_not_hide_the_noise_beside_it(method):
    noisy, thump = CLEAN.copy(), np.sin(2 * np.pi * 70 * np.arange(RATE // 8) / RATE)
    noisy[round(3.2 * RATE) :][: len(thump), 0] += 0.3 * thump * signal.windows.hann(len(thump))
    noisy[round(3.22 * RATE) :][:4] += 0.5
    assert gain_db(CLEAN, noisy, repaired(noisy, span(3.18, 3.35, method=method))) > 12


def test_a_repair_says_how_much_it_removed_and_when_it_found_nothing():
    regions = [span(1.0, 1.4), span(3.0, 3.4), span(3.5, 3.9, method="attenuate", down_db=12)]
    result = repair_regions(ArrayAudio(with_burst(CLEAN), RATE), regions)
    stray, burst, lowered = (report for _, report in result.reports)
    assert (stray.summary, stray.advice) == ("Nothing removed", NOTHING_ADVICE)
    assert burst.removed_db > 20 and not burst.advice
    assert lowered.summary == "Up to 12 dB removed"
    assert result.warnings == [f"1.00 s to 1.40 s: {NOTHING_ADVICE}"]


def test_a_dry_region_is_not_said_to_hold_no_noise():
    result = repair_regions(ArrayAudio(with_burst(CLEAN), RATE), [span(3.0, 3.4, wet=0)])
    assert result.reports[0][1].removed_db == 0 and not result.warnings


@pytest.mark.parametrize("gain", [2.0**-12, 16.0])
def test_the_level_of_a_file_does_not_matter(gain):
    noisy = with_burst(CLEAN)
    usual, scaled = (repaired(noisy * np.float32(g), span(3.0, 3.4)) / g for g in (1, gain))
    np.testing.assert_allclose(scaled, usual, atol=1e-4)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("gain", [1, 30000])
def test_paint_on_digital_silence_beside_music_stays_silent(gain):
    sound = gain * CLEAN
    sound[4 * RATE : 7 * RATE] = 0
    np.testing.assert_array_equal(repaired(sound, span(5.3, 5.7)), sound)


@settings(max_examples=25)
@given(st.floats(0.03, 2.5), st.floats(0, 0.3), st.floats(0, 0.3), st.sampled_from([8000, 44100]))
@example(2.0, 0.05, 0.05, 44100)
def test_any_paint_on_a_short_clip_is_repaired_or_plainly_refused(seconds, before, after, rate):
    samples = melody(3, rate)[: round(seconds * rate)]
    try:
        result = repaired(samples, span(before * seconds, (1 - after) * seconds), rate=rate)
    except StillroomError as refusal:
        assert "Too little clean sound" in str(refusal)
    else:
        assert result.shape == samples.shape and np.isfinite(result).all()

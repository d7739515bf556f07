"""Mistakes that a script can make, and a file cannot."""

from pathlib import Path

import numpy as np
import pytest

import dsp

RATE = 16000


def note() -> np.ndarray:
    return 0.2 * np.sin(np.arange(3 * RATE) / 5)


def test_channels_by_samples_is_refused_with_advice() -> None:
    with pytest.raises(dsp.StillroomError, match=r"2 × 48000\. Transpose"):
        dsp.ArrayAudio(np.stack([note(), note()]), RATE)


@pytest.mark.parametrize("shape", [(0, 2), (1, 64), (1000, 100)])
def test_a_short_or_wide_array_is_not_taken_for_a_transposed_one(shape: tuple[int, int]) -> None:
    audio = dsp.ArrayAudio(np.zeros(shape), RATE)
    assert (audio.length, audio.channels) == shape


@pytest.mark.parametrize(
    ("shape", "rate"), [((5, 0), RATE), ((2, 2, 2), RATE), (5, 0.5), (5, np.nan), (5, np.inf)]
)
def test_an_array_needs_a_channel_and_a_rate(shape: tuple[int, ...] | int, rate: int) -> None:
    with pytest.raises(dsp.StillroomError, match="samples × channels and a rate"):
        dsp.ArrayAudio(np.zeros(shape), rate)


@pytest.mark.parametrize(
    "label", [dsp.Label(np.nan, 1), dsp.Label(0, np.inf), dsp.Label(0, 1, "", np.nan, 500)]
)
def test_no_label_is_written_that_could_not_be_read(label: dsp.Label, tmp_path: Path) -> None:
    with pytest.raises(dsp.StillroomError, match="finite"):
        dsp.write_labels(tmp_path / "noises.txt", [label])
    assert list(tmp_path.iterdir()) == []


def test_a_bit_depth_given_as_a_number_is_told_from_the_word(tmp_path: Path) -> None:
    with pytest.raises(dsp.StillroomError, match="'16', '24', 'float', not 16"):
        dsp.export_audio(dsp.ArrayAudio(note(), RATE), tmp_path / "out.wav", bit_depth=16)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_one_nan_does_not_quietly_wipe_out_a_region() -> None:
    samples = note()
    samples[RATE] = np.nan
    with pytest.raises(dsp.StillroomError, match=r"2\.00 s to 2\.20 s: .* not numbers"):
        dsp.repair_regions(
            dsp.ArrayAudio(samples, RATE), [dsp.Region.from_label(dsp.Label(2, 2.2))]
        )


def test_hum_is_sought_at_a_rate_too_low_to_hold_any() -> None:
    audio = dsp.ArrayAudio(np.random.default_rng(0).normal(0, 0.1, 900), 100)
    treated = dsp.apply_stages(audio, [dsp.StageSettings("dehum")])
    assert np.array_equal(treated.read(0, 900), audio.samples)

"""The stages, on faults that are added to a known sound."""

import numpy as np
import pytest
import soundfile
from scipy import signal

from dsp import ArrayAudio, Recording, StageSettings, StillroomError, apply_stages, export_audio
from dsp.stages import STAGES
from dsp.stages.survey import find_faults
from tests.material import RATE, crackle, gain_db, mains, played

CLEAN = played()
TIMES = np.arange(len(CLEAN))[:, None] / RATE
HISS = np.random.default_rng(7).normal(0, 0.008, CLEAN.shape)
DAMAGED = {
    "declip": np.clip(CLEAN, -0.08, 0.1),
    "declick": CLEAN + crackle(CLEAN.shape),
    "dehum": CLEAN + mains(len(CLEAN)),
    "denoise": CLEAN + HISS,
}


def treated(samples, name, rate=RATE, **values):
    staged = apply_stages(ArrayAudio(samples, rate), [StageSettings(name, **values)])
    return staged.read(0, len(samples))


@pytest.mark.parametrize(
    ("name", "least_db"), [("declip", 8), ("declick", 25), ("dehum", 20), ("denoise", 10)]
)
def test_a_stage_removes_its_fault_and_spares_a_sound_recording(name, least_db):
    assert gain_db(CLEAN, DAMAGED[name], treated(DAMAGED[name], name)) > least_db
    assert gain_db(CLEAN, 0, treated(CLEAN, name)) > 38


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("declip", "Clipped in"),
        ("declick", "Crackle"),
        ("dehum", "Hum at 50 Hz"),
        ("denoise", "Hiss"),
    ],
)
def test_the_survey_names_that_fault_and_no_other(name, words):
    found = find_faults(ArrayAudio(DAMAGED[name], RATE))
    assert list(found) == [name] and found[name].startswith(words)


def test_the_survey_says_nothing_about_a_sound_recording():
    assert find_faults(ArrayAudio(CLEAN, RATE)) == {}


def test_ranges_read_in_any_order_give_the_samples_of_the_export():
    damaged = np.clip(CLEAN + mains(len(CLEAN)) + HISS / 4, -0.1, 0.1) + crackle(CLEAN.shape, 3)
    whole, pieces = (
        apply_stages(ArrayAudio(damaged, RATE), map(StageSettings, STAGES)) for _ in range(2)
    )
    expected = whole.read(0, len(damaged))
    for start in (100_000, 65_500, 7):
        assert np.array_equal(pieces.read(start, start + 999), expected[start : start + 999])
    assert gain_db(CLEAN, damaged, expected) > 10


@pytest.mark.parametrize(
    ("length", "channels", "rate", "level"),
    [(1, 1, 44100, 1), (900, 3, 1000, 1), (30000, 1, 8000, 0), (70000, 1, 192000, 3e4)],
)
def test_odd_recordings_pass_through_every_stage(length, channels, rate, level):
    samples = level * np.random.default_rng(0).uniform(-1, 1, (length, channels)).clip(-0.9, 0.9)
    audio = ArrayAudio(samples, rate)
    assert np.isfinite(apply_stages(audio, map(StageSettings, STAGES)).read(0, length)).all()
    assert set(find_faults(audio)) <= {"declip"}


def test_untouched_samples_are_exported_without_dither(tmp_path):
    samples = CLEAN.copy()
    samples[40_000, 0] = 0.9
    soundfile.write(tmp_path / "in.wav", samples, RATE, "PCM_16")
    with Recording(tmp_path / "in.wav") as recording:
        export_audio(apply_stages(recording, [StageSettings("declick")]), tmp_path / "out.wav")
    before, after = (soundfile.read(tmp_path / name)[0] for name in ("in.wav", "out.wav"))
    assert np.count_nonzero(before != after) < 50
    assert abs(after[40_000, 0] - CLEAN[40_000, 0]) < 0.005


@pytest.mark.parametrize("later", ["fade", "dither", "resampling"])
def test_a_ceiling_is_found_after_it_was_made_uneven(later):
    change = {
        "fade": lambda x: x * (1 - TIMES / 10),
        "dither": lambda x: x + np.random.default_rng(0).triangular(-1, 0, 1, x.shape) / 2**14,
        "resampling": lambda x: signal.resample_poly(x, 3, 2),
    }[later]
    damaged = change(DAMAGED["declip"])
    assert gain_db(change(CLEAN), damaged, treated(damaged, "declip")) > 3


def test_wrapped_peaks_are_put_back():
    loud = 1.3 * CLEAN / np.abs(CLEAN).max()
    assert np.allclose(treated((loud + 1) % 2 - 1, "declip"), loud, atol=1e-5)


def test_dense_crackle_and_short_dropouts_are_mended():
    dense, gaps = CLEAN + crackle(CLEAN.shape, 300, level=0.1), CLEAN.copy()
    for start in range(RATE + 3000, len(gaps), RATE):
        gaps[start : start + 100] = 0
    for damaged in (dense, gaps):
        assert gain_db(CLEAN, damaged, treated(damaged, "declick")) > 15


def test_drums_are_no_clicks():
    rng, drums = np.random.default_rng(1), CLEAN.copy()
    for start in range(RATE, len(drums) - 2000, RATE // 4):
        drums[start : start + 2000] += rng.normal(0, 0.3, (2000, 1)) * np.exp(-TIMES[:2000] / 0.015)
    assert gain_db(drums, 0, treated(drums, "declick")) > 35


def test_a_wandering_whistle_is_followed():
    whistle = 0.01 * np.sin(2 * np.pi * 2950 * TIMES + 20 * np.sin(TIMES))
    assert gain_db(CLEAN, CLEAN + whistle, treated(CLEAN + whistle, "dehum")) > 20


def test_a_held_organ_note_is_no_hum_unless_it_is_named():
    organ = CLEAN + 0.01 * sum(np.sin(2 * np.pi * 49 * k * TIMES) / k for k in range(1, 9))
    assert gain_db(organ, 0, treated(organ, "dehum")) > 40
    assert gain_db(CLEAN, organ, treated(organ, "dehum", hum_hz=49.5)) > 20


def test_hum_is_followed_across_segments_and_not_added_once_it_stops():
    clean = played(44)[:, :1]
    humming = clean + mains(len(clean), 60) * (np.arange(len(clean)) < 36 * RATE)[:, None]
    result = treated(humming, "dehum")
    assert gain_db(clean, humming, result) > 20
    assert np.abs(result - clean)[37 * RATE :].max() < 1e-4


def test_no_hum_is_written_into_the_silence_of_an_edit():
    edited, silence = DAMAGED["dehum"].copy(), slice(3 * RATE + 77, 4 * RATE + 11)
    edited[silence] = 0
    assert not treated(edited, "dehum")[silence].any()


@pytest.mark.parametrize("values", [{}, {"hum_hz": 50}])
def test_two_hums_that_beat_are_both_removed(values):
    clean = played(20)
    times = np.arange(len(clean))[:, None] / RATE
    humming = clean + 0.005 * (np.sin(2 * np.pi * 50 * times) + np.sin(2 * np.pi * 50.2 * times))
    assert gain_db(clean, humming, treated(humming, "dehum", **values)) > 16


def test_a_note_that_lies_on_a_harmonic_of_a_faint_hum_is_spared():
    noted = CLEAN + 0.1 * np.sin(2 * np.pi * 1750 * TIMES) * (TIMES > 1)
    assert gain_db(noted, 0, treated(noted + 0.001 * np.sin(2 * np.pi * 50 * TIMES), "dehum")) > 40


def test_hiss_leaves_an_even_floor_at_the_chosen_depth():
    pause = slice(RATE // 10, RATE * 3 // 4)
    left = treated(DAMAGED["denoise"], "denoise", hiss_reduction_db=12)[pause]
    assert gain_db(0, HISS[pause], left) == pytest.approx(12, abs=1.5)
    # Musical noise would show as a few cells that stand far above the rest.
    power = signal.spectrogram(left[:, 0], nperseg=512)[2]
    assert np.mean(power**2) / np.mean(power) ** 2 < 2.4  # 2 for plain noise


def test_a_noise_print_can_be_chosen():
    rumble = signal.lfilter([1], [1, -0.9], HISS, axis=0) / 2
    result = treated(CLEAN + rumble, "denoise", noise_start_s=0.1, noise_end_s=0.9)
    assert gain_db(CLEAN, CLEAN + rumble, result) > 6
    with pytest.raises(StillroomError, match="within the recording"):
        treated(CLEAN, "denoise", noise_start_s=50, noise_end_s=51)
    with pytest.raises(StillroomError, match="silent"):
        treated(0 * CLEAN, "denoise", noise_end_s=1)

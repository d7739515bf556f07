"""No export clips: it is written as floats, turned down, or eased inside the paint."""

import numpy as np
import pytest
import soundfile

import dsp
from dsp.audio.level import eased
from dsp.audio.patch import Patch, Repaired
from dsp.audio.writing.overwrite import overwrite_original

RATE = 16000
NOTE = 0.9 * np.sin(2 * np.pi * 220 * np.arange(5 * RATE) / RATE)[:, None]


def too_loud(path, subtype="PCM_16"):
    """A recording, and a sound from it whose last second is one and a half times as loud."""
    soundfile.write(path, NOTE, RATE, subtype)
    recording = dsp.Recording(path)
    return recording, Repaired(
        recording, [Patch(4 * RATE, -recording.read(4 * RATE, 5 * RATE) / 2)]
    )


@pytest.mark.parametrize(
    ("name", "subtype", "written"),
    [
        *[(name, "PCM_16", "FLOAT") for name in ("a.wav", "a.aiff", "a.caf", "a.w64", "a.au")],
        ("a.wav", "PCM_32", "DOUBLE"),
    ],
)
def test_a_format_with_floats_keeps_every_sample(tmp_path, name, subtype, written):
    recording, sound = too_loud(path := tmp_path / name, subtype)
    (note,) = overwrite_original(recording, sound).warnings
    assert "float" in note and soundfile.info(path).subtype == written
    np.testing.assert_array_equal(soundfile.read(path)[0], sound.read_exact(0, sound.length)[:, 0])


@pytest.mark.parametrize(
    ("name", "choices", "error"),
    [
        ("b.flac", {}, 1e-4),
        ("b.wav", {"bit_depth": "16"}, 1e-4),
        ("b.wav", {"lower_level": True}, 1e-4),
        ("b.ogg", {}, 0.02),
        ("b.mp3", {}, 0.02),
    ],
)
def test_otherwise_the_level_is_lowered_just_enough(tmp_path, name, choices, error):
    _, sound = too_loud(tmp_path / "a.wav")
    steps = []
    notes = dsp.export_audio(sound, tmp_path / name, progress=steps.append, **choices)
    assert notes == ["The level was lowered by 2.8 dB, so that no peak is clipped."]
    expected = sound.read(0, sound.length)[:, 0] * 10 ** (-2.8 / 20)
    assert np.std(soundfile.read(tmp_path / name)[0] - expected) < error
    assert min(np.diff(steps)) > -1e-9 and steps[-1] == pytest.approx(1)


def test_a_painted_repair_is_eased_inside_its_paint(tmp_path):
    soundfile.write(source := tmp_path / "a.wav", np.clip(1.4 * NOTE, -1, 1), RATE, "PCM_16")
    recording, start = dsp.Recording(source), 2 * RATE
    before = recording.read(start, start + 1600)
    removed = np.float32(
        (before - 1.4 * NOTE[start : start + 1600]) * np.hanning(1600)[:, None] ** 0.2
    )
    sound = Repaired(recording, [Patch(start, eased(recording, start, removed))])
    out = tmp_path / "b.wav"
    assert dsp.export_audio(sound, out) == []
    old, new = soundfile.read(source)[0], soundfile.read(out)[0]
    changed = np.flatnonzero(old != new)
    assert start <= changed.min() and changed.max() < start + 1600
    middle = slice(start + 600, start + 1000)
    assert np.corrcoef(new[middle], NOTE[middle, 0])[0, 1] > 0.9995  # a sine again, not cut off


def test_a_real_repair_at_full_scale_leaves_the_rest_bit_identical(tmp_path):
    sound = np.clip(1.3 * NOTE, -1, 1)
    sound[2 * RATE : 2 * RATE + 80] = 0
    soundfile.write(source := tmp_path / "a.wav", sound, RATE, "PCM_16")
    region = dsp.Region.from_label(dsp.Label(1.99, 2.02), dsp.Settings("rebuild"))
    repaired = dsp.repair_regions(dsp.Recording(source), [region])
    out = tmp_path / "b.wav"
    assert dsp.export_audio(repaired, out) == []
    changed = np.flatnonzero(soundfile.read(source)[0] != soundfile.read(out)[0]) / RATE
    assert 1.97 < changed.min() < changed.max() < 2.04


@pytest.mark.parametrize("bits", [16, 24, 32])
def test_floats_at_integer_scale_keep_it_as_floats_and_lose_it_as_integers(tmp_path, bits):
    stored = np.float32(NOTE[:, 0] * 2 ** (bits - 1))
    soundfile.write(source := tmp_path / "a.wav", stored, RATE, "FLOAT")
    for name in ("b.wav", "b.flac"):
        dsp.export_audio(dsp.Recording(source), tmp_path / name)
    np.testing.assert_array_equal(soundfile.read(tmp_path / "b.wav")[0], stored)
    np.testing.assert_allclose(soundfile.read(tmp_path / "b.flac")[0], NOTE[:, 0], atol=1e-6)


@pytest.mark.parametrize("subtype", ["PCM_16", "PCM_24"])
@pytest.mark.parametrize(("rate", "channels"), [(96096, 1), (191808, 6), (705600, 2)])
def test_flac_takes_any_rate(tmp_path, rate, channels, subtype):
    noise = np.random.default_rng(0).uniform(-0.5, 0.5, (70_001, channels))
    soundfile.write(source := tmp_path / "a.wav", noise, rate, subtype)
    out = tmp_path / "b.flac"
    assert dsp.export_audio(dsp.Recording(source), out) == []
    with dsp.Recording(out) as written:
        assert (written.rate, written.subtype, written.notes) == (rate, subtype, [])
        exact = soundfile.read(source, always_2d=True)[0]
        np.testing.assert_array_equal(written.read_exact(0, written.length), exact)

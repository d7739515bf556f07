import numpy as np
import pytest
import soundfile

from dsp import Recording, StillroomError, export_audio
from dsp.audio.patch import Patch, Repaired

STEP = 2.0**-15


def recording(folder, sound, subtype):
    soundfile.write(folder / "in.wav", sound, 8000, subtype)
    return Recording(folder / "in.wav")


def steps(path):
    return soundfile.read(path)[0] / STEP


@pytest.mark.parametrize("fraction", [0.001, 0.25, 0.5])
def test_changed_samples_get_triangular_dither_and_no_others(tmp_path, fraction):
    source = recording(tmp_path, np.zeros((100_000, 2)), "PCM_16")
    patch = Patch(10_000, np.tile(np.float32([-fraction * STEP, 0]), (80_000, 1)))
    for name in ("a.wav", "b.flac"):
        export_audio(Repaired(source, [patch]), tmp_path / name)
    out = steps(tmp_path / "a.wav")
    assert np.array_equal(out, steps(tmp_path / "b.flac"))
    # Only triangular dither makes both the error's mean and its power independent of the signal.
    error = out[10_000:90_000, 0] - fraction
    assert (error.mean(), error.var()) == pytest.approx((0, 0.25), abs=0.01)
    out[10_000:90_000, 0] = 0
    assert not out.any()


@pytest.mark.parametrize("subtype", ["PCM_24", "FLOAT"])
def test_a_lower_depth_keeps_a_tone_smaller_than_a_step(tmp_path, subtype):
    tone = np.sin(np.arange(150_000) * 0.3)
    source = recording(tmp_path, 0.3 * STEP * tone, subtype)
    assert export_audio(source, tmp_path / "a.wav", bit_depth="16") == []
    assert soundfile.info(tmp_path / "a.wav").subtype == "PCM_16"
    out = steps(tmp_path / "a.wav")
    assert 2 * np.mean(out * tone) == pytest.approx(0.3, abs=0.01)
    error = out - 0.3 * tone
    assert abs(np.corrcoef(error[:65536], error[65536:131072])[0, 1]) < 0.02  # it does not loop


@pytest.mark.parametrize(("depth", "subtype"), [("24", "PCM_24"), ("float", "FLOAT")])
def test_a_higher_depth_is_exact(tmp_path, depth, subtype):
    source = recording(tmp_path, np.random.default_rng(0).uniform(-1, 1, 999), "PCM_16")
    export_audio(source, tmp_path / "a.wav", bit_depth=depth)
    assert soundfile.info(tmp_path / "a.wav").subtype == subtype
    assert np.array_equal(steps(tmp_path / "a.wav"), steps(source.path))


def test_dither_at_full_scale_neither_wraps_nor_warns(tmp_path):
    sound = np.tile([1.0, -1.0], 500)
    assert (
        export_audio(recording(tmp_path, sound, "FLOAT"), tmp_path / "a.wav", bit_depth="16") == []
    )
    assert abs(steps(tmp_path / "a.wav") - sound / STEP).max() <= 1


@pytest.mark.parametrize(("name", "depth"), [("a.flac", "float"), ("a.mp3", "16"), ("a.wav", "7")])
def test_an_impossible_depth_is_refused(tmp_path, name, depth):
    with pytest.raises(StillroomError, match=r"float|bit depth"):
        export_audio(recording(tmp_path, np.zeros(9), "FLOAT"), tmp_path / name, bit_depth=depth)

import numpy as np
import pytest
import soundfile
import soxr
from scipy import signal

from dsp import ArrayAudio, Recording, separate_stems
from dsp.separate import chunk
from dsp.separate.learned_voice import channel_groups
from dsp.separate.sources import PRESETS, Recipe, Source
from tests.material import RATE, gain_db, played


def singer(seconds):
    """Vowels on a tune with glides and vibrato, with a breath between the phrases."""
    rng, times = np.random.default_rng(1), np.arange(seconds * RATE) / RATE
    notes = np.repeat(rng.choice([0, 2, 4, 5, 7, 9], 2 * seconds), RATE // 2)
    semitones = signal.fftconvolve(notes, np.hanning(1600) / 800, "same")
    semitones += 0.4 * np.sin(2 * np.pi * 5.6 * times)
    semitones += np.interp(times, times[::800], rng.normal(0, 0.12, len(times[::800])))
    pitch_hz, sound = 233 * 2 ** (semitones / 12), np.zeros(len(times))
    vowel = np.sin(2 * np.pi * 0.7 * times)
    for order in range(1, 20):
        formants = (600 + 200 * vowel, 1400 - 400 * vowel, 2900)
        gain = sum(1 / np.hypot(1, (order * pitch_hz - hz) / 90) for hz in formants) / order
        sound += gain * np.sin(2 * np.pi * order * np.cumsum(pitch_hz) / RATE)
    sound *= np.clip(4 * np.sin(np.pi * times / 3) ** 2, 0, 1)
    return (0.05 * sound / sound.std())[:, None] * np.ones(2)


def vocals_of(samples, rate=RATE, *recipe, **options):
    return separate_stems(ArrayAudio(samples, rate), *recipe, **options)["vocals"].read(
        0, len(samples)
    )


@pytest.mark.parametrize(("rate", "channels"), [(16000, 1), (44100, 2), (96000, 2)])
def test_a_singer_comes_out_at_any_rate(rate, channels):
    voice, band = (soxr.resample(x[:, :channels], RATE, rate) for x in (singer(6), played(5)))
    assert gain_db(voice, voice + band, vocals_of(voice + band, rate)) > 8


def test_a_preview_equals_the_whole_result_even_across_two_chunks():
    mix, part = singer(30) + played(29), slice(13 * RATE, 17 * RATE)
    whole, preview = vocals_of(mix), vocals_of(mix, span_s=(13, 17))
    np.testing.assert_allclose(preview[part], whole[part], atol=1e-4)


def test_kernels_can_divide_what_the_voice_leaves():
    mix = singer(4) + played(3)
    sources = [
        PRESETS["voice"].recipe.sources[0],
        Source("held", "harmonic"),
        Source("hits", "percussive"),
    ]
    stems = separate_stems(ArrayAudio(mix, RATE), Recipe(sources))
    vocals, held, hits = (stem.read(0, len(mix)) for stem in stems.values())
    np.testing.assert_allclose(vocals + held + hits, mix, atol=1e-5)
    assert np.array_equal(vocals, vocals_of(mix)) and held.std() > hits.std() > 0


def test_each_pair_of_speakers_is_judged_apart_and_the_subwoofer_not_at_all(tmp_path):
    assert channel_groups(6, ("FL", "FR", "FC", "LFE", "BL", "BR")) == [[0, 1], [4, 5], [2]]
    assert channel_groups(4, ()) == [[0], [1], [2], [3]]
    voice, band = singer(6)[:, :1], played(5)
    soundfile.write(tmp_path / "film.flac", np.c_[band, voice, band[:, :1], band / 2], RATE)
    with Recording(tmp_path / "film.flac") as film:
        vocals = separate_stems(film)["vocals"].read(0, film.length)
    assert not vocals[:, 3].any() and vocals[:, :2].std() < band.std() / 10
    assert (vocals[:, 2:3] - voice).std() < voice.std() / 4


def test_remembered_stems_are_not_separated_again(monkeypatch):
    mix = singer(4) + played(3)
    first = vocals_of(mix, remember=True)
    monkeypatch.setattr(chunk, "learned_voice", None)
    assert np.array_equal(vocals_of(mix, remember=True), first)
    with pytest.raises(TypeError):
        vocals_of(mix / 2, remember=True)

from pathlib import Path

import numpy as np
import pytest
import soundfile
from pytest import approx

from dsp.audio.labels.files import read_labels
from dsp.audio.source import ArrayAudio
from dsp.compare.onsets import novelty, onset_network
from dsp.compare.onsets.peaks import find_onsets
from dsp.errors import StillroomError
from stillroom.cli import main

STARTS = [0.5, 1.1, 1.6, 2.4, 3.3, 3.99, 4.6]


def melody(rate=22050, attack_s=0.002, decay=5.0, vibrato=0.0):
    """Notes at STARTS, each fading out as the next comes in, over faint room noise."""
    times = np.arange(round(5.5 * rate)) / rate
    clock = times + vibrato * np.sin(2 * np.pi * 6 * times) / (2 * np.pi * 6)
    sound = np.random.default_rng(0).normal(0, 1e-5, len(times))
    for start, end, step in zip(STARTS, [*STARTS[1:], 5.2], (0, 4, 7, 2, 9, 5, 12), strict=True):
        shape = np.clip((times - start) / attack_s, 0, 1) * np.clip(1 - (times - end) / 0.1, 0, 1)
        tone = sum(np.sin(2 * np.pi * 262 * 2 ** (step / 12) * k * clock) / k for k in range(1, 7))
        sound += 0.2 * shape * np.exp(-decay * np.abs(times - start)) * tone
    return sound


@pytest.mark.parametrize(
    ("name", "options"),
    [("default", {}), ("raw", {"window": 512, "hop": 100, "reach": 0, "normalise": False})],
)
def test_phase_novelty_agrees_with_libfmp(name, options):
    saved = np.load(Path(__file__).with_name("phase_reference.npz"))
    ours = novelty.phase_novelty(ArrayAudio(saved["samples"] / 32768, 22050), **options)
    assert ours == approx(saved[name], abs=1e-3 * saved[name].max())


@pytest.mark.parametrize("curve", [novelty.phase_novelty, novelty.flux_novelty])
def test_reading_in_pieces_leaves_no_seam(curve, monkeypatch):
    audio = ArrayAudio(melody(), 22050)
    pieces = curve(audio)
    monkeypatch.setattr(novelty, "READ_S", 100)
    monkeypatch.setattr(novelty, "BATCH", 10_000)
    assert pieces == approx(curve(audio), abs=1e-2)


@pytest.mark.parametrize(("rate", "gain"), [(8000, 1), (44100, 1e-4), (96000, 30)])
def test_rate_and_level_do_not_matter(rate, gain):
    found = find_onsets(ArrayAudio(gain * melody(rate)[:, None] * [1, 0.5], rate))
    assert found.times_s == approx(STARTS, abs=0.015)
    assert found.novelty.min() >= 0 and found.novelty.max() == 1


def test_soft_attacks_count_and_vibrato_does_not():
    sound = melody(attack_s=0.1, decay=0, vibrato=0.03)
    assert find_onsets(ArrayAudio(sound, 22050)).times_s == approx(STARTS, abs=0.04)


def test_a_slur_is_heard_by_its_pitch_alone():
    """One unbroken tone, as a clarinet's, that steps by semitones."""
    times = np.arange(round(5.5 * 22050)) / 22050
    steps = sum(np.clip((times - at) / 0.03, 0, 1) * (-1) ** n for n, at in enumerate(STARTS[1:]))
    phase = 2 * np.pi * np.cumsum(196 * 2 ** (steps / 12)) / 22050
    tone = sum(np.sin(k * phase) / k**2 for k in (1, 3, 5)) * np.clip((times - 0.5) / 0.05, 0, 1)
    breath = np.random.default_rng(0).normal(0, 0.003, len(times))
    assert find_onsets(ArrayAudio(0.3 * tone + breath, 22050)).times_s == approx(STARTS, abs=0.03)


def test_the_network_leaves_no_seam(monkeypatch):
    audio = ArrayAudio(np.tile(melody(), 3), 22050)
    pieces = find_onsets(audio).novelty
    monkeypatch.setattr(onset_network, "AT_ONCE", 10_000)
    assert pieces == approx(find_onsets(audio).novelty, abs=1e-4)


def test_drum_sixteenths_with_ghost_notes():
    hit = np.random.default_rng(1).normal(0, 0.2, 2756) * np.exp(-np.arange(2756) / 250)
    sound = np.concatenate([gain * hit for gain in [1, 0.1, 0.5, 0.2] * 5])
    assert find_onsets(ArrayAudio(sound, 22050)).times_s == approx(np.arange(20) / 8, abs=0.015)


def test_steady_noise_has_no_onset_after_its_start():
    noise = np.random.default_rng(2).normal(0, 0.1, 5 * 22050)
    assert all(find_onsets(ArrayAudio(noise, 22050)).times_s < 0.03)


@pytest.mark.parametrize("method", ["auto", "phase"])
@pytest.mark.parametrize("length", [0, 1, 300, 50_000])
def test_silence_has_no_onsets(method, length):
    found = find_onsets(ArrayAudio(np.zeros(length), 44100), method=method)
    assert found.nearest(0.0) is None and not found.novelty.any()


def test_an_unknown_method_is_refused():
    with pytest.raises(StillroomError, match="auto, flux, phase"):
        find_onsets(ArrayAudio(np.zeros(9), 8000), method="energy")


@pytest.mark.parametrize("method", ["auto", "phase"])
def test_the_command_writes_a_point_at_each_note(tmp_path, method):
    source, out = tmp_path / "in.wav", tmp_path / "out.txt"
    soundfile.write(source, melody(), 22050, "FLOAT")
    assert main(["onsets", str(source), "-o", str(out), "--method", method]) == 0
    labels = read_labels(out)
    assert all(label.start_s == label.end_s for label in labels)
    for start in STARTS:
        assert min(abs(label.start_s - start) for label in labels) < 0.05

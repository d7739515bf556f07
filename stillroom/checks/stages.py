"""Each whole-track stage, on the demo's music with that fault added."""

from pathlib import Path

import numpy as np

import dsp
from dsp.stages import STAGES
from stillroom.checks import expect
from stillroom.checks.tasks import demo

SECONDS = 6  # The length of the test sound.


def clipping(folder: Path) -> str:
    ceiling = np.quantile(np.abs(_music()), 0.98)
    return _treated("declip", np.clip(_music(), -ceiling, ceiling))


def clicks(folder: Path) -> str:
    ticking = _music()
    ticking[3000::4001] += 5 * ticking.std()
    return _treated("declick", ticking)


def hum(folder: Path) -> str:
    times = np.arange(len(_music()))[:, None] / demo().clean.rate
    mains = np.sin(2 * np.pi * 50 * times * np.arange(1, 7)).sum(axis=1, keepdims=True)
    return _treated("dehum", _music() + 0.1 * _music().std() * mains)


def rumble(folder: Path) -> str:
    spectrum = np.fft.rfft(np.random.default_rng(0).normal(size=_music().shape), axis=0)
    spectrum[30 * SECONDS :] = 0
    noise = np.fft.irfft(spectrum, axis=0)
    return _treated("derumble", _music() + noise * _music().std() / noise.std())


def hiss(folder: Path) -> str:
    noise = np.random.default_rng(0).normal(0, 0.2 * _music().std(), _music().shape)
    return _treated("denoise", _music() + noise)


def _music() -> np.ndarray:
    """It starts with a second of silence, in which a fault is alone."""
    clean = demo().clean
    return clean.read(-clean.rate, (SECONDS - 1) * clean.rate)


def _treated(name: str, damaged: np.ndarray) -> str:
    audio, fault = dsp.ArrayAudio(damaged, demo().clean.rate), STAGES[name].label.lower()
    result = dsp.apply_stages(audio, [dsp.StageSettings(name)]).read(0, audio.length)
    before, after = (np.linalg.norm(samples - _music()) for samples in (damaged, result))
    expect(after < before / 2, f"the {fault} that was added to the demo is still there")
    return f"added {fault} fell by {20 * np.log10(before / after):.0f} dB"

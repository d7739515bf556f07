"""Seeded mixtures to learn the detector from: varied music with noises at known times."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import soundfile
import soxr
from scipy import signal

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
RATE = 22050
SYNTHETIC = "synthetic"
Random = np.random.Generator


@dataclass(frozen=True)
class Mixture:
    samples: np.ndarray
    noises: list[tuple[int, int, int]]  # start, end of 95% of the energy, end
    keywords: list[str]


@cache
def read(path: Path) -> np.ndarray:
    samples, rate = soundfile.read(path, dtype="float32", always_2d=True)
    return soxr.resample(samples, rate, RATE)


def transposed(samples: np.ndarray, semitones: float) -> np.ndarray:
    return soxr.resample(samples, RATE * 2 ** (semitones / 12), RATE, "LQ")


def coloured(samples: np.ndarray, rng: Random) -> np.ndarray:
    return signal.lfilter([1, -rng.uniform(0, 0.7)], [1, -rng.uniform(0, 0.7)], samples, axis=0)


def in_room(dry: np.ndarray, channels: int, longest_s: float, rng: Random) -> np.ndarray:
    length = int(rng.uniform(0.2, longest_s) * RATE)
    response = rng.normal(size=(length, channels)) * np.geomspace(1, 1e-3, length)[:, None]
    response *= rng.uniform(0.2, 1.5) / np.linalg.norm(response, axis=0)
    response[0] += 1
    return signal.oaconvolve(dry[:, None].astype("f4"), response.astype("f4"), axes=0)


def notes(length: int, beat: int, rng: Random) -> np.ndarray:
    """One made-up instrument, struck or blown, that wanders through a scale."""
    out, start = np.zeros(length + 8 * RATE, np.float32), 0
    struck, centre, slope = rng.random() < 0.55, rng.uniform(38, 76), rng.uniform(0.3, 2.2)
    vibrato, breath = (0 if struck else rng.uniform(0, 0.02)), 10 ** rng.uniform(-3, -1.2)
    partials, cycle = np.arange(1, 25), np.arange(2048) * (2 * np.pi / 2048)
    waves = np.sin(partials[:, None] * cycle + rng.uniform(0, 7, (24, 1)))
    timbre, voices = rng.lognormal(0, 0.5, 24), rng.integers(1, 5 if struck else 3)
    while start < length:
        step = int(beat * rng.choice([0.5, 1, 1, 2, 4]) * rng.uniform(0.97, 1.03))
        time = np.arange(step + RATE // 6, dtype=np.float32) / RATE
        loud = rng.lognormal(0, 0.5) * (rng.random() > 0.12)
        attack = np.minimum(time / (0.004 if struck else rng.uniform(0.015, 0.1)), 1)
        envelope = loud * attack * np.minimum((time[-1] - time) / 0.15, 1)
        envelope *= np.exp(-time * (rng.uniform(1, 6) if struck else 0.2))
        bent = time + vibrato * np.sin(35 * time) / 35
        for _ in range(rng.integers(1, voices + 1)):
            hz = 440 * 2 ** ((round(np.clip(rng.normal(centre, 6), 28, 96)) - 69) / 12)
            levels = timbre * partials ** -(slope + rng.normal(0, 0.2)) * (partials * hz < 10000)
            tone = (levels @ waves)[(bent * (hz * 2048)).astype(int) & 2047]
            out[start : start + len(time)] += tone * envelope
        hiss = rng.normal(0, breath, len(time)) * envelope
        out[start : start + len(time)] += hiss * (np.exp(-60 * time) if struck else 1)
        start += step
    return out[:length] / (out.std() + 1e-9)


def drums(length: int, beat: int, rng: Random) -> np.ndarray:
    """A made-up kit of one to three drums, whose hits are bursts of noise that recur."""
    out, time = np.zeros(length + RATE), np.arange(RATE * 3 // 4) / RATE
    for low_hz in rng.choice([40, 80, 200, 700, 2500, 5000], rng.integers(1, 4)):
        high_hz = min(low_hz * 10 ** rng.uniform(0.5, 2.8), 10500)
        band = signal.butter(2, [low_hz, high_hz], "band", fs=RATE)
        envelope = np.exp(-time * 10 ** rng.uniform(0.7, 1.7)) * rng.lognormal(0, 0.5)
        pattern, sampled = rng.random(8) < rng.uniform(0, 0.5), rng.random() < 0.5
        pattern[rng.integers(4) :: 4] = True
        hiss = rng.normal(size=len(time))
        for number, start in enumerate(range(0, length, beat // 2)):
            if pattern[number % 8] != (rng.random() < 0.03):
                hit = signal.lfilter(*band, hiss if sampled else rng.normal(size=len(time)))
                out[start : start + len(time)] += hit / hit.std() * envelope * rng.uniform(0.6, 1)
    return out[:length] / (out.std() + 1e-9)


def music(piece: str, rng: Random) -> np.ndarray:
    """A transposed excerpt of a piece, or synthesis; some with drums, a hall, hiss or a rest."""
    length, beat = int(rng.uniform(8, 55) * RATE), int(rng.uniform(0.25, 0.7) * RATE)
    if piece == SYNTHETIC:
        dry = sum(notes(length, beat, rng) * rng.uniform(0.3, 1) for _ in range(rng.integers(1, 4)))
        sound = in_room(dry, int(rng.integers(1, 3)), 2.0, rng)
    else:
        whole = read(DATA / "music" / piece)
        start = rng.integers(max(1, len(whole) - length))
        sound = transposed(whole[start : start + length], rng.uniform(-5, 5))
        if rng.random() < 0.25:
            sound = in_room(sound.mean(axis=1), int(rng.integers(1, 3)), 2.0, rng)
    sound = coloured(sound, rng)
    sound /= sound.std()
    if rng.random() < (0.55 if piece == SYNTHETIC else 0.2):
        sound += drums(len(sound), beat, rng)[:, None] * rng.uniform(0.3, 1.5)
    if rng.random() < 0.2:
        sound = np.pad(sound, ((int(rng.uniform(0, 8) * RATE), RATE), (0, 0)))
    if rng.random() < 0.5:
        sound += coloured(rng.normal(0, 10 ** rng.uniform(-3.5, -1.5), sound.shape), rng)
    return sound


def noise(keyword: str, channels: int, rng: Random) -> np.ndarray:
    """The loudest event of a training clip, altered so that no dictionary knows it exactly."""
    clips = sorted((DATA / "noise" / "train" / keyword).iterdir())
    clip = read(clips[rng.integers(len(clips))]).mean(axis=1)
    peak, reach = int(np.abs(clip).argmax()), int(rng.uniform(0.3, 0.8) * RATE)
    clip = transposed(clip[max(0, peak - reach) : peak + reach], rng.uniform(-3, 3))
    wet = in_room(coloured(clip, rng), channels, 1.2, rng)
    energy = np.cumsum((wet**2).sum(axis=1))
    first, last = np.searchsorted(energy, energy[-1] * np.array([0.0005, 0.999]))
    return wet[first : last + 1]


def mixture(piece: str, rng: Random) -> Mixture:
    """Music with a noise every 4 to 15 s, from 6 dB above it to 10 dB below."""
    sound = music(piece, rng)
    known = sorted(folder.name for folder in (DATA / "noise" / "train").iterdir())
    keywords = rng.choice(known, rng.integers(1, 5), replace=False).tolist()
    slots, noises = max(1, int(len(sound) / RATE / rng.uniform(4, 15))), []
    room = len(sound) // slots
    for slot in range(slots):
        burst = noise(keywords[slot % len(keywords)], sound.shape[1], rng)
        if len(burst) >= room or rng.random() < 0.1:
            continue
        start = slot * room + int(rng.integers(room - len(burst)))
        under = sound[start : start + len(burst)]
        level = max(under.std(), 0.25) * 10 ** (rng.uniform(-10, 6) / 20)
        under += burst * (level / burst.std())
        energy = np.cumsum((burst**2).sum(axis=1))
        first, most = np.searchsorted(energy, energy[-1] * np.array([0.005, 0.95]))
        noises.append((start + int(first), start + int(most), start + len(burst)))
    return Mixture(sound, noises, keywords)

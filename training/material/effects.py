"""Random changes that make a few recordings stand for many."""

import io

import numpy as np
import scipy
import soundfile
import soxr

from training.material.library import Library, pick, read


def decibels(gain_db: float) -> float:
    return float(10 ** (gain_db / 20))


def rms(samples: np.ndarray) -> float:
    return float(np.linalg.norm(samples)) / max(samples.size, 1) ** 0.5 + 1e-12


def convolved(samples: np.ndarray, response: np.ndarray) -> np.ndarray:
    return scipy.signal.oaconvolve(samples, response.astype(np.float32), axes=0)


def colour(rate: int, depth_db: float, rng: np.random.Generator) -> np.ndarray:
    """The response of a random equaliser: taps × 1."""
    octaves = np.log2(np.maximum(np.fft.rfftfreq(512, 1 / rate), 50) / 50)
    gains_db = rng.normal(size=7) * depth_db + np.linspace(-1, 1, 7) * rng.normal() * depth_db
    curve = 10 ** (np.interp(octaves, np.linspace(0, 9, 7), gains_db) / 20)
    return (np.roll(np.fft.irfft(curve), 256) * np.hanning(512))[:, None]


def low_pass(top_hz: float, rate: int) -> np.ndarray:
    return scipy.signal.firwin(255, top_hz, window=("kaiser", 8), fs=rate)[:, None]


def room(library: Library, rate: int, channels: int, rng: np.random.Generator) -> np.ndarray:
    """A measured room at another size, or a made-up one: taps × channels, of energy 1."""
    if rng.random() < 0.8:
        measured, own_rate = read(pick(library.rooms, rng))
        response = soxr.resample(measured.astype("f4"), own_rate * rng.uniform(0.8, 1.25), rate)
        response = response[:, rng.permutation(2)[:channels]]
        fade = np.clip(np.linspace(2, 0, len(response)), 0, 1) ** 3
        if rng.random() < 0.3:
            fade *= np.exp(-np.arange(len(response)) / rate * rng.uniform(0, 12))
        response *= fade[:, None]
    else:
        decay_s = rng.uniform(0.2, 2.0)
        times = np.arange(int(decay_s * rate))[:, None] / rate
        response = rng.normal(size=(len(times), channels)) * 10 ** (-3 * times / decay_s)
        response /= np.linalg.norm(response, axis=0)
        response[rng.integers(rate // 1000, size=channels), range(channels)] += rng.uniform(0, 2)
    return (response / np.linalg.norm(response, axis=0).mean()).astype(np.float32)


def distant(room: np.ndarray, rate: int, rng: np.random.Generator) -> np.ndarray:
    """The room as heard from a far seat: little direct sound arrives, and less treble."""
    response = room.copy()
    response[: np.abs(room).max(axis=1).argmax() + rate // 200] *= rng.uniform(0.05, 0.6)
    air = scipy.signal.butter(1, min(2 ** rng.uniform(11, 13.6), 0.45 * rate), fs=rate)
    return scipy.signal.lfilter(*air, response, axis=0).astype(np.float32)


def faded(samples: np.ndarray, rise: int, fall: int) -> np.ndarray:
    places = np.arange(len(samples), dtype=np.float32)[:, None]
    gains = np.minimum(places / max(rise, 1), 1) * np.minimum(places[::-1] / max(fall, 1), 1)
    return (samples * gains).astype(np.float32)


def wandering(length: int, step: float, rng: np.random.Generator) -> np.ndarray:
    """A column of `length` values that glide to a new normal deviate every `step` samples."""
    knots = rng.normal(size=int(length / step) + 2)
    coarse = np.interp(np.arange(0, length, 16) / step, np.arange(len(knots)), knots)
    return np.repeat(coarse.astype(np.float32), 16)[:length, None]


def add(track: np.ndarray, sound: np.ndarray, start: int) -> None:
    """Mixes as much of `sound` into `track` as fits."""
    track[start : start + len(sound)] += sound[: max(0, len(track) - start)]


def lossy(sound: np.ndarray, rate: int, rng: np.random.Generator) -> np.ndarray:
    """`sound` after MP3 coding, which leaves holes in the spectrum."""
    file, peak = io.BytesIO(), np.abs(sound).max() + 1e-12
    soundfile.write(file, sound / peak, rate, format="MP3", compression_level=rng.uniform(0.4, 0.9))
    file.seek(0)
    return soundfile.read(file, dtype="float32", always_2d=True)[0][: len(sound)] * peak


def room_tone(length: int, channels: int, rate: int, rng: np.random.Generator) -> np.ndarray:
    """Rumble and hiss, sometimes with mains hum, at level 1."""
    size = 1 << 18
    spectrum = scipy.fft.rfft(rng.standard_normal((size, channels), np.float32), axis=0)
    freqs = np.fft.rfftfreq(size, 1 / rate)
    spectrum /= ((1 + freqs / rng.uniform(40, 160)) ** rng.uniform(0.2, 1.1))[:, None]
    if rng.random() < 0.3:
        bumps = np.interp(np.log2(1 + freqs / 30), np.arange(20) / 2, rng.normal(size=20))
        spectrum *= 10 ** (bumps[:, None] / 5)
    if rng.random() < 0.2:
        harmonics = np.round(rng.choice([50, 60]) * np.arange(1, 9) / freqs[1]).astype(int)
        spectrum[harmonics] *= rng.uniform(0, 25, (8, 1))
    tone = scipy.fft.irfft(spectrum, axis=0)
    tone += rng.choice([0, rng.uniform(0, 2)]) * tone[:, ::-1]
    tone /= rms(tone)
    # Each repeat starts elsewhere, so that the noise has no period which a search could find.
    starts = rng.integers(size, size=length // size + 1)
    return np.concatenate([np.roll(tone, start, axis=0) for start in starts])[:length]

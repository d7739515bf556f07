"""A synthesiser's plain notes: music that looks like ring tones."""

import numpy as np

from training.material import effects
from training.material.effects import decibels, rms
from training.material.library import Library, pick
from training.material.programmes import LEVEL, Programme


def synthesised_programme(library: Library, rng: np.random.Generator) -> Programme:
    rate, channels = pick([8000, 16000, 22050, 32000], rng), int(rng.integers(1, 3))
    sound = LEVEL * synthesised(round(rate * rng.uniform(4, 24)), channels, rate, rng)
    room = effects.room(library, rate, channels, rng)
    return Programme("synthesised", sound.astype(np.float32), rate, room, None)


def synthesised(length: int, channels: int, rate: int, rng: np.random.Generator) -> np.ndarray:
    """One to three lines, with little or no room tone: samples × channels, at level 1."""
    sound = np.zeros((length, channels), np.float32)
    for _ in range(rng.choice([1, 1, 2, 3])):
        sound += _line(length, rate, rng)[:, None] * rng.uniform(0.5, 1, channels).astype("f4")
    floor_db = rng.choice([-140, rng.uniform(-75, -35)])
    sound = sound / rms(sound) + effects.room_tone(length, channels, rate, rng) * decibels(floor_db)
    if rng.random() < 0.3:
        turns = 2 * np.pi * rng.choice([50, 60]) * np.arange(length)[:, None] / rate
        hum = sum(np.sin(order * turns) * rng.random() for order in range(1, 5))
        sound += hum * decibels(rng.uniform(-35, -8))
    return sound


def _line(length: int, rate: int, rng: np.random.Generator) -> np.ndarray:
    pitches_hz = 2 ** (rng.uniform(6.7, 9) + rng.integers(0, 15, rng.integers(3, 10)) / 12)
    orders, slope = np.arange(1, rng.integers(2, 12)), rng.uniform(0.7, 2)
    times = np.arange(round(rate * rng.uniform(0.2, 1)), dtype=np.float32) / rate
    envelope = np.hanning(len(times)) ** rng.uniform(0.05, 0.8)
    envelope *= np.exp(-times * rng.choice([0, 4]))
    in_turn, notes = rng.random() < 0.5, []
    for number in range(length // len(times) + 1):
        pitch_hz = pitches_hz[number % len(pitches_hz)] if in_turn else rng.choice(pitches_hz)
        heard = orders[orders * pitch_hz < rate / 2, None]
        turns = 2 * np.pi * pitch_hz * heard * times + rng.uniform(0, 7, heard.shape)
        notes.append((np.sin(turns) / heard**slope).sum(axis=0) * envelope)
    return np.concatenate(notes)[:length].astype(np.float32)

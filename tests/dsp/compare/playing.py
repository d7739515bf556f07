"""Chords played at a free tempo and any pitch, for the tests of Compare."""

import numpy as np

RATE = 16000
CHORDS = np.random.default_rng(1).integers(48, 80, (60, 3))


def perform(chords, seed, *, beat_s=0.4, semitones=0.0):
    """The samples, and when each chord starts. `semitones` may be given for each chord."""
    rng, notes = np.random.default_rng(seed), []
    for chord, shift in zip(chords, np.broadcast_to(semitones, len(chords)), strict=True):
        t = np.arange(round(beat_s * rng.uniform(0.8, 1.25) * RATE)) / RATE
        hz = 440 * 2 ** ((np.array(chord)[:, None] + shift - 69) / 12)
        tones = sum(np.sin(2 * np.pi * k * hz * t).sum(axis=0) / k**2 for k in (1, 2, 3))
        notes.append(0.1 * rng.uniform(0.5, 1) * tones * np.exp(-4 * t))
    return np.concatenate(notes), np.cumsum([0, *map(len, notes)])[:-1] / RATE


def session(passages, chords=CHORDS, semitones=0.0):
    """`passages` are (seconds of hiss before it, first chord, chord after the last).

    Returns the samples, and for each passage when its chords start.
    """
    rng, parts, starts = np.random.default_rng(5), [], []
    for seed, (pause_s, first, stop) in enumerate(passages, 10):
        parts.append(2e-4 * rng.normal(size=round(pause_s * RATE)))
        samples, own_s = perform(chords[first:stop], seed, beat_s=0.45, semitones=semitones)
        starts.append(own_s + sum(map(len, parts)) / RATE)
        parts.append(samples)
    return np.concatenate([*parts, np.zeros(RATE)]), starts

"""Seeded scenes of classical music and singing, with a restless audience far from the microphones.

The levels follow nine real noises under music. They lay 11 to 31 dB below it, and yet stood 7 to
23 dB clear of it in some octave.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy import signal

from benchmarks.scorers.measures import level_errors
from benchmarks.scorers.mixtures import read, read_mono
from benchmarks.scorers.scenes import (
    EXCERPT_S,
    THROAT,
    Event,
    Scene,
    at_music_level,
    heard,
    loosely_painted,
    pick,
    pick_room,
    with_room_tone,
)

# The kinds to draw from. Coughs and their like are listed twice, because they are commoner.
KINDS = (*THROAT, *THROAT, "wrapper-rustle", "page-turn", "object-drop", "door-creak", "squeak")
EVERY_S = 9  # There is at most one noise in each stretch of this length.
LOUDEST_DB = -10  # The highest level of a noise, relative to the music under it.
# The least and the most by which a noise stands above the music in its clearest octave.
CLEAR_DB = (8, 22)
DIRECT_GAIN = 0.2  # The share of the direct sound's amplitude that reaches the microphones.
TREBLE_HZ = (3000, 7000)  # The range of the frequency above which distance dulls a noise.


def audience_scenes(data: Path, rounds: int = 1, seed: int = 0) -> Iterator[Scene]:
    for number, path in enumerate(sorted((data / "programme").iterdir())):
        style = path.stem.split("-")[0]
        if style not in ("classical", "singing"):
            continue
        whole, rate = read(path)
        for round_ in range(rounds):
            rng = np.random.default_rng([seed, number, round_, 2])
            clean = with_room_tone(at_music_level(whole[: int(EXCERPT_S * rate)]), rate, rng)
            mix, events = _with_audience(clean, rate, data, rng)
            yield Scene(f"{path.stem}-{round_}", style, rate, clean, mix, events)


def _with_audience(
    clean: np.ndarray, rate: int, data: Path, rng: np.random.Generator
) -> tuple[np.ndarray, list[Event]]:
    room = pick_room(data, rate, clean.shape[1], rng)
    direct_end = np.abs(room).max(1).argmax() + rate // 200
    room[:direct_end] *= DIRECT_GAIN
    mix, events = clean.copy(), []
    for earliest in range(rate // 2, len(clean) - 3 * rate, EVERY_S * rate):
        kind = str(rng.choice(KINDS))
        noise = heard(read_mono(pick(data / "noise" / kind, rng), rate), room, rate)
        dulling = signal.butter(1, rng.uniform(*TREBLE_HZ), fs=rate, output="sos")
        noise = signal.sosfilt(dulling, noise, axis=0)
        latest = min(earliest + (EVERY_S - 3) * rate, int(len(clean) - 2.5 * rate))
        start = int(rng.integers(earliest, latest))
        span = slice(start, start + len(noise))
        wanted_db = rng.uniform(*CLEAR_DB)
        noise *= clean[span].std() / noise.std() * 10 ** (LOUDEST_DB / 20)
        clear_db = level_errors(clean[span], clean[span] + noise, rate)[0]
        if clear_db < CLEAR_DB[0]:  # The music would hide this one.
            continue
        mix[span] += noise * 10 ** (min(0, wanted_db - clear_db) / 20)
        events.append(Event("audience", kind, span, loosely_painted(span, rate, rng)))
    return mix, events

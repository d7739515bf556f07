"""Seeded recordings as people bring them: real noises in real rooms, at any level and in pauses.

A data folder holds programme/STYLE-NAME.*, noise/KIND/* and rooms/*.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import signal

from benchmarks.scorers.mixtures import read, read_mono

# How far the noise lies above the sound under it. In a pause that sound is room tone.
# A stray event is painted, but has no noise.
LEVELS_DB = {"pause": 24, "loud": 10, "level": 0, "quiet": -10, "faint": -20, "stray": None}
# The commonest noises at a concert, and the share of events that is reserved for them.
THROAT, THROAT_SHARE = ("cough", "throat-clearing", "sneeze"), 0.35
EXCERPT_S = 60.0  # How much of each recording is used.
PAUSE_S = 5.0  # The length of the pause that is cut into it.
LONGEST_NOISE_S = 2.0
MUSIC_RMS = 0.02  # The level of the music, where 1 is full scale.
ROOM_TONE_DB = -45  # The level of the room tone, relative to the music.
# The least and the most by which the paint overshoots each end of a noise.
MARGIN_S = (0.02, 0.15)


@dataclass(frozen=True)
class Event:
    level: str
    kind: str
    noise: slice
    paint: slice


@dataclass(frozen=True)
class Scene:
    name: str
    style: str
    rate: int
    clean: np.ndarray  # samples x channels
    mix: np.ndarray
    events: list[Event]


def scenes(data: Path, rounds: int = 1, seed: int = 0) -> Iterator[Scene]:
    """Each programme `rounds` times, with one event at each level."""
    for number, path in enumerate(sorted((data / "programme").iterdir())):
        whole, rate = read(path)
        for round_ in range(rounds):
            rng = np.random.default_rng([seed, number, round_])
            yield scene(f"{path.stem}-{round_}", whole, rate, data, rng)


def scene(name: str, whole: np.ndarray, rate: int, data: Path, rng: np.random.Generator) -> Scene:
    length = min(len(whole), int(EXCERPT_S * rate))
    offset = int(rng.integers(len(whole) - length + 1))
    clean = at_music_level(whole[offset : offset + length])
    room = pick_room(data, rate, clean.shape[1], rng)

    levels = [str(level) for level in rng.permutation(list(LEVELS_DB))]
    edges = np.linspace(0, length, len(levels) + 1).astype(int)
    slot = levels.index("pause")
    stop = (edges[slot] + edges[slot + 1]) // 2
    clean = with_pause(clean, stop, room, rate)
    clean = with_room_tone(clean, rate, rng)
    edges[slot + 1 :] += int(PAUSE_S * rate)

    mix, events = clean.copy(), []
    for level, low, high in zip(levels, edges[:-1], edges[1:], strict=True):
        kinds = sorted(p.name for p in (data / "noise").iterdir())
        throat = [kind for kind in kinds if kind in THROAT]
        kind = str(rng.choice(throat if rng.random() < THROAT_SHARE else kinds))
        noise = heard(read_mono(pick(data / "noise" / kind, rng), rate), room, rate)
        if level == "pause":
            start = stop + int(rng.uniform(0.8, 1.6) * rate)
            under = MUSIC_RMS * 10 ** (ROOM_TONE_DB / 20)
        else:  # The louder of two places is hardly ever a silence.
            starts = rng.integers(low + rate // 2, high - rate // 2 - len(noise), 2)
            start = int(starts[np.argmax([clean[s : s + len(noise)].std() for s in starts])])
            under = clean[start : start + len(noise)].std()
        span = slice(start, start + len(noise))
        if (above := LEVELS_DB[level]) is not None:
            mix[span] += noise * under / noise.std() * 10 ** (above / 20)
        events.append(Event(level, kind, span, loosely_painted(span, rate, rng)))
    return Scene(name, name.split("-")[0], rate, clean, mix, events)


def at_music_level(sound: np.ndarray) -> np.ndarray:
    return MUSIC_RMS * sound / sound.std()


def with_room_tone(music: np.ndarray, rate: int, rng: np.random.Generator) -> np.ndarray:
    return music + room_tone(music.shape, rate, rng) * MUSIC_RMS * 10 ** (ROOM_TONE_DB / 20)


def loosely_painted(noise: slice, rate: int, rng: np.random.Generator) -> slice:
    before, after = (rng.uniform(*MARGIN_S, 2) * rate).astype(int)
    return slice(noise.start - before, noise.stop + after)


def pick_room(data: Path, rate: int, channels: int, rng: np.random.Generator) -> np.ndarray:
    """A measured room's impulse response with unit energy, faded because the files end at 2 s."""
    room = read(pick(data / "rooms", rng), rate)[0][:, :channels]
    room *= np.clip(np.linspace(2, 0, len(room)), 0, 1)[:, None] ** 3
    return room / np.linalg.norm(room, axis=0).mean()


def pick(folder: Path, rng: np.random.Generator) -> Path:
    files = sorted(folder.iterdir())
    return files[rng.integers(len(files))]


def heard(clip: np.ndarray, room: np.ndarray, rate: int) -> np.ndarray:
    """The clip's loudest second, played in the room and cut to its energy."""
    peak = int(np.argmax(signal.fftconvolve(clip**2, np.ones(rate // 50), "same")))
    first = max(0, peak - rate // 2)
    dry = (np.pad(clip, (0, rate))[first : peak + rate // 2])[:, None]
    dry[-rate // 10 :] *= np.linspace(1, 0, len(dry[-rate // 10 :]))[:, None]
    dry[: rate // 500] *= np.linspace(0, 1, rate // 500)[:, None]
    wet = signal.fftconvolve(dry, room, axes=0)
    energy = np.cumsum((wet**2).sum(1))
    start, end = np.searchsorted(energy, energy[-1] * np.array([0.0002, 0.999]))
    wet = wet[max(0, start - rate // 100) : end + rate // 10][: int(LONGEST_NOISE_S * rate)]
    wet[: rate // 100] *= np.linspace(0, 1, rate // 100)[:, None]
    wet[-(rate // 10) :] *= np.linspace(1, 0, rate // 10)[:, None]
    return wet


def with_pause(sound: np.ndarray, stop: int, room: np.ndarray, rate: int) -> np.ndarray:
    """The players stop at `stop`, the room rings on, and they go on after PAUSE_S."""
    ramp = np.linspace(0, 1, rate // 5)[:, None]
    ending = sound[stop - len(ramp) : stop]
    tail = signal.fftconvolve(ending * ramp * ramp[::-1] * 2, room, axes=0)
    gap = np.zeros((int(PAUSE_S * rate), sound.shape[1]))
    out = np.concatenate([sound[:stop], gap, sound[stop:]])
    out[stop - len(ramp) : stop] *= ramp[::-1]
    out[stop - len(ramp) : stop - len(ramp) + len(tail)] += tail
    out[stop + len(gap) :][: rate // 50] *= np.linspace(0, 1, rate // 50)[:, None]
    return out


def room_tone(shape: tuple[int, ...], rate: int, rng: np.random.Generator) -> np.ndarray:
    """Rumble and hiss of a random slope, with unit level."""
    slope = rng.uniform(0.4, 0.9)
    spectrum = np.fft.rfft(rng.normal(size=(1 << int(shape[0]).bit_length(), shape[1])), axis=0)
    spectrum /= (1 + np.linspace(0, rate / 2, len(spectrum))[:, None] / 80) ** slope
    tone = np.fft.irfft(spectrum, axis=0)[: shape[0]]
    return tone / tone.std()

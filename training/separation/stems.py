"""A voice and a band, each alone, varied so that a few recordings stand for many."""

from collections.abc import Iterator

import numpy as np
import soxr

from training.material import effects
from training.material.effects import convolved, decibels, rms
from training.material.library import Library, read, weighted
from training.material.programmes import placed, with_treble
from training.recipe import Example

RATE, LENGTH_S = 32000, 5
VOICES = {
    "singing": 0.3, "sung": 0.25, "choir": 0.13, "speech": 0.1, "prompts": 0.12, "narration": 0.07,
    "chorus": 0.03,
}  # fmt: skip
BANDS = {"classical": 0.48, "band": 0.14, "soundtrack": 0.16, "rendered": 0.22}
# These recordings hold both a voice and instruments, and so can stand for neither.
SONGS = ("bminor", "liebst", "lehrer", "dreamer", "fantasma", "joshua")
SPOKEN = ("speech", "prompts", "narration")


def examples(library: Library, rng: np.random.Generator) -> Iterator[Example]:
    """Stereo samples at level 1. A batch pairs each voice with the band of another example."""
    yield {"voice": _voice(library, rng).astype("f2"), "band": _band(library, rng).astype("f2")}


def _voice(library: Library, rng: np.random.Generator) -> np.ndarray:
    style = weighted(VOICES, rng)
    octaves = rng.uniform(-0.45, 0.7 if style in SPOKEN else 0.55)
    sound = _clip(library, style, octaves, rng)[:, :1]
    if rng.random() < 0.4:
        sound = _bent(sound, rng)
    if rng.random() < 0.1:  # A second singer, or the same one doubled.
        sound += _clip(library, style, octaves, rng)[:, :1] * decibels(rng.uniform(-10, 0))
    if rng.random() < 0.4:  # A compressor evens the level out, and an amplifier adds edge.
        level = np.sqrt(convolved(sound**2, np.hanning(2001)[:, None] / 1000)[1000:-1000].clip(0))
        sound = np.tanh(sound / (level + 0.1) ** rng.uniform(0, 0.8) * rng.uniform(0.1, 0.9))
    sound = _coloured(sound, 4, rng) * np.float32(1 + rng.choice([0, 0, 0.4]) * rng.random(2))
    return _in_a_room(library, sound.astype(np.float32), 0.6, rng)


def _band(library: Library, rng: np.random.Generator) -> np.ndarray:
    sound = np.zeros((RATE * LENGTH_S, 2), np.float32)
    for _ in range(rng.choice([1, 1, 2])):
        part = _clip(library, weighted(BANDS, rng), rng.uniform(-0.55, 0.45), rng)
        if rng.random() < 0.12:  # A violinist's vibrato, which must not pass for a singer's.
            part = _bent(part, rng)
        if rng.random() < 0.15:  # A distorted guitar.
            part = np.tanh(part * rng.uniform(0.5, 6))
            part = convolved(part, effects.low_pass(rng.uniform(4000, 9000), RATE))[: len(sound)]
        sound += placed(_coloured(part, 3.5, rng), 2, rng) * decibels(rng.uniform(-8, 0))
    return _in_a_room(library, sound, 0.35, rng)


def _clip(library: Library, style: str, octaves: float, rng: np.random.Generator) -> np.ndarray:
    names = [name for name in library.pieces(style) if not any(song in name for song in SONGS)]
    clips = [
        read(name) for name in names or library.pieces("sung" if style in VOICES else "rendered")
    ]
    lengths = {number: min(len(clip) / rate, 80) for number, (clip, rate) in enumerate(clips)}
    whole, rate = clips[weighted(lengths, rng)]
    played_rate = rate * 2**octaves
    wanted = round(LENGTH_S * played_rate)
    first = rng.integers(max(1, len(whole) - wanted))
    sound = soxr.resample(whole[first : first + wanted].astype(np.float32), played_rate, RATE, "MQ")
    if played_rate < 0.75 * RATE and rng.random() < 0.7:
        sound = with_treble(sound, min(played_rate / 2, 0.3 * RATE), RATE, rng)
    return np.resize(sound / rms(sound), (RATE * LENGTH_S, sound.shape[1]))


def _bent(sound: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """With a vibrato and a drift of its own, by playing it a little faster and slower."""
    places = np.arange(len(sound))
    depth = rng.uniform(0, 0.03) * (0.7 + 0.4 * effects.wandering(len(sound), RATE / 2, rng)[:, 0])
    pace = depth * np.sin(2 * np.pi * rng.uniform(4.5, 7) / RATE * places)
    pace += (
        effects.wandering(len(sound), RATE / 3, rng)[:, 0]
        * rng.uniform(0, 0.02)
        * (sound.shape[1] == 1)
    )
    clock = places + np.cumsum(pace - pace.mean())
    return np.stack([np.interp(clock, places, channel) for channel in sound.T], 1, dtype="f4")


def _coloured(sound: np.ndarray, depth_db: float, rng: np.random.Generator) -> np.ndarray:
    sound = convolved(sound, effects.colour(RATE, depth_db, rng))[256 : 256 + len(sound)]
    return sound / np.float32(rms(sound))


def _in_a_room(
    library: Library, sound: np.ndarray, share: float, rng: np.random.Generator
) -> np.ndarray:
    if rng.random() < share:
        wet = convolved(sound, effects.room(library, RATE, 2, rng))[: len(sound)]
        sound = sound + wet * np.float32(decibels(rng.uniform(-20, 2)) * rms(sound) / rms(wet))
    return sound / np.float32(rms(sound))

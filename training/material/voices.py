"""More speech, from Debian's telephone prompts, and singing made from speech with WORLD."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import av
import numpy as np
import pyworld
import soundfile
import soxr

from training.folders import MADE
from training.material.packages import unpacked

LANGUAGES = ("en", "es", "fr", "it", "ru")
READINGS, READING_S, SHORTEST_PROMPT_BYTES = 14, 40, 16_000
SONGS_A_READER, SONGS_A_STUDIO_FILE, SPOKEN_S = 6, 18, 10
RATE, PROMPT_RATE, FRAME_S = 44100, 16000, 0.005
SCALE = np.array([0, 2, 4, 5, 7, 9, 11, 12, 14, 16])


def make_voices(recordings: Path) -> None:
    rng = np.random.default_rng(1)
    for language in LANGUAGES:
        prompts = _prompts(language)
        prompts = [prompts[number] for number in rng.permutation(len(prompts))]
        for number in range(READINGS):
            reading = np.zeros(0, np.float32)
            while prompts and len(reading) < READING_S * PROMPT_RATE:
                reading = np.concatenate([reading, _decoded(prompts.pop())[: 12 * PROMPT_RATE]])
            if len(reading) >= READING_S * PROMPT_RATE:
                save(f"prompts-{language}-{number}", reading, PROMPT_RATE)
                if number < SONGS_A_READER:
                    song = sung(reading, PROMPT_RATE, rng)
                    save(f"sung-{language}-{number}", song, PROMPT_RATE)
    for path in sorted((recordings / "programme").glob("speech-*")):
        speech, rate = soundfile.read(path)
        speech = soxr.resample(speech, rate, RATE)
        for number in range(SONGS_A_STUDIO_FILE):
            save(f"sung-{path.stem[-1]}-{number}", sung(speech, RATE, rng), RATE)


def sung(speech: np.ndarray, rate: int, rng: np.random.Generator) -> np.ndarray:
    """Some of `speech` with its vowels held, on a tune with glides and vibrato."""
    return next(sung_parts(speech, rate, rng))


def sung_parts(
    speech: np.ndarray, rate: int, rng: np.random.Generator, lowest_hz: Sequence[float] = ()
) -> Iterator[np.ndarray]:
    """The same words on one tune for each lowest note, or else near the speaker's own pitch."""
    first = rng.integers(len(speech) - SPOKEN_S * rate)
    speech = speech[first : first + SPOKEN_S * rate].astype(float)
    pitch, times = pyworld.dio(speech, rate)
    envelope = pyworld.cheaptrick(speech, pitch, times, rate)
    breath = pyworld.d4c(speech, pitch, times, rate)
    power = envelope.sum(axis=1)
    vowel = (pitch > 0) & (power > 0.3 * np.median(power[pitch > 0]))
    holds = np.repeat(rng.uniform(1, rng.uniform(3, 9), len(pitch) // 30 + 1), 30)[: len(pitch)]
    clock = np.cumsum(np.where(vowel, holds, 1.2))
    place = np.interp(np.arange(clock[-1]), clock, np.arange(len(pitch)))
    near, low = np.round(place).astype(int), np.minimum(place.astype(int), len(pitch) - 2)
    part = (place - low)[:, None]
    held = envelope[low] ** (1 - part) * envelope[low + 1] ** part
    held = held * (held.sum(axis=1, keepdims=True) / power.max()) ** (-0.3 * vowel[near, None])
    for hertz in lowest_hz or [np.median(pitch[pitch > 0]) * rng.uniform(1.0, 1.7)]:
        tune = _tune(len(place), hertz, rng) * (pitch[near] > 0)
        yield pyworld.synthesize(tune, held, breath[near] ** rng.uniform(0.7, 1.5), rate)


def _tune(frames: int, lowest_hz: float, rng: np.random.Generator) -> np.ndarray:
    def wandering(length: int) -> np.ndarray:
        return np.interp(np.arange(frames) / length, np.arange(frames), rng.normal(size=frames))

    steps = np.abs(np.cumsum(rng.integers(-2, 3, frames)) % 18 - 9)
    notes = np.repeat(SCALE[steps], rng.integers(40, 220, frames))[:frames]
    glide = np.hanning(rng.integers(12, 40))
    semitones = np.convolve(notes, glide / glide.sum(), "same")
    turns = np.cumsum((rng.uniform(4.8, 6.5) + 0.3 * wandering(60)) * FRAME_S)
    depth = rng.uniform(0, 0.9) * np.clip(0.7 + 0.5 * wandering(100), 0, 1.3)
    semitones += depth * np.sin(2 * np.pi * turns) + 0.15 * wandering(40) + 0.05 * wandering(4)
    return lowest_hz * 2 ** (semitones / 12)


def _prompts(language: str) -> list[Path]:
    folder = unpacked(f"asterisk-core-sounds-{language}-g722")
    return [
        path
        for path in sorted(folder.rglob("*.g722"))
        if path.stat().st_size >= SHORTEST_PROMPT_BYTES
        and not any(word in str(path.relative_to(folder)) for word in ("silence", "monkeys"))
    ]


def _decoded(path: Path) -> np.ndarray:
    with av.open(str(path), format="g722") as container:
        frames = [frame.to_ndarray()[0] for frame in container.decode(audio=0)]
    return np.concatenate(frames).astype(np.float32) / 32768


def save(name: str, samples: np.ndarray, rate: int) -> None:
    soundfile.write(MADE / f"{name}.flac", 0.9 * samples / np.abs(samples).max(), rate, "PCM_24")

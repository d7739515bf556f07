"""Seeded mixtures with a known clean signal: noises at one level over music, and songs."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile
from scipy import signal

from benchmarks.data import DATA

EXCERPT_S = 45.0  # How much of each piece is used.
LONGEST_BURST_S = 1.5
ROOM_DECAY_S = 0.6  # The synthetic room's reverberation time.
# The pieces in music/ that have no voice of their own, and so can accompany one.
INSTRUMENTALS = {"jazz", "celesta", "strings", "ragtime", "waltz", "drum-bass"}


@dataclass(frozen=True)
class Burst:
    span: slice
    keyword: str


@dataclass(frozen=True)
class Mixture:
    name: str
    rate: int
    clean: np.ndarray  # samples x channels
    mix: np.ndarray
    bursts: list[Burst]


def read(path: Path, rate: int | None = None) -> tuple[np.ndarray, int]:
    """Float64 samples × channels, and their rate. The mixtures depend on this very resampler."""
    samples, native = soundfile.read(path, always_2d=True)
    if rate and rate != native:
        return signal.resample_poly(samples, rate, native, axis=0), rate
    return samples, native


def read_mono(path: Path, rate: int) -> np.ndarray:
    return read(path, rate)[0].mean(1)


def in_a_room(clip: np.ndarray, rate: int, channels: int, rng: np.random.Generator) -> np.ndarray:
    """The clip's loudest event with a separate reverberant tail per channel, cut to its energy."""
    peak = int(np.argmax(np.convolve(clip**2, np.ones(rate // 50), "same")))
    clip = clip[max(0, peak - rate // 2) : peak + rate // 2]
    time = np.arange(int(ROOM_DECAY_S * rate)) / rate
    response = rng.normal(size=(len(time), channels)) * 10 ** (-3 * time / ROOM_DECAY_S)[:, None]
    response /= np.linalg.norm(response, axis=0)
    response[rng.integers(0, rate // 2000, channels), np.arange(channels)] += 1
    wet = signal.fftconvolve(clip[:, None], response * rng.uniform(0.6, 1, channels), axes=0)
    energy = np.cumsum((wet**2).sum(1))
    first, last = np.searchsorted(energy, energy[-1] * np.array([0.0005, 0.999]))
    fade = rate // 100
    wet = wet[max(0, first - fade) : last + fade][: int(LONGEST_BURST_S * rate)]
    return wet * signal.windows.tukey(len(wet), 2 * fade / len(wet))[:, None]


def disturbed(data: Path, snr_db: float, rounds: int = 3) -> Iterator[Mixture]:
    """Each piece `rounds` times, with up to three bursts at `snr_db` over the burst's span."""
    keywords = sorted(p.name for p in (data / "noise/test").iterdir())
    turn = 0
    for number, path in enumerate(sorted((data / "music").iterdir())):
        whole, rate = read(path)
        for round_ in range(rounds):
            rng = np.random.default_rng([number, round_])
            length = min(len(whole), int(EXCERPT_S * rate))
            offset = int(rng.integers(0, len(whole) - length + 1))
            clean = whole[offset : offset + length]
            clean = 0.1 * clean / np.abs(clean).max()
            mix, bursts = clean.copy(), []
            count = int(np.clip(length / rate // 7, 1, 3))
            for slot in range(count):
                keyword = keywords[turn % len(keywords)]
                turn += 1
                clips = sorted((data / "noise/test" / keyword).iterdir())
                clip = read_mono(clips[rng.integers(len(clips))], rate)
                noise = in_a_room(clip, rate, clean.shape[1], rng)
                low = int((slot + 0.1) * length / count)
                high = int((slot + 0.9) * length / count) - len(noise)
                starts = rng.integers(low, high, 3)  # the loudest of three, so never a silence
                start = int(
                    starts[np.argmax([np.sum(clean[s:][: len(noise)] ** 2) for s in starts])]
                )
                span = slice(start, start + len(noise))
                gain = np.linalg.norm(clean[span]) / np.linalg.norm(noise) * 10 ** (-snr_db / 20)
                mix[span] += gain * noise
                bursts.append(Burst(span, keyword))
            yield Mixture(f"{path.stem}-{round_}", rate, clean, mix, bursts)


def sung(data: Path) -> Iterator[tuple[str, int, np.ndarray, np.ndarray]]:
    """(name, rate, voice, accompaniment): real voices over real instrumentals at equal energy."""
    voices = [*sorted((DATA / "voices").iterdir()), next((data / "music").glob("speech.*"))]
    for path in sorted((data / "music").iterdir()):
        if path.stem not in INSTRUMENTALS:
            continue
        backing, rate = read(path)
        backing = backing[: int(EXCERPT_S * rate)]
        parts = [read_mono(voice, rate) for voice in voices]
        line = np.concatenate([np.r_[np.zeros(2 * rate), part / part.std()] for part in parts])
        voice = np.zeros_like(backing)
        voice[: len(line)] = line[: len(voice), None]
        voice *= np.linalg.norm(backing) / np.linalg.norm(voice)
        scale = 0.5 / np.abs(voice + backing).max()
        yield path.stem, rate, scale * voice, scale * backing

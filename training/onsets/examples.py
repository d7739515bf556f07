"""Cues with their right answers."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import soxr

from dsp.audio.source import ArrayAudio
from dsp.compare.onsets.onset_features import FRAME_RATE, LOWEST, PITCHES, RATE, feature_blocks
from dsp.progress import no_progress
from training.material.library import Library
from training.onsets import studio
from training.onsets.pieces import DRUMS, ENSEMBLES, Part, compose, perform

PIECE_S, CHORD_S = 11, 0.045
FEATURE_STEPS = 100  # Features are stored as bytes, with so many steps to a unit.


def takes(
    count: int, font: Path, library: Library, rng: np.random.Generator
) -> Iterator[tuple[str, list[Part], np.ndarray]]:
    """The ensemble, its notes, and its sound."""
    kinds = rng.choice(list(ENSEMBLES), count, p=list(ENSEMBLES.values())).tolist()
    played = [perform(compose(kind, PIECE_S, rng), rng)[0] for kind in kinds]
    for kind, parts, sound in zip(kinds, played, studio.record(played, font, rng), strict=True):
        if rng.random() < 0.8:
            sound = studio.in_a_room(
                sound, library, rng.uniform(-18, 0 if kind == "band" else 8), rng
            )
        yield kind, parts, studio.worn(sound, library, rng.random() < 0.15, rng)


def onsets_of(parts: list[Part]) -> np.ndarray:
    """Seconds. Notes that begin almost together are one onset, near the first of them."""
    chords: list[list[float]] = []
    for start in np.sort(np.concatenate([part.notes[:, 0] for part in parts])):
        if chords and start - chords[-1][0] < CHORD_S:
            chords[-1].append(start)
        else:
            chords.append([start])
    return np.array([(chord[0] + np.median(chord)) / 2 for chord in chords])


def example(
    parts: list[Part], sound: np.ndarray, rng: np.random.Generator
) -> dict[str, np.ndarray]:
    """Bytes for each frame: the cues; any onset, in each half; each pitch's start and sounding."""
    shift = int(rng.integers(-2, 3))  # another speed makes another instrument of the same samples
    speed = 2 ** (shift / 12)
    audio = ArrayAudio(soxr.resample(sound, RATE * speed, RATE), RATE)
    mistuning = rng.uniform(-0.5, 0.5) if rng.random() < 0.15 else rng.normal(0, 0.08)
    cues = np.concatenate(list(feature_blocks(audio, mistuning, no_progress)))
    times = np.arange(2 * len(cues)) / (2 * FRAME_RATE) * speed
    onsets = _bump(np.abs(times[:, None] - onsets_of(parts)).min(axis=1), 0.012).reshape(-1, 2)
    pitches = np.zeros((len(cues), PITCHES, 2))
    for start, length, key, _ in (n for p in parts if p.program != DRUMS for n in p.notes):
        if 0 <= (row := int(key) + shift - LOWEST) < PITCHES:
            since = times[::2] - start
            note = np.c_[_bump(since, 0.018), (since >= 0) & (since < length)]
            pitches[:, row] = np.maximum(pitches[:, row], note)
    scaled = {"cues": cues * FEATURE_STEPS, "onsets": onsets * 255, "pitches": pitches * 255}
    return {name: values.round().clip(0, 255).astype(np.uint8) for name, values in scaled.items()}


def _bump(away_s: np.ndarray, width_s: float) -> np.ndarray:
    return np.exp(-0.5 * (away_s / width_s) ** 2)

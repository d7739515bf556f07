"""Scenes with a known clean sound: a noise at any level, or none, painted as people paint."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from dsp.audio.patch import Patch, Repaired
from dsp.audio.source import ArrayAudio
from dsp.audio.spans import Span, touches, without
from dsp.keywords.store import list_keywords
from dsp.repair.paint.area import Area
from dsp.repair.paint.confinement import Paint
from dsp.repair.paint.shapes import ALL_HZ, Box, Shape, Stroke
from dsp.repair.scenes.analysis import Analysis
from dsp.repair.scenes.scene import Scene
from training.material.drills import Drill
from training.material.effects import decibels, rms
from training.material.library import Library
from training.material.noises import noise, noise_kind
from training.material.programmes import Programme, programme
from training.material.tones import tone

CASES_A_SECOND = 0.5
STRAY_SHARE, PAUSE_SHARE, LOOKALIKE_SHARE, KEYWORD_SHARE = 0.1, 0.16, 0.25, 0.3
NARROW_SHARE, SOLO_STRAY_SHARE, LONGEST_SCENE_S = 0.55, 0.35, 2.4


@dataclass(frozen=True)
class Case:
    style: str
    scene: Scene
    clean: ArrayAudio
    keywords: tuple[str, ...]
    has_noise: bool
    in_pause: bool


def cases(library: Library, rng: np.random.Generator, drill: Drill = Drill.NONE) -> Iterator[Case]:
    """Several cases in one programme, which is then analysed only once."""
    tones, solo = drill is Drill.TONES, drill is Drill.SOLOS
    pause_share = 0.8 if drill is Drill.PAUSES else PAUSE_SHARE
    played, usual_kind = programme(library, rng, drill), noise_kind(library, rng)
    rate, length = played.rate, len(played.samples)
    others = _unpainted_noises(library, played, usual_kind, rng)
    clean = ArrayAudio(played.samples, rate)
    analysis = Analysis(clean)
    known = {keyword.name for keyword in list_keywords() if keyword.origin == "built-in"}
    for _ in range(round(length / rate * CASES_A_SECOND * (1 + solo))):
        kind = usual_kind if others and rng.random() < 0.6 else noise_kind(library, rng)
        if tones:
            kind, (sound, low_hz, high_hz) = "tone", tone(played.room, rate, rng)
        else:
            sound = noise(library, kind, played.room, rate, rng)
        in_pause = played.pause is not None and rng.random() < pause_share
        if played.pause and in_pause:
            start = played.pause[0] + round(rate * rng.uniform(0.2, 2.0))
            gain = rms(clean.read(played.pause[1] - rate // 2, played.pause[1]))
            gain *= decibels(rng.uniform(8, 42))
        else:
            starts = rng.integers(0, length - len(sound), 2).tolist()
            start = max(starts, key=lambda at: rms(played.samples[at : at + len(sound) : 16]))
            gain = rms(played.samples[start : start + len(sound)])
            gain *= decibels(rng.triangular(-27, -3, 22))
        shapes = _shapes(sound, start, rate, rng)
        if tones and rng.random() < NARROW_SHARE:
            below_hz, above_hz = rng.uniform(15, 40 + 0.1 * low_hz, 2)
            shapes = (Box(*Area(shapes).bounds[:2], low_hz - below_hz, high_hz + above_hz),)
        paint = Paint(Area(shapes), rate)
        if touches(paint.reach, others):
            continue
        has_noise = rng.random() >= (SOLO_STRAY_SHARE if solo else STRAY_SHARE)
        audio = Repaired(clean, [Patch(start, -sound * gain)] * has_noise)
        first, last = max(paint.reach[0], 0), min(paint.reach[1], length)
        if rng.random() < 0.05:  # one piece of a long region
            first += round((last - first) * rng.uniform(0, 0.5))
        last = min(last, first + round(LONGEST_SCENE_S * rate))
        passages = without([(0, length)], [paint.span])
        scene = Scene(audio, first, last, paint, tuple(passages), analysis)
        keywords = (kind,) if kind in known and rng.random() < KEYWORD_SHARE else ()
        yield Case(played.style, scene, clean, keywords, has_noise, in_pause)


def _unpainted_noises(
    library: Library, played: Programme, kind: str, rng: np.random.Generator
) -> list[Span]:
    """Adds them to the programme, and gives their places."""
    samples, spans = played.samples, []
    if rng.random() < LOOKALIKE_SHARE:
        for _ in range(rng.integers(1, 2 + len(samples) // (9 * played.rate))):
            sound = noise(library, kind, played.room, played.rate, rng)
            start = int(rng.integers(len(samples) - len(sound)))
            samples[start : start + len(sound)] += sound * (0.02 * decibels(rng.uniform(-15, 8)))
            spans.append((start, start + len(sound)))
    return spans


def _shapes(
    sound: np.ndarray, start: int, rate: int, rng: np.random.Generator
) -> tuple[Shape, ...]:
    before_s, after_s = rng.uniform(0, 0.4 if rng.random() < 0.1 else 0.15, 2)
    start_s, end_s = start / rate - before_s, (start + len(sound)) / rate + after_s
    if rng.random() < 0.12:  # the faint end of a noise is easily missed
        end_s -= after_s + rng.uniform(0, 0.35) * len(sound) / rate
    draw = rng.random()
    if draw < 0.78:
        return (Box(start_s, end_s),)
    energy = np.cumsum(np.abs(np.fft.rfft(sound[:, 0], 1 << 17)) ** 2)
    missed = 10 ** rng.uniform(-4, -1.3, 2)
    low, high = np.searchsorted(energy / energy[-1], [missed[0], 1 - missed[1]]) * rate / (1 << 17)
    low_hz, high_hz = max(0.8 * low, 20.0), max(1.2 * high, 150.0)
    if draw < 0.92:
        return (Box(start_s, end_s, low_hz * (draw < 0.87), ALL_HZ if draw < 0.81 else high_hz),)
    radius_s, octaves = (end_s - start_s) / 4, np.log2(high_hz / low_hz)
    times = start_s + radius_s * np.array([1, 1, 2, 2, 3, 3])
    places = np.array([0, 1, 1, 0, 0, 1]) * octaves * np.repeat([1, *rng.uniform(0.6, 1, 2)], 2)
    points = tuple(zip(times.tolist(), (low_hz * 2**places).tolist(), strict=True))
    return (Stroke(points, radius_s, 0.5, log=True),)

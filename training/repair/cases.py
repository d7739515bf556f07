"""Scenes with a known clean sound: a noise at any level, or none, painted as people paint."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from dsp.audio.patch import Patch, Repaired
from dsp.audio.source import ArrayAudio
from dsp.audio.spans import Span, evenly_cut, touches, without
from dsp.detection.spectra import CENTRES_HZ, Grid
from dsp.keywords.store import list_keywords
from dsp.repair.methods.auto.self_teaching import self_taught
from dsp.repair.paint.area import Area
from dsp.repair.paint.confinement import Paint
from dsp.repair.paint.shapes import ALL_HZ, Box, Shape, Stroke
from dsp.repair.scenes.analysis import Analysis
from dsp.repair.scenes.scene import Scene
from training.material import effects
from training.material.clearance import clearance_db
from training.material.drills import Drill
from training.material.effects import decibels, lossy, rms
from training.material.library import VOICES, Library, weighted
from training.material.noises import LASTING, lasting_noise, noise, noise_kind
from training.material.programmes import STYLES, Programme, programme
from training.material.synthesiser import synthesised_programme
from training.material.tones import tone

CASES_A_SECOND = 0.45
STRAY_SHARE, PAUSE_SHARE, LOOKALIKE_SHARE, KEYWORD_SHARE = 0.1, 0.14, 0.25, 0.25
NARROW_SHARE, SOLO_STRAY_SHARE, LOSSY_SHARE = 0.55, 0.35, 0.1
PLAYING_NOISE_SHARE = 0.3  # This share of the programmes has the sounds of fingers, keys and bows.
LONGEST_SCENE_S = 2.4
# A long noise is heard twice. This share of its cases stands for the second hearing.
TAUGHT_SHARE = 0.8
# The first network errs less on music that it learned from than on other music. So that the second
# does not trust it too far, its answers are biased, with this mean and standard deviation.
BIAS = (0.35, 0.6)
DRILLS = {
    Drill.NONE: 0.2, Drill.AUDIENCE: 0.3, Drill.LASTING: 0.22, Drill.TONES: 0.08,
    Drill.SOLOS: 0.13, Drill.PAUSES: 0.07,
}  # fmt: skip
# In these drills, this share of the programmes is a synthesiser's, whose notes look like tones.
SYNTHESISED_SHARES = {Drill.TONES: 0.4, Drill.NONE: 0.08}
CONCERT_STYLES = {
    "classical": 0.29, "choir": 0.08, "chorus": 0.04, "soundtrack": 0.13, "rendered": 0.13,
    "layered": 0.04, "accompanied": 0.04, "singing": 0.08, "sung": 0.12, "speech": 0.025,
    "prompts": 0.025,
}  # fmt: skip
CLEAR_DB = (4.0, 12.0, 24.0)  # By how much an audience's noise stands out: least, likeliest, most.
HEARD_BEST = (CENTRES_HZ > 250) & (CENTRES_HZ < 8000)  # It must stand out in these bands.


@dataclass(frozen=True)
class Case:
    drill: Drill
    scene: Scene
    clean: ArrayAudio
    keywords: tuple[str, ...]
    has_noise: bool
    in_pause: bool
    bias: float  # It is added to the first pass's log odds, in the second network's examples.


def cases(library: Library, rng: np.random.Generator) -> Iterator[Case]:
    """Several cases in one programme, which is then analysed only once."""
    drill = weighted(DRILLS, rng)
    solo, pause_share = drill is Drill.SOLOS, 0.8 if drill is Drill.PAUSES else PAUSE_SHARE
    styles = CONCERT_STYLES if drill is Drill.AUDIENCE else STYLES
    if rng.random() < SYNTHESISED_SHARES.get(drill, 0):
        played = synthesised_programme(library, rng)
    else:
        played = programme(library, rng, drill, styles, playing_noise_share=PLAYING_NOISE_SHARE)
        if rng.random() < LOSSY_SHARE:
            played = replace(played, samples=lossy(played.samples, played.rate, rng))
    rate, length, usual_kind = played.rate, len(played.samples), noise_kind(library, rng)
    others = _unpainted_noises(library, played, usual_kind, rng)
    clean = ArrayAudio(played.samples, rate)
    analysis = Analysis(clean)
    known = {keyword.name for keyword in list_keywords() if keyword.origin == "built-in"}
    density = 0.4 if drill is Drill.LASTING else 1 + solo  # A long noise gives several cases.
    for _ in range(round(length / rate * CASES_A_SECOND * density)):
        kind = usual_kind if others and rng.random() < 0.6 else noise_kind(library, rng)
        kind, sound, band_hz = _sound(library, played, drill, kind, rng)
        in_pause = played.pause is not None and drill is not Drill.LASTING
        in_pause = in_pause and rng.random() < pause_share
        start, gain = _place(played, drill, sound, in_pause, rng)
        shapes = _shapes(sound, start, rate, rng)
        if band_hz and rng.random() < NARROW_SHARE:
            below_hz, above_hz = rng.uniform(15, 40 + 0.1 * band_hz[0], 2)
            shapes = (Box(*Area(shapes).bounds[:2], band_hz[0] - below_hz, band_hz[1] + above_hz),)
        paint = Paint(Area(shapes), rate)
        if touches(paint.reach, others):
            continue
        has_noise = rng.random() >= (SOLO_STRAY_SHARE if solo else STRAY_SHARE)
        audio = Repaired(clean, [Patch(start, -sound * np.float32(gain))] * has_noise)
        first, last = max(paint.reach[0], 0), min(paint.reach[1], length)
        passages, longest = tuple(without([(0, length)], [paint.span])), LONGEST_SCENE_S * rate
        pieces = evenly_cut((first, last), longest)
        scenes = [Scene(audio, *piece, paint, passages, analysis) for piece in pieces]
        keywords = (kind,) if kind in known and rng.random() < KEYWORD_SHARE else ()
        if len(scenes) > 1 and rng.random() < TAUGHT_SHARE:
            scenes = self_taught(scenes, keywords)
        for scene in scenes:
            yield Case(drill, scene, clean, keywords, has_noise, in_pause, rng.normal(*BIAS))


def _sound(
    library: Library, played: Programme, drill: Drill, kind: str, rng: np.random.Generator
) -> tuple[str, np.ndarray, list[float]]:
    """The kind of noise, its samples, and the range of its fundamental if it is a tone."""
    rate, room = played.rate, played.room
    if drill is Drill.TONES:
        sound, *band_hz = tone(room, rate, rng)
        return "tone", sound, band_hz
    if rng.random() < 0.5:
        room = effects.room(library, rate, room.shape[1], rng)
    if rng.random() < (0.75 if drill is Drill.AUDIENCE else 0.1):
        room = effects.distant(room, rate, rng)
    if drill is Drill.LASTING:
        kind, length = weighted(LASTING | {"ring-tone": 2.5}, rng), round(rate * rng.uniform(3, 10))
        length = min(length, len(played.samples) // 3)
        return kind, lasting_noise(library, kind, length, room, rate, rng), []
    kind = "breath" if played.style in VOICES and rng.random() < 0.06 else kind
    return kind, noise(library, kind, room, rate, rng), []


def _place(
    played: Programme, drill: Drill, sound: np.ndarray, in_pause: bool, rng: np.random.Generator
) -> tuple[int, float]:
    """Where the noise starts, and its gain."""
    samples, rate = played.samples, played.rate
    if played.pause and in_pause:
        floor = rms(samples[played.pause[1] - rate // 2 : played.pause[1]])
        start = played.pause[0] + round(rate * rng.uniform(0.2, 2.0))
        return start, floor * decibels(rng.uniform(0 if drill is Drill.AUDIENCE else 8, 42))
    starts = rng.integers(
        0, len(samples) - len(sound), 1 if drill is Drill.AUDIENCE else 2
    ).tolist()
    start = max(starts, key=lambda at: rms(samples[at : at + len(sound) : 16]))
    under = samples[start : start + len(sound)]
    level_db = rng.uniform(-16, 6) if drill is Drill.LASTING else rng.triangular(-27, -3, 22)
    if drill is Drill.AUDIENCE:
        grid = Grid.at(rate)
        frames = range(len(sound) // grid.stft.hop + 4)
        powers = (
            grid.power(ArrayAudio(x, rate), frames) * HEARD_BEST
            for x in (sound * rms(under), under)
        )
        level_db = min(rng.triangular(*CLEAR_DB) - clearance_db(*powers), -6)
    return start, rms(under) * decibels(level_db)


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
    if rng.random() < 0.12:  # The faint end of a noise is easily missed.
        end_s -= after_s + rng.uniform(0, 0.35) * min(len(sound) / rate, 2)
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

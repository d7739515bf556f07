"""Passages of a concert without its noises: music, applause, talk and the quiet between them."""

from dataclasses import dataclass

import numpy as np

from dsp.detection.kinds import APPLAUSE, MUSIC, QUIET, TALK
from training.material import effects
from training.material.applause import applause
from training.material.drills import Drill
from training.material.effects import add, convolved, decibels, faded, rms
from training.material.library import VOICES, Library, pick, weighted
from training.material.programmes import Programme, excerpt, placed, programme
from training.material.synthesiser import synthesised_programme
from training.material.synthetic_noises import consonant

STYLES = {
    "classical": 0.27, "choir": 0.12, "chorus": 0.09, "band": 0.1, "soundtrack": 0.11,
    "rendered": 0.1, "layered": 0.07, "accompanied": 0.08, "speech": 0.04, "prompts": 0.04,
    "narration": 0.03, "singing": 0.035, "sung": 0.045,
}  # fmt: skip
RATES = {32000: 0.88, 44100: 0.04, 22050: 0.04, 16000: 0.04}  # The lowest that holds every band.
SPOKEN = ("speech", "prompts", "narration")
SUNG = ("choir", "chorus", "accompanied", "singing", "sung")
SYNTHESISED_SHARE, INTERVAL_SHARE = 0.035, 0.2
UNSURE = -1  # In place of a section, where one gives way to the next.


@dataclass(frozen=True)
class Passage:
    played: Programme
    sections: np.ndarray  # For each sample.


def passage(library: Library, rng: np.random.Generator) -> Passage:
    if rng.random() < SYNTHESISED_SHARE:
        played = synthesised_programme(library, rng)
    else:
        played = programme(library, rng, Drill.NONE, STYLES, RATES)
    sound, rate = played.samples, played.rate
    sections = np.full(len(sound), TALK if played.style in SPOKEN else MUSIC, np.int8)
    if played.pause:
        sections[slice(*played.pause)] = UNSURE
        sections[played.pause[0] + rate : played.pause[1]] = QUIET
    if played.style in SUNG and rng.random() < 0.25:
        _add_consonants(played, rng)
    if played.style not in SPOKEN and len(sound) > 10 * rate and rng.random() < INTERVAL_SHARE:
        _end_early(library, played, sections, rng)
    elif rng.random() < 0.15:  # A file's ends are often faded, or digitally silent.
        length, step = min(round(rate * rng.uniform(0.1, 3)), len(sound) // 3), pick([1, -1], rng)
        sound[::step][:length] *= (np.linspace(rng.uniform(-8, 0), 1, length).clip(0) ** 2)[:, None]
        sections[::step][:length] = UNSURE
    return Passage(played, sections)


def _add_consonants(played: Programme, rng: np.random.Generator) -> None:
    sound, rate = played.samples, played.rate
    pitch_hz, gain_db = rng.uniform(4500, 8000), rng.uniform(-34, -8)
    for _ in range(rng.poisson(len(sound) / rate * rng.uniform(0.08, 0.4))):
        hiss = consonant(pitch_hz, rate, rng)
        if played.style not in VOICES or rng.random() < 0.5:
            hiss = convolved(hiss, played.room)
        start = int(rng.integers(len(sound) - rate))
        level = rms(sound[start : start + rate // 4]) * decibels(gain_db + rng.normal() * 3)
        add(sound, level * hiss, start)


def _end_early(
    library: Library, played: Programme, sections: np.ndarray, rng: np.random.Generator
) -> None:
    """Stops the music, and fills the rest with applause, announcements and waiting."""
    sound, rate, room = played.samples, played.rate, played.room
    now = round(len(sound) * rng.choice([0, rng.uniform(0.1, 0.6), rng.uniform(0.7, 0.93)]))
    ending, level = sound[max(0, now - rate // 3) : now + 1].copy(), rms(sound)
    floor = max(played.floor, level * decibels(rng.uniform(-60, -30)))
    tone = effects.room_tone(len(sound), sound.shape[1], rate, rng) * floor
    sound[: now + 1] = faded(sound[: now + 1], 1, len(ending))
    sound[now:] = 0
    sound += tone
    add(sound, convolved(faded(ending, len(ending), len(ending)) * 2, room), now + 1 - len(ending))
    sections[now:] = QUIET
    sections[now : now + rate] = UNSURE
    kind, now = (
        weighted({APPLAUSE: 4, TALK: 1}, rng),
        max(0, now + round(rate * rng.uniform(-0.5, 2))),
    )
    while now < len(sound) - rate:
        length = min(round(rate * rng.uniform(1.5, 14)), len(sound) - now)
        if kind == APPLAUSE:
            part = applause(library, length, room, rate, rng) * decibels(rng.uniform(-14, 9))
        else:
            said = excerpt(library, pick(SPOKEN, rng), length, rate, rng)
            part = convolved(faded(placed(said, 1, rng), rate // 50, rate // 10), room)
            part *= decibels(rng.uniform(-22, 0)) / rms(part)
        add(sound, part * level, now)
        sections[now : now + length + rate // 2] = UNSURE
        sections[now + rate // 5 : now + length] = kind
        now += length + round(rate * rng.uniform(0, 7))
        kind = TALK if kind == APPLAUSE else APPLAUSE

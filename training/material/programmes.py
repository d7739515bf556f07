"""Clean recordings of every style, varied in speed, colour, room, width and bandwidth."""

from dataclasses import dataclass

import numpy as np
import soxr

from training.material import effects
from training.material.drills import Drill
from training.material.effects import convolved, decibels, rms
from training.material.library import VOICES, Library, pick, read, weighted
from training.material.playing_noises import playing_noises

STYLES = {
    "classical": 0.2, "choir": 0.05, "chorus": 0.02, "band": 0.07, "soundtrack": 0.17,
    "rendered": 0.1, "accompanied": 0.07, "layered": 0.04, "speech": 0.06, "prompts": 0.08,
    "narration": 0.02, "singing": 0.05, "sung": 0.07,
}  # fmt: skip
# These styles are two recordings at once, one from each list.
LAYERS = {
    "accompanied": (
        ("band", "rendered", "soundtrack", "classical", "classical"),
        ("sung", "sung", "singing", "chorus"),
    ),
    "layered": (("classical",), ("classical", "classical", "rendered", "choir")),
}
WETNESS = {"rendered": 0.9, "chorus": 1.0, "choir": 0.4, **dict.fromkeys(VOICES, 0.45)}
LEVEL = 0.02  # The root mean square of every programme.
SOLO_STYLES = {
    "singing": 0.18, "sung": 0.3, "speech": 0.12, "narration": 0.27, "choir": 0.06,
    "classical": 0.07,
}  # fmt: skip
RATES = {44100: 0.92, 22050: 0.04, 16000: 0.04}
PAUSE_SHARE = 0.5
# These styles may be given the sounds of fingers, keys and bows.
PLAYED = ("classical", "rendered", "layered", "soundtrack")


@dataclass(frozen=True)
class Programme:
    style: str
    samples: np.ndarray
    rate: int
    room: np.ndarray
    pause: tuple[int, int] | None
    floor: float = 0.0  # The level of the room tone that was added.


def programme(
    library: Library,
    rng: np.random.Generator,
    drill: Drill = Drill.NONE,
    styles: dict[str, float] = STYLES,
    rates: dict[int, float] = RATES,
    playing_noise_share: float = 0.0,
) -> Programme:
    solo, paused = drill is Drill.SOLOS, drill is Drill.PAUSES
    rate, style = weighted(rates, rng), weighted(SOLO_STYLES if solo else styles, rng)
    length = round(rate * (rng.uniform(5, 15) if rng.random() < 0.12 else rng.uniform(22, 40)))
    if solo or paused:
        length = round(rate * rng.uniform(4.5, 12))
    channels = 1 if rng.random() < (0.65 if style in VOICES else 0.12) else 2
    room = effects.room(library, rate, channels, rng)
    sound = placed(_performance(library, style, length, rate, rng), channels, rng)
    if style in PLAYED and playing_noise_share and rng.random() < playing_noise_share:
        sound += playing_noises(sound, rate, rng)
    if rng.random() < WETNESS.get(style, 0.2):
        gain_db = rng.uniform(0, 15) if style == "chorus" else rng.uniform(-20, 8)
        sound += convolved(sound, room)[: len(sound)] * decibels(gain_db)
    if style in ("band", "rendered", "accompanied") and rng.random() < 0.3:
        sound = np.tanh(sound / rms(sound) * rng.uniform(0.2, 0.7))
    if rng.random() < 0.2:
        sound = convolved(sound, effects.low_pass(rate * rng.uniform(0.25, 0.45), rate))
    if rng.random() < 0.3:  # Concerts have a wider dynamic range than most of the material.
        sound *= 10 ** (effects.wandering(len(sound), rate * rng.uniform(2, 8), rng) * 0.3)
    sound, pause = sound / rms(sound), None
    if (rng.random() < PAUSE_SHARE or paused) and not solo:
        sound, pause = _with_pause(sound, room, rate, rng)
    tone_db = rng.uniform(-55, -24) if pause or rng.random() < 0.75 else -75
    sound += effects.room_tone(len(sound), channels, rate, rng) * decibels(tone_db)
    sound = (LEVEL * sound).astype(np.float32)
    return Programme(style, sound, rate, room, pause, LEVEL * decibels(tone_db))


def _performance(
    library: Library, style: str, length: int, rate: int, rng: np.random.Generator
) -> np.ndarray:
    if style not in LAYERS:
        return excerpt(library, style, length, rate, rng)
    under, over = (excerpt(library, pick(own, rng), length, rate, rng) for own in LAYERS[style])
    return under + np.resize(over, (len(under), over.shape[1])) * decibels(rng.uniform(-9, 6))


def excerpt(
    library: Library, style: str, length: int, rate: int, rng: np.random.Generator
) -> np.ndarray:
    whole, own_rate = read(pick(library.pieces(style), rng))
    octaves = rng.uniform(-0.3, 0.45) if style == "prompts" else rng.uniform(-0.42, 0.42)
    played_rate = own_rate * 2**octaves
    wanted = min(round(length * played_rate / rate), len(whole))
    first = rng.integers(len(whole) - wanted + 1)
    sound = soxr.resample(whole[first : first + wanted].astype(np.float32), played_rate, rate, "MQ")
    if played_rate < 0.6 * rate and rng.random() < 0.7:
        sound = with_treble(sound, played_rate / 2, rate, rng)
    sound = convolved(sound, effects.colour(rate, 3, rng))
    return sound / rms(sound)


def with_treble(
    sound: np.ndarray, top_hz: float, rate: int, rng: np.random.Generator
) -> np.ndarray:
    """Copies of the top band shifted up, so that no network learns that voices lack treble."""
    band = effects.low_pass(0.9 * top_hz, rate) - effects.low_pass(0.45 * top_hz, rate)
    upper = convolved(sound, band)[len(band) // 2 :][: len(sound)]
    turns = np.arange(len(sound))[:, None] * (top_hz / rate) * 2 * np.pi
    gain = decibels(rng.uniform(-10, 2))
    return sound + upper * (gain * (np.cos(0.9 * turns) / 2 + np.cos(1.35 * turns))).astype("f4")


def placed(sound: np.ndarray, channels: int, rng: np.random.Generator) -> np.ndarray:
    if channels == 1:
        return sound[:, [rng.integers(sound.shape[1])]]
    if sound.shape[1] == 1:
        return sound * rng.uniform(0.7, 1, 2).astype(np.float32)
    middle, side = sound[:, :1] + sound[:, 1:], sound[:, :1] - sound[:, 1:]
    side *= float(rng.choice([-1, 1]) * rng.choice([1, rng.uniform(0.2, 1.5)]))
    return np.hstack([middle + side, middle - side]) / 2


def _with_pause(
    sound: np.ndarray, room: np.ndarray, rate: int, rng: np.random.Generator
) -> tuple[np.ndarray, tuple[int, int]]:
    """The players stop, the room rings on, and they go on some seconds later."""
    stop, length = int(len(sound) * rng.uniform(0.2, 0.8)), round(rate * rng.uniform(3, 6))
    fall = np.linspace(1, 0, round(rate * rng.uniform(0.1, 0.4)), dtype=np.float32)[:, None]
    ringing = convolved(sound[stop - len(fall) : stop] * 2 * fall * (1 - fall), room)
    out = np.concatenate([sound[:stop], np.zeros_like(sound, shape=(length, sound.shape[1]))])
    out[stop - len(fall) : stop] *= fall
    out[stop - len(fall) :][: len(ringing)] += ringing[: length + len(fall)]
    entry = np.minimum(np.arange(len(sound) - stop, dtype=np.float32) / (0.02 * rate), 1)
    return np.concatenate([out, sound[stop:] * entry[:, None]]), (stop, stop + length)

"""Clean recordings of every style, varied in speed, colour, room, width and bandwidth."""

import io
from dataclasses import dataclass

import numpy as np
import soundfile
import soxr

from training.material import effects
from training.material.drills import Drill
from training.material.effects import convolved, decibels, rms
from training.material.library import VOICES, Library, pick, read

STYLES = {
    "classical": 0.27, "choir": 0.06, "band": 0.13, "rendered": 0.13, "accompanied": 0.06,
    "speech": 0.09, "prompts": 0.13, "singing": 0.03, "sung": 0.10,
}  # fmt: skip
SOLO_STYLES = {
    "singing": 0.18, "sung": 0.3, "speech": 0.12, "narration": 0.27, "choir": 0.06,
    "classical": 0.07,
}  # fmt: skip
RATES = {44100: 0.92, 22050: 0.04, 16000: 0.04}
PAUSE_SHARE = 0.6


@dataclass(frozen=True)
class Programme:
    style: str
    samples: np.ndarray
    rate: int
    room: np.ndarray
    pause: tuple[int, int] | None


def programme(
    library: Library,
    rng: np.random.Generator,
    drill: Drill = Drill.NONE,
    styles: dict[str, float] = STYLES,
) -> Programme:
    solo, paused = drill is Drill.SOLOS, drill is Drill.PAUSES
    styles = SOLO_STYLES if solo else styles
    rate = int(rng.choice(list(RATES), p=list(RATES.values())))
    style = str(rng.choice(list(styles), p=list(styles.values())))
    if library.styles.get(style) == []:  # too few to hold any out
        style = "sung" if style == "singing" else "speech"
    length = round(rate * (rng.uniform(5, 15) if rng.random() < 0.12 else rng.uniform(25, 45)))
    if solo or paused:
        length = round(rate * rng.uniform(4.5, 12))
    channels = 1 if rng.random() < (0.75 if style in VOICES else 0.1) else 2
    room = effects.room(library, rate, channels, rng)
    if style == "accompanied":
        band = _excerpt(library, pick(["band", "rendered", "classical"], rng), length, rate, rng)
        voice = _excerpt(library, pick(["sung", "sung", "prompts"], rng), length, rate, rng)
        sound = band + np.resize(voice, (len(band), 1)) * decibels(rng.uniform(-6, 6))
    else:
        sound = _excerpt(library, style, length, rate, rng)
    sound = _placed(sound, channels, rng)
    wetness = {"rendered": 0.9, **dict.fromkeys(VOICES, 0.4)}.get(style, 0.15)
    if rng.random() < wetness:
        sound += convolved(sound, room)[: len(sound)] * decibels(rng.uniform(-20, 6))
    if style in ("band", "rendered", "accompanied") and rng.random() < 0.3:
        sound = np.tanh(sound / rms(sound) * rng.uniform(0.2, 0.7))
    if rng.random() < 0.06:
        sound = _lossy(sound, rate, rng)
    elif rng.random() < 0.25:
        sound = convolved(sound, effects.low_pass(rate * rng.uniform(0.25, 0.45), rate))
    sound, pause = sound / rms(sound), None
    if (rng.random() < PAUSE_SHARE or paused) and not solo:
        sound, pause = _with_pause(sound, room, rate, rng)
    tone_db = rng.uniform(-55, -32) if pause or rng.random() < 0.6 else -75
    sound += effects.room_tone(len(sound), channels, rate, rng) * decibels(tone_db)
    return Programme(style, (0.02 * sound).astype(np.float32), rate, room, pause)


def _excerpt(
    library: Library, style: str, length: int, rate: int, rng: np.random.Generator
) -> np.ndarray:
    whole, own_rate = read(pick(library.styles[style], rng))
    octaves = rng.uniform(-0.3, 0.45) if style == "prompts" else rng.uniform(-0.33, 0.33)
    played_rate = own_rate * 2**octaves
    wanted = min(round(length * played_rate / rate), len(whole))
    first = rng.integers(len(whole) - wanted + 1)
    sound = soxr.resample(whole[first : first + wanted].astype(np.float32), played_rate, rate, "MQ")
    if played_rate < 0.6 * rate and rng.random() < 0.7:
        sound = _with_treble(sound, played_rate / 2, rate, rng)
    sound = convolved(sound, effects.colour(rate, 3, rng))
    return sound / rms(sound)


def _with_treble(
    sound: np.ndarray, top_hz: float, rate: int, rng: np.random.Generator
) -> np.ndarray:
    """Copies of the top band shifted up, so that no network learns that voices lack treble."""
    band = effects.low_pass(0.9 * top_hz, rate) - effects.low_pass(0.45 * top_hz, rate)
    upper = convolved(sound, band)[len(band) // 2 :][: len(sound)]
    turns = np.arange(len(sound))[:, None] * (top_hz / rate) * 2 * np.pi
    gain = decibels(rng.uniform(-10, 2))
    return sound + upper * (gain * (np.cos(0.9 * turns) / 2 + np.cos(1.35 * turns))).astype("f4")


def _placed(sound: np.ndarray, channels: int, rng: np.random.Generator) -> np.ndarray:
    if channels == 1:
        return sound[:, [rng.integers(sound.shape[1])]]
    if sound.shape[1] == 1:
        return sound * rng.uniform(0.7, 1, 2).astype(np.float32)
    middle, side = sound[:, :1] + sound[:, 1:], sound[:, :1] - sound[:, 1:]
    side *= float(rng.choice([-1, 1]) * rng.choice([1, rng.uniform(0.2, 1.5)]))
    return np.hstack([middle + side, middle - side]) / 2


def _lossy(sound: np.ndarray, rate: int, rng: np.random.Generator) -> np.ndarray:
    file, quality = io.BytesIO(), rng.uniform(0.4, 0.9)
    soundfile.write(
        file, sound / np.abs(sound).max(), rate, format="MP3", compression_level=quality
    )
    file.seek(0)
    return soundfile.read(file, dtype="float32", always_2d=True)[0]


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

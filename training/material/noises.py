"""One noise as a microphone in the room would hear it: samples × channels, at level 1."""

import numpy as np
import scipy
import soxr

from training.material import effects
from training.material.effects import add, convolved, faded, rms
from training.material.library import Library, pick, read, weighted
from training.material.programmes import excerpt, with_treble
from training.material.synthetic_noises import SYNTHETIC, breath
from training.material.tones import siren, tone

# What an audience does most, and the share of all noises that is drawn from here.
AUDIENCE = {
    "cough": 6, "throat-clearing": 2, "sneeze": 1.5, "click": 3, "chair-creak": 1.5,
    "cloth-velcro": 2, "wrapper-rustle": 1, "page-turn": 1, "object-drop": 1, "knock": 1,
    "door-creak": 0.7, "squeak": 0.7, "mic-bump": 0.5,
}  # fmt: skip
AUDIENCE_SHARE = 0.6
LASTING = {
    "phone": 3, "tone": 3, "siren": 2, "voices": 2, "cough": 2, "alarm-beep": 1.5, "birds": 1.5,
    "laughter": 1.5, "bell": 1.2, "wrapper-rustle": 1, "baby-cry": 0.7, "footsteps": 0.5,
    "clapping": 0.7, "dog-bark": 0.3, "car-horn": 0.3, "keys": 0.3,
}  # fmt: skip


def noise_kind(library: Library, rng: np.random.Generator) -> str:
    if rng.random() < AUDIENCE_SHARE:
        return weighted(AUDIENCE, rng)
    return pick([kind for kind in library.noises if kind not in ("murmur", "ring-tone")], rng)


def noise(
    library: Library, kind: str, room: np.ndarray, rate: int, rng: np.random.Generator
) -> np.ndarray:
    return in_room(dry_noise(library, kind, rate, rng), room, rate, rng, rng.uniform(1.2, 2.2))


def dry_noise(library: Library, kind: str, rate: int, rng: np.random.Generator) -> np.ndarray:
    if kind == "breath":
        return breath(rate, rng)
    if kind in SYNTHETIC and (kind not in library.noises or rng.random() < 0.55):
        dry = SYNTHETIC[kind](rate, rng)
    else:
        dry = _recorded(library, kind, rate, rng, rng.uniform(0.08, 0.65, 2))
    return convolved(dry, effects.colour(rate, 3.5, rng))


def lasting_noise(
    library: Library, kind: str, length: int, room: np.ndarray, rate: int, rng: np.random.Generator
) -> np.ndarray:
    """A noise that goes on, or comes again and again, for about `length` samples."""
    if kind == "voices":
        dry = excerpt(library, pick(["speech", "prompts", "narration"], rng), length, rate, rng)
        return in_room(faded(dry[:, :1], rate // 50, rate // 10), room, rate, rng, length / rate, 0)
    if kind == "tone":
        once = tone(np.ones((1, 1), "f4"), rate, rng, pick([2.2, 9], rng))[0]
    elif kind == "siren" and (kind not in library.noises or rng.random() < 0.6):
        once = siren(length, rate, rng)
    elif kind == "ring-tone":  # A phone's loudspeaker has no bass.
        once = _recorded(library, kind, rate, rng, rng.uniform(0.5, 3, 2))
        speaker = scipy.signal.butter(3, rng.uniform(350, 900), "high", output="sos", fs=rate)
        once = scipy.signal.sosfilt(speaker, once, axis=0).astype(np.float32)
    else:
        once = _recorded(library, kind, rate, rng, rng.uniform(0.5, 4, 2))
    once = _trimmed(convolved(once, effects.colour(rate, 3.5, rng)), 0.001, 0.999, 0)
    dry, start, gap_s = np.zeros((length, 1), np.float32), 0, rng.uniform(0, 0.6)
    exact = rng.random() < 0.4
    while start < length:
        again = once if exact else soxr.resample(once, rate * rng.uniform(0.96, 1.04), rate, "LQ")
        add(dry, again * (1 if exact else rng.uniform(0.5, 1)), start)
        start += len(again) + 1 + round(rate * gap_s * (1 if exact else rng.random()))
    return in_room(faded(dry, rate // 200, rate // 5), room, rate, rng, length / rate + 0.3)


def in_room(
    dry: np.ndarray,
    room: np.ndarray,
    rate: int,
    rng: np.random.Generator,
    longest_s: float,
    dry_share: float = 0.1,
) -> np.ndarray:
    channels = room.shape[1]
    wet = dry if rng.random() < dry_share else convolved(dry, room)
    fade = round(rate * rng.uniform(0.04, 0.15))
    wet = _trimmed(wet, 0.0002, 0.999, rate // 100, fade)[: round(rate * longest_s)]
    wet = faded(wet * rng.uniform(0.7, 1, channels), rate // 100, fade)
    return wet / np.float32(rms(wet))


def _trimmed(sound: np.ndarray, first: float, last: float, lead: int, tail: int = 0) -> np.ndarray:
    """The part between two shares of the energy, with `lead` samples before and `tail` after."""
    sound = np.pad(sound, ((lead, tail), (0, 0)))
    energy = np.cumsum(np.square(sound[:, 0], dtype=float))
    start, stop = np.searchsorted(energy, energy[-1] * np.array([first, last]))
    return sound[max(0, start - lead) : stop + 1 + tail]


def _recorded(
    library: Library, kind: str, rate: int, rng: np.random.Generator, reach_s: np.ndarray
) -> np.ndarray:
    """A loud moment of a clip, with `reach_s` before and after it, at another speed."""
    clip, own_rate = read(pick(library.noises.get(kind) or library.noises["cough"], rng))
    clip = clip.astype(np.float32).mean(axis=1, keepdims=True)
    step = own_rate // 50
    power = np.square(np.resize(clip, (len(clip) // step + 1, step)), dtype=float).sum(axis=1) ** 2
    peak = step * int(rng.choice(len(power), p=power / power.sum()))
    before, after = (own_rate * reach_s).astype(int)
    part = np.pad(clip, ((0, own_rate), (0, 0)))[max(0, peak - before) : peak + after]
    played_rate = own_rate * 2 ** rng.uniform(-0.55, 0.45)
    part = soxr.resample(part, played_rate, rate, "MQ")
    if kind == "cough" and rng.random() < 0.5:  # Most of the recorded coughs stop near 8 kHz.
        part = with_treble(part, min(8000 * played_rate / own_rate, 0.28 * rate), rate, rng)
    return faded(part / rms(part), rate // 500, rate // 12)

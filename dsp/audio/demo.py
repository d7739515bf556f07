"""A short piano piece with two coughs, a door and a phone in it, synthesised on the spot."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy

from dsp.audio.labels.files import Label
from dsp.audio.source import ArrayAudio

RATE = 44100  # The sample rate in hertz.
_LENGTH = 20 * RATE  # The demo's length in samples.
_STEP_S = 0.3  # The length of an eighth note. A bar has six.
_LEAD_IN_S = 0.15  # The silence before the first note.
_NOTE_S = 2.4  # The longest that a string rings.
# Four bars, played twice: the left hand's broken chord, and the tune as (step, steps, MIDI note).
_BARS = (
    ((48, 55, 64, 60, 64, 55), ((0, 3, 76), (3, 1, 74), (4, 2, 72))),
    ((45, 52, 60, 57, 60, 52), ((0, 2, 72), (2, 2, 76), (4, 2, 81))),
    ((41, 53, 60, 57, 60, 53), ((0, 3, 81), (3, 1, 79), (4, 2, 77))),
    ((43, 55, 62, 59, 62, 55), ((0, 2, 79), (2, 2, 71), (4, 2, 74))),
)
# The length of the pause before the last chord, in eighth notes, and that chord's MIDI notes.
_PAUSE_STEPS, _LAST_CHORD = 12, (36, 48, 55, 64, 72)


@dataclass(frozen=True)
class Demo:
    """The piece with and without its noises, and where the noises are."""

    noisy: ArrayAudio
    clean: ArrayAudio
    labels: list[Label]


def make_demo() -> Demo:
    """Twenty seconds of stereo sound, the same on every call."""
    rng = np.random.default_rng(7)
    room = _room(rng)
    clean = _reverberate(_piece(rng), room)[:, :_LENGTH]
    clean *= 0.45 / abs(clean).max()
    clean += 1e-4 * rng.standard_normal(clean.shape, np.float32)  # No hall is silent.
    clean *= _fade(_LENGTH, 0.01, 0.7)

    noisy, labels = clean.copy(), []
    for name, sound, start_s, pan, peak, band in (
        ("Cough", _cough(rng), 2.5, -0.5, 0.45, (None, None)),
        ("Door slam", _door(rng), 7.9, 0.6, 0.5, (None, None)),
        ("Phone", _phone(), 11.6, 0.3, 0.14, (1000.0, 9000.0)),
        ("Cough in the pause", _cough(rng), 16.2, 0.4, 0.2, (None, None)),
    ):
        heard = _reverberate(_panned(sound, pan), room)[:, : len(sound) + RATE // 5]
        heard *= _fade(heard.shape[1], 0.001, 0.2) * peak / abs(heard).max()
        _mix(noisy, heard, start_s)
        end_s = start_s + heard.shape[1] / RATE
        labels.append(Label(round(start_s - 0.03, 2), round(end_s + 0.01, 2), name, *band))
    return Demo(ArrayAudio(noisy.T.copy(), RATE), ArrayAudio(clean.T.copy(), RATE), labels)


def make_rehearsal() -> ArrayAudio:
    """The same piece without noises, a little slower, and lingering at the ends of its phrases."""
    rng = np.random.default_rng(8)
    played = _piece(rng, lambda step: 1.12 * step - 0.9 * np.sin(np.pi * step / 12), 23 * RATE)
    return _finished(played, rng, 0.4)


def make_notes() -> tuple[ArrayAudio, ArrayAudio]:
    """Two notes to morph: a piano's middle C, and a voice that sings “ah” on the G above it."""
    rng, t = np.random.default_rng(9), _times(_NOTE_S)
    pitch_hz = 392 * 2 ** (0.3 / 12 * np.minimum(t, 1) * np.sin(2 * np.pi * 5.5 * t))
    phase = 2 * np.pi * np.cumsum(pitch_hz, dtype=float) / RATE
    cords = np.sum([np.sin(n * phase) / n for n in range(1, 16)], axis=0)
    voice = _coloured(cords, ((400, 200, 0.6), (800, 120, 1.0), (1150, 120, 0.6), (2900, 250, 0.3)))
    struck, sung = (
        _finished(_panned(sound * _fade(len(t), rise_s, 0.5), 0), rng, 0.35)
        for sound, rise_s in ((_string(60, rng), 0.003), (voice, 0.12))
    )
    return struck, sung


def _finished(sound: np.ndarray, rng: np.random.Generator, peak: float) -> ArrayAudio:
    heard = _reverberate(sound, _room(rng))[:, : sound.shape[1]]
    heard *= peak / abs(heard).max()
    heard += 1e-4 * rng.standard_normal(heard.shape, np.float32)
    return ArrayAudio((heard * _fade(heard.shape[1], 0.001, 0.2)).T.copy(), RATE)


def _piece(
    rng: np.random.Generator, timing: Callable[[int], float] = float, length: int = _LENGTH
) -> np.ndarray:
    """`timing` turns a step of the score into the step at which it is played."""
    notes = []  # Each is its step, the steps that it is held, its MIDI note and its loudness.
    for bar, (chord, tune) in enumerate(_BARS * 2):
        notes += [(6 * bar + i, 6 - i, key, 0.4 if i else 0.65) for i, key in enumerate(chord)]
        notes += [(6 * bar + i, held, key, 1.0) for i, held, key in tune]
    notes += [(12 * len(_BARS) + _PAUSE_STEPS, 6, key, 0.55) for key in _LAST_CHORD]

    strings = {key: _string(key, rng) for key in sorted({note[2] for note in notes})}
    out = np.zeros((2, length), np.float32)
    for step, held, key, loudness in notes:
        sound = strings[key][: round((held * _STEP_S + 0.25) * RATE)]
        # A player never strikes twice alike, so the repeat is similar but no copy.
        sound = sound * _fade(len(sound), 0.003, 0.25) * (loudness * rng.uniform(0.85, 1.1))
        start_s = _LEAD_IN_S + timing(step) * _STEP_S + rng.uniform(-0.008, 0.008)
        _mix(out, _panned(sound, (key - 62) / 45), start_s)
    return out


def _string(key: int, rng: np.random.Generator) -> np.ndarray:
    """A struck piano note: stretched partials that beat slowly, the high ones dying first."""
    pitch_hz = 440 * 2 ** ((key - 69) / 12)
    t = _times(_NOTE_S)
    rows = t.reshape(-1, 16)
    slow = rows[:, :1]  # Envelopes need only one value in 16 samples.
    out = np.zeros_like(t)
    for n in range(1, min(20, int(8000 / pitch_hz)) + 1):
        hz = n * pitch_hz * (1 + 2e-4 * n * n) ** 0.5
        level = (0.15 + abs(float(np.sin(np.pi * n / 8)))) / n**1.5 / (1 + (hz / 3000) ** 2)
        decay = np.exp(-(0.7 + hz / 1100) * slow)
        beat = 0.8 + 0.2 * np.cos(rng.uniform(2, 7) * slow)
        envelope = level * decay * (0.5 + 0.5 * decay**4) * beat
        out += (envelope * np.sin(2 * np.pi * hz * rows)).ravel()
    hammer = _coloured(rng.standard_normal(RATE // 20), ((300, 500, 1.0),))
    out[: len(hammer)] += 0.04 * hammer * np.exp(-120 * t[: len(hammer)])
    return out


def _cough(rng: np.random.Generator) -> np.ndarray:
    """Two bursts of breath through a throat's resonances, each ending in a little voice."""
    t = _times(0.62)
    throat = ((520, 170, 1.0), (1450, 260, 0.7), (2500, 400, 0.45), (3900, 1100, 0.2))
    breath = _coloured(rng.standard_normal(len(t)), throat)
    pitch_hz = 230 - 260 * (t % 0.3) + 150 * rng.standard_normal(len(t))
    pulses = np.diff(np.floor(np.cumsum(pitch_hz) / RATE), prepend=0)
    voice = _coloured(pulses - pulses.mean(), ((380, 130, 1.0), (1250, 200, 0.3)))
    out = np.zeros_like(t)
    for start_s, level in ((0.0, 1.0), (0.3, 0.7)):
        out += level * breath * (_hit(t, start_s, 0.006, 0.035) + _hit(t, start_s, 0.05, 0.07) / 2)
        out += level * voice * 0.9 * _hit(t, start_s + 0.06, 0.03, 0.035)
    return out * _fade(len(t), 0.001, 0.05)


def _door(rng: np.random.Generator) -> np.ndarray:
    """The latch, the thud of the panel, and a rattle."""
    t = _times(0.45)
    wood = _coloured(rng.standard_normal(len(t)), ((80, 60, 1.0), (210, 120, 0.5), (700, 900, 0.1)))
    metal = _coloured(rng.standard_normal(len(t)), ((2300, 400, 1.0), (4600, 1500, 0.5)))
    out = wood * _hit(t, 0.03, 0.002, 0.08)
    out += 1.2 * np.sin(2 * np.pi * 62 * t) * _hit(t, 0.03, 0.004, 0.09)
    for start_s, level in ((0.0, 0.3), (0.03, 0.9), (0.085, 0.3), (0.13, 0.12)):
        out += level * metal * _hit(t, start_s, 0.0005, 0.01)
    return out * _fade(len(t), 0.001, 0.1)


def _phone() -> np.ndarray:
    """Two trills between two tones, from a small loudspeaker."""
    t = _times(0.95)
    phase = 2 * np.pi * np.cumsum(1480 + 170 * np.tanh(5 * np.sin(2 * np.pi * 16 * t))) / RATE
    tone = np.sin(phase) + 0.3 * np.sin(2 * phase) + 0.35 * np.sin(3 * phase)
    ring = _fade(round(0.4 * RATE), 0.01, 0.02)
    return tone * np.concatenate([ring, np.zeros(len(t) - 2 * len(ring)), ring])


def _room(rng: np.random.Generator) -> np.ndarray:
    """An impulse response for each ear: the direct sound, then a dark tail."""
    t = _times(1.0)
    tails = np.stack([_coloured(rng.standard_normal(len(t)), ((0, 2500, 1.0),)) for _ in "LR"])
    tails *= _hit(t, 0.015, 0.01, 0.16)
    tails *= 0.16 / np.linalg.norm(tails, axis=1, keepdims=True)
    tails[:, 0] = 1
    return tails


def _reverberate(sound: np.ndarray, room: np.ndarray) -> np.ndarray:
    size = scipy.fft.next_fast_len(sound.shape[1] + room.shape[1], real=True)
    return scipy.fft.irfft(
        scipy.fft.rfft(sound.astype(np.float32), size) * scipy.fft.rfft(room, size), size
    )


def _coloured(sound: np.ndarray, peaks: tuple[tuple[float, float, float], ...]) -> np.ndarray:
    """`sound` through resonances, each (centre Hz, half-width Hz, gain), at unit power."""
    hz = scipy.fft.rfftfreq(len(sound), 1 / RATE)
    gain = sum(level / (1 + ((hz - centre) / width) ** 2) for centre, width, level in peaks)
    out = scipy.fft.irfft(scipy.fft.rfft(sound) * gain, len(sound))
    return (out / out.std()).astype(np.float32)


def _hit(t: np.ndarray, start_s: float, rise_s: float, fall_s: float) -> np.ndarray:
    since = np.maximum(t - start_s, 0)
    return (1 - np.exp(-since / rise_s)) * np.exp(-since / fall_s)


def _fade(length: int, in_s: float, out_s: float) -> np.ndarray:
    t = np.arange(length, dtype=np.float32) / RATE
    return np.minimum(t / in_s, 1) * np.minimum(t[::-1] / out_s, 1) ** 2


def _panned(sound: np.ndarray, pan: float) -> np.ndarray:
    return np.sqrt(np.array([[1 - pan], [1 + pan]], np.float32) / 2) * sound


def _mix(into: np.ndarray, sound: np.ndarray, start_s: float) -> None:
    span = into[:, round(start_s * RATE) :][:, : sound.shape[1]]
    span += sound[:, : span.shape[1]]


def _times(seconds: float) -> np.ndarray:
    return np.arange(round(seconds * RATE), dtype=np.float32) / RATE

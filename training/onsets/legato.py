"""Lines whose notes run into each other, as a sampler's never do: bowed, blown and sung."""

import numpy as np
import scipy

CONTROL_RATE = 200
MOST_PARTIALS = 28


def wander(count: int, per_s: float, rng: np.random.Generator) -> np.ndarray:
    """A random curve at CONTROL_RATE, of about unit size."""
    places = np.arange(count) * per_s / CONTROL_RATE
    knots = rng.normal(size=int(places[-1]) + 2)
    return np.interp(places, np.arange(len(knots)), knots)


def contour(notes: np.ndarray, sung: bool, rng: np.random.Generator) -> tuple[np.ndarray, ...]:
    """At CONTROL_RATE: the gliding key, the vibrato in semitones, and the note that sounds."""
    times = np.arange(int((notes[-1, 0] + notes[-1, 1] + 0.5) * CONTROL_RATE)) / CONTROL_RATE
    which = np.maximum(np.searchsorted(notes[:, 0] + (0 if sung else 0.01), times) - 1, 0)
    keys = (notes[:, 2] + rng.normal(0, 0.14 if sung else 0.06, len(notes)))[which]
    glide = np.hanning(rng.integers(12, 36) if sung else rng.integers(3, 13))
    keys = scipy.ndimage.convolve1d(keys, glide / glide.sum(), mode="nearest")
    speed = rng.uniform(4.6, 7) + 0.35 * wander(len(times), 2, rng)
    depth = rng.uniform(0.15, 1.0) if sung else rng.choice([0.02, rng.uniform(0.05, 0.45)])
    depth *= np.clip(0.8 + 0.3 * wander(len(times), 1.5, rng), 0, 1.3)
    depth *= np.clip((times - notes[which, 0]) / rng.uniform(0.05, 0.4), 0.3, 1)
    vibrato = depth * np.sin(2 * np.pi * np.cumsum(speed) / CONTROL_RATE)
    return (
        keys,
        vibrato + rng.uniform(0.01, 0.12 if sung else 0.05) * wander(len(times), 9, rng),
        which,
    )


def play(notes: np.ndarray, sung: bool, rate: int, rng: np.random.Generator) -> np.ndarray:
    """Mono samples: partials under fixed resonances, with the noise of bow or breath."""
    keys, vibrato, which = contour(notes, sung, rng)
    count, hz = len(keys), 440 * 2 ** ((keys + vibrato - 69) / 12)
    level, scrape = _envelopes(notes, count, sung, rng)
    phase = np.cumsum(_at_rate(hz, rate) / rate, dtype=float)
    phase = (2 * np.pi * (phase % 1)).astype(np.float32)
    body = rng.normal(0, rng.uniform(2, 7), rng.integers(20, 130))
    slope, hollow, unrest = rng.uniform(0.6, 1.8), rng.random() < 0.25, rng.uniform(0.02, 0.3)
    sound, brightening = np.zeros(len(phase), np.float32), rng.uniform(0, 0.12)
    for order in range(1, min(MOST_PARTIALS, int(0.48 * rate / hz.min())) + 1):
        gain_db = np.interp(np.log2(order * hz), np.linspace(5, 13, len(body)), body)
        each_note = rng.normal(0, 5 if sung else 2.5, len(notes))[which]
        gain_db += scipy.ndimage.uniform_filter1d(each_note, 12)
        gain = 10 ** (gain_db / 20) * order**-slope * level ** (1 + brightening * min(order, 10))
        gain *= np.exp(unrest * min(order / 4, 1.5) * wander(count, rng.uniform(4, 30), rng))
        gain *= (order * hz < 0.48 * rate) * (0.1 if hollow and order in (2, 4) else 1)
        sound += _at_rate(gain, rate) * np.sin(order * phase + np.float32(rng.uniform(0, 6)))
    hiss = rng.standard_normal(len(sound), np.float32)
    hiss = scipy.signal.lfilter([1], [1, -rng.uniform(-0.3 if sung else 0.3, 0.95)], hiss)
    airy = level * 10 ** rng.uniform(-2.8, -1.2) * np.exp(0.4 * wander(count, 8, rng))
    return sound / sound.std() + hiss / hiss.std() * _at_rate(airy + scrape, rate)


def _envelopes(
    notes: np.ndarray, count: int, sung: bool, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """The level of the tone, and that of the noise with which some notes begin."""
    times, level, scrape = np.arange(count) / CONTROL_RATE, np.zeros(count), np.zeros(count)
    slowest_s, rough = rng.uniform(0.03, 0.16), 10 ** rng.uniform(-2.5, -0.8)
    last_end, last_key = -1.0, 0
    for start, length, key, velocity in notes:
        slurred = start - last_end < 0.015 and key != last_key and rng.random() < 0.8
        rise_s = 0.02 if slurred else rng.uniform(0.3, 1) * min(slowest_s, length)
        since = times - start
        if not slurred:  # the note before gives way
            level *= np.clip(-since / rng.uniform(0.02, 0.06), rng.uniform(0.05, 0.3), 1)
        shape = np.clip(since / rise_s, 0, 1) * np.exp(rng.normal(0, 0.35) * np.clip(since, 0, 2))
        shape *= np.exp(-np.maximum(since - length, 0) / rng.uniform(0.015, 0.06))
        level = np.maximum(level, shape * (velocity / 90) ** 1.5)
        level *= 1 - rng.uniform(0, 0.6) * np.exp(-((since / 0.02) ** 2))
        if not (sung and slurred):
            lead_s, width_s = (0.04, 0.035) if sung else (-0.02, 0.02)
            size = rng.random() ** 2 * (0.3 if sung else rough)
            scrape += size * np.exp(-(((since + lead_s) / width_s) ** 2))
        last_end, last_key = start + length, key
    return level * np.exp(0.13 * wander(count, 5, rng)), scrape


def _at_rate(curve: np.ndarray, rate: int) -> np.ndarray:
    curve, ramp = (
        curve.astype(np.float32),
        np.linspace(0, 1, rate // CONTROL_RATE, False, dtype="f4"),
    )
    return (curve[:-1, None] + np.diff(curve)[:, None] * ramp).ravel()

"""Small seeded signals whose clean version is known."""

import numpy as np
from scipy import signal

from dsp import ArrayAudio, Region, Settings, repair_regions
from dsp.repair.paint.shapes import Box

RATE = 16000


def melody(seconds=8.0, rate=RATE, pitches=(220, 277, 330, 440), seed=0):
    """Half-second notes that repeat in pitch but not in phase, as an instrument's do."""
    rng, times = np.random.default_rng(seed), np.arange(rate // 2) / rate
    notes = [
        sum(
            np.sin(2 * np.pi * pitches[n % len(pitches)] * k * times + rng.uniform(0, 7)) / k
            for k in range(1, 6)
        )
        * np.hanning(len(times)) ** 0.5
        for n in range(round(2 * seconds))
    ]
    return (0.1 * np.concatenate(notes)).astype(np.float32)[:, None]


def with_burst(clean, start_s=3.0, end_s=3.4, rate=RATE, level=0.1, seed=1):
    noisy, span = clean.copy(), slice(round(start_s * rate), round(end_s * rate))
    noisy[span] += np.random.default_rng(seed).normal(0, level, noisy[span].shape)
    return noisy


def applause(seconds, rate=RATE, people=40):
    """Each person claps at their own pace, with their own colour, in a hall."""
    rng, length = np.random.default_rng(4), round(seconds * rate)
    dry, decay = np.zeros(length), np.exp(-np.arange(rate // 30) / (0.004 * rate))
    for _ in range(people):
        band = signal.butter(1, rng.uniform(700, 1800) * np.array([0.7, 1.6]), "band", fs=rate)
        for start in np.cumsum(rng.uniform(0.2, 0.33, 5 * round(seconds))) - 0.2:
            clap = signal.lfilter(*band, rng.normal(size=len(decay)) * decay) * rng.lognormal()
            place = dry[round(start * rate) :][: len(clap)]
            place += clap[: len(place)]
    hall = rng.normal(size=rate) * np.geomspace(0.02, 2e-5, rate)
    wet = dry + signal.fftconvolve(dry, hall)[:length]
    return (0.08 * wet / wet.std()).astype(np.float32)[:, None]


def with_pause(music, start_s=4.0, length_s=4.0):
    """The music stops for a while. A dull room tone, different on each channel, lies under all."""
    gap = np.zeros((round(length_s * RATE), music.shape[1]))
    sound = np.insert(music, round(start_s * RATE), gap, axis=0)
    white = np.random.default_rng(5).normal(0, 2e-4, sound.shape)
    return (sound + signal.lfilter([1], [1, -0.8], white, axis=0)).astype(np.float32)


def octave_errors_db(clean, result, start_s, end_s, rate=RATE):
    """The level of `result` over that of `clean`, in octaves from 250 Hz and tenths of a second."""
    part = slice(round(start_s * rate), round(end_s * rate))
    truth, got = (
        signal.spectrogram(sound[part].T, rate, "hann", rate // 10)[2].sum(axis=0)
        for sound in (clean, result)
    )
    edges = [25, 50, 100, 200, 400, 800]
    return 10 * np.log10(np.add.reduceat(got, edges)[:-1] / np.add.reduceat(truth, edges)[:-1])


def span(start_s, end_s, *band, **settings):
    return Region((Box(start_s, end_s, *band),), Settings(**settings))


def repaired(samples, *regions, rate=RATE):
    return repair_regions(ArrayAudio(samples, rate), regions).read(0, len(samples))


def gain_db(clean, before, after):
    """How far the error against `clean` fell."""
    return 10 * np.log10(np.sum((before - clean) ** 2) / (np.sum((after - clean) ** 2) + 1e-30))


def mains(length, hertz=50.1, orders=range(1, 12), rate=RATE, level=0.004):
    """Hum that wanders by 0.03 Hz."""
    times = np.arange(length) / rate
    phase = 2 * np.pi * np.cumsum(hertz + 0.03 * np.sin(times / 2)) / rate
    return level * sum(np.sin(k * phase + k * k) / k**0.5 for k in orders)[:, None]


def crackle(shape, per_s=20, rate=RATE, level=0.4):
    rng = np.random.default_rng(2)
    ticks = (rng.random(shape) < per_s / rate) * rng.laplace(0, level, shape)
    return signal.lfilter([1, -0.5, 0.2], 1, ticks, axis=0)


def played(seconds=6.0):
    """Stereo notes that are struck at different strengths, after a second of faint room tone."""
    notes = melody(seconds, pitches=(220, 277, 330, 440, 392))
    strengths = np.random.default_rng(3).uniform(0.6, 1, len(notes) // (RATE // 2))
    notes *= (strengths.repeat(RATE // 2) * np.resize(np.linspace(1, 0.4, RATE // 2), len(notes)))[
        :, None
    ]
    return with_pause(np.c_[notes, 0.7 * np.roll(notes, 5)], 0, 1)

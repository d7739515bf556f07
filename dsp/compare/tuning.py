"""How far a recording is from concert pitch, as a whole and from moment to moment."""

from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np
import scipy

from dsp.audio.analyses import once_per_sound
from dsp.audio.mono import Mono
from dsp.audio.source import Audio
from dsp.transforms.chroma import magnitudes

# The seconds of each spectrum, and the most spectra, from which the overall tuning is measured.
WINDOW_S, MOST_FRAMES = 0.3, 200
# The band of the peaks that count, in Hz. Lower ones are too coarse, and higher ones are stretched.
LOW_HZ, HIGH_HZ = 130.0, 2000.0
# The drift is measured in every so many frames, and smoothed over about these seconds each way.
EVERY, SMOOTHING_S = 8, 2.0
# The weight of the overall tuning beside the present one. It decides in talk and in silence.
PULL = 0.25
# The drift, in semitones, at which the next semitone of the scale takes over.
WRAP_SEMITONES = 0.65


def tuning_offset(audio: Audio) -> float:
    """Semitones above the nearest scale with A at 440 Hz, from -0.5 to 0.5.

    It is the circular mean of the pitches of spectral peaks, in frames spread over the sound.
    """
    return float(np.angle(_mean_phasor(audio)) / (2 * np.pi))


def with_drift(
    audio: Audio, blocks: Iterable[tuple[np.ndarray, np.ndarray]], bin_hz: float, frame_rate: float
) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """Each of `blocks`, followed by each frame's semitones above the `tuning_offset` of `audio`.

    A block is some seconds of frames and their magnitudes. The drift is known only within a
    semitone: where singers sink on and on, it jumps back by one.
    """
    overall, wraps = _mean_phasor(audio), 0.0
    spread, held, sums = SMOOTHING_S * frame_rate / EVERY, None, [np.zeros((2, 0))] * 2
    for block in chain(blocks, [None]):
        sums = [*sums[-2:], _phasors(block[1][::EVERY], bin_hz) if block else np.zeros((2, 0))]
        if held:
            smooth = scipy.ndimage.gaussian_filter1d(np.hstack(sums), spread, mode="constant")
            phasors, weights = smooth[:, sums[0].shape[1] :][:, : sums[1].shape[1]]
            turns = np.angle((phasors / (weights + 1e-12) + PULL * overall) * overall.conjugate())
            drift = turns / (2 * np.pi)
            for index, semitones in enumerate(drift.tolist()):
                semitones += round(wraps - semitones)
                drift[index] = wraps = semitones - round(semitones) * (
                    abs(semitones) > WRAP_SEMITONES
                )
            yield *held, np.repeat(drift, EVERY)[: len(held[0])]
        held = block


@once_per_sound
def _mean_phasor(audio: Audio) -> complex:
    """Its angle is the tuning, and its length, up to 1, says how well the peaks agree on it."""
    size = scipy.fft.next_fast_len(max(16, round(WINDOW_S * audio.rate)), real=True)
    count = min(MOST_FRAMES, audio.length // size + 1)
    mono, total = Mono(audio), np.zeros(2, complex)
    for start in np.linspace(0, max(0, audio.length - size), count).astype(int).tolist():
        spectrum = magnitudes(mono.read(start, start + size).T)
        total += _phasors(spectrum, audio.rate / size)[:, 0]
    return complex(total[0] / total[1]) if total[1] else 1e-6


def _phasors(spectra: np.ndarray, bin_hz: float) -> np.ndarray:
    """2 × frames: the sum of the peaks as turns of a semitone, and the sum of their weights."""
    low, high = round(LOW_HZ / bin_hz), round(HIGH_HZ / bin_hz)
    level, sums = np.log(spectra[:, low:high] + 1e-9), np.zeros((2, len(spectra)), complex)
    if level.shape[1] < 3:
        return sums
    before, here, after = level[:, :-2], level[:, 1:-1], level[:, 2:]
    floor = np.median(level, axis=1, keepdims=True) + 2
    frames, bins = peaks = np.nonzero((here > before) & (here > after) & (here > floor))
    before, here, after = (side[peaks].astype(float) for side in (before, here, after))
    hz = (low + 1 + bins + 0.5 * (before - after) / (before - 2 * here + after)) * bin_hz
    np.add.at(sums[0], frames, np.exp(here / 2 + 2j * np.pi * 12 * np.log2(hz / 440)))
    np.add.at(sums[1], frames, np.exp(here / 2))
    return sums

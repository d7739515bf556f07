"""Quality measures for an estimate against the clean signal (arrays of samples x channels)."""

from collections.abc import Iterable

import numpy as np
from scipy import signal

# The highest SDR that is counted, so that one perfect case cannot carry a mean.
SDR_CAP_DB = 40.0
# The band error ignores what lies this far below the loudest band.
BAND_FLOOR_DB = 60.0
# A repair must change no sample that lies further than this from the paint.
UNTOUCHED_BEYOND_S = 0.25


def level_db(sound: np.ndarray, reference: np.ndarray) -> float:
    """How much louder `sound` is than `reference`, by their RMS levels."""
    above, below = (np.sqrt(np.mean(samples**2)) + 1e-12 for samples in (sound, reference))
    return float(20 * np.log10(above / below))


def sdr(clean: np.ndarray, estimate: np.ndarray) -> float:
    """Plain signal-to-distortion ratio in dB: no gain or filter is forgiven."""
    energy = np.sum(clean**2)
    error = np.sum((clean - estimate) ** 2) + energy * 10 ** (-SDR_CAP_DB / 10)
    return float(10 * np.log10(energy / error))


def scale_invariant_sdr(clean: np.ndarray, estimate: np.ndarray) -> float:
    """SDR with the overall gain forgiven, so that turning the mixture down earns nothing."""
    return sdr(clean * np.sum(clean * estimate) / np.sum(clean**2), estimate)


def band_error(clean: np.ndarray, estimate: np.ndarray, rate: int) -> float:
    """Mean level difference in dB over third-octave bands and 23 ms frames.

    SDR follows the loud low notes. This also sees hiss left above them, and holes cut in them.
    """
    size = 1 << round(np.log2(0.023 * rate))
    edges = np.unique(np.round(100 * 2 ** (np.arange(23) / 3) * size / rate).astype(int))
    edges = edges[edges <= size // 2]

    def bands(samples: np.ndarray) -> np.ndarray:
        power = (np.abs(signal.stft(samples.T, nperseg=size)[2]) ** 2).sum(0)
        return np.add.reduceat(power, edges)[:-1]

    truth, got = bands(clean), bands(estimate)
    floor = truth.max() * 10 ** (-BAND_FLOOR_DB / 10)
    return float(np.mean(np.abs(10 * np.log10((got + floor) / (truth + floor)))))


def level_errors(clean: np.ndarray, estimate: np.ndarray, rate: int) -> tuple[float, float]:
    """The worst excess (a ghost) and lack (a hole), in dB, over octaves and 0.1 s frames.

    For pauses: room tone cannot be recovered sample by sample, but its level can.
    """
    edges = [round(0.1 * hz) for hz in (250, 500, 1000, 2000, 4000, 8000) if hz <= rate / 2]

    def bands(samples: np.ndarray) -> np.ndarray:
        spectra = signal.stft(samples.T, nperseg=rate // 10, boundary=None, padded=False)[2]
        return np.add.reduceat((np.abs(spectra) ** 2).sum(0), edges)[:-1] + 1e-20

    difference = 10 * np.log10(bands(estimate) / bands(clean))
    return float(difference.max()), float(-difference.min())


def opinion_score(clean: np.ndarray, estimate: np.ndarray, rate: int) -> float:
    """Listeners' mean opinion, from 1 to 5 (no audible change), as Zimtohrli predicts it."""
    import zimtohrli  # Only the `benchmarks` extra installs it.

    pair = [
        signal.resample_poly(x, 48000, rate).T.astype("f4", order="C") for x in (clean, estimate)
    ]
    return float(np.mean([zimtohrli.mos_from_signals(a, b) for a, b in zip(*pair, strict=True)]))


def onset_f_measure(truth: np.ndarray, found: np.ndarray, window_s: float = 0.05) -> float:
    """Each true onset may claim one found onset within `window_s`."""
    free, hits = sorted(found), 0
    for time in sorted(truth):
        near = next((t for t in free if abs(t - time) <= window_s), None)
        if near is not None:
            free.remove(near)
            hits += 1
    return 2 * hits / (len(truth) + len(found))


def is_found(energy: np.ndarray, flagged: np.ndarray) -> bool:
    """Whether four fifths of a noise's energy lie in the flagged samples."""
    return bool(energy[flagged].sum() >= 0.8 * energy.sum())


def changed_outside(
    mix: np.ndarray, result: np.ndarray, spans: Iterable[slice], rate: int
) -> np.ndarray:
    """For each sample well away from the painted spans, whether the repair changed it."""
    outside, margin = np.ones(len(mix), bool), int(UNTOUCHED_BEYOND_S * rate)
    for span in spans:
        outside[max(0, span.start - margin) : span.stop + margin] = False
    return result[outside] != mix[outside].astype("f4")

"""Novelty curves, which rise where a note begins. Recordings are read a few seconds at a time."""

from collections.abc import Iterator

import numpy as np
import scipy
import soxr
from numpy.lib.stride_tricks import sliding_window_view

from dsp.audio.mono import Mono
from dsp.audio.source import Audio
from dsp.progress import Progress, no_progress, part
from dsp.transforms.stft import hann

RATE = 22050
READ_S = 4  # How much of the recording is read at once.
# The number of frames that are transformed at once, few enough to stay in the processor's cache.
BATCH = 128

FLUX_WINDOW, FLUX_HOP = 1024, 128  # The flux's window and hop, in samples.
FLUX_RATE = RATE / FLUX_HOP
# The number of frames between the two spectra that are compared.
FLUX_LAG = 3
# The number of earlier frames that a band must exceed, so that beating and noise do not count.
FLUX_MEMORY = 6
BANDS_PER_OCTAVE = 24  # The resolution in frequency, which is a quarter tone.
LOWEST_HZ, HIGHEST_HZ = 40.0, 10_000.0  # The range of frequencies in which growth is measured.
# A band hardly counts if it is weaker than this share of the level nearby.
FLOOR = 0.003
# The level nearby is measured in steps of this length, over this many of them. The onset network
# learned with these two and the next, so changing them means training it again.
LEVEL_STEP_S, LEVEL_SPAN = 0.25, 17
# Its least value, as a share of the loudest moment's, so that pauses are not turned up further.
QUIETEST = 0.03


def phase_novelty(
    audio: Audio,
    *,
    window: int = 1024,
    hop: int = 64,
    reach: int = 40,
    normalise: bool = True,
    progress: Progress = no_progress,
) -> np.ndarray:
    """Σₖ |φ″(n, k)|, at `RATE / hop` values a second (Müller, 2015, section 6.1.3).

    The average over ±`reach` values is taken off. As in the book's code, value n comes from
    frames n to n + 2, and the last two are zero.
    """
    from dsp.compare.onsets.phase_bend import phase_bends  # numba is slow to import.

    phase, step = np.zeros((2, window // 2 + 1), np.float32)
    batches = _spectra(audio, window, hop, progress)
    sums = np.concatenate([phase_bends(spectra, phase, step) for spectra in batches])
    novelty = np.concatenate([sums, np.zeros(2)])[2:]
    if reach:
        novelty = np.maximum(novelty - local_average(novelty, reach), 0)
    return scaled(novelty) if normalise else novelty


def flux_novelty(audio: Audio, *, progress: Progress = no_progress) -> np.ndarray:
    """The mean growth of quarter-tone bands in nepers, at `FLUX_RATE` values a second.

    A band must outgrow its neighbours too, which hides vibrato (Böck and Widmer, 2013).
    The recording's level does not matter.
    """
    levels = nearby_levels(audio, part(progress, 0, 0.15))
    moments = (np.arange(len(levels)) + 0.5) * LEVEL_STEP_S * FLUX_RATE
    bands, history = _bands(), FLUX_LAG + FLUX_MEMORY - 1
    before = np.zeros((history, bands.shape[1]), np.float32)
    curves, done = [], 0
    for spectra in _spectra(audio, FLUX_WINDOW, FLUX_HOP, part(progress, 0.15, 1)):
        count, now = len(spectra), np.abs(spectra) @ bands
        level = np.interp(done + np.arange(count), moments, levels)
        floor = (FLOOR * level).astype(np.float32)[:, None]
        spread = np.concatenate([before, scipy.ndimage.maximum_filter1d(now, 3, axis=1)])
        past = np.maximum.reduce([spread[back : back + count] for back in range(FLUX_MEMORY)])
        curves.append(np.log(np.maximum((now + floor) / (past + floor), 1)).mean(axis=1))
        before, done = spread[-history:], done + count
    novelty = np.concatenate(curves)
    novelty[-(FLUX_WINDOW // 2 // FLUX_HOP) :] = 0  # The cut at the end is no note.
    return novelty


def local_average(curve: np.ndarray, reach: int) -> np.ndarray:
    """The mean over ±`reach` values, with zeros beyond the ends."""
    return scipy.ndimage.uniform_filter1d(curve, 2 * reach + 1, mode="constant")


def scaled(curve: np.ndarray) -> np.ndarray:
    """`curve` with its highest value at 1, unless it is all zero."""
    return curve / (curve.max(initial=0) or 1)


def nearby_levels(audio: Audio, progress: Progress) -> np.ndarray:
    """For each `LEVEL_STEP_S`, about the highest RMS level of the seconds around it."""
    mono, step, powers = Mono(audio), round(LEVEL_STEP_S * audio.rate) or 1, []
    for start in range(0, max(audio.length, 1), step):
        progress(start / max(audio.length, 1))
        powers.append(mono.read(start, start + step).var(dtype=np.float64))
    levels = scipy.ndimage.maximum_filter1d(np.sqrt(powers), LEVEL_SPAN)
    levels = scipy.ndimage.uniform_filter1d(levels, LEVEL_SPAN // 2)
    return np.maximum(levels, max(QUIETEST * levels.max(), 1e-9))


def _bands() -> np.ndarray:
    """Bins × bands: triangles, a bin apart at least, that give about a partial's amplitude."""
    steps = np.arange(np.log2(LOWEST_HZ), np.log2(HIGHEST_HZ), 1 / BANDS_PER_OCTAVE)
    centres = np.unique(np.rint(2**steps * FLUX_WINDOW / RATE))
    bins = np.arange(FLUX_WINDOW // 2 + 1)
    bands = np.array([np.interp(bins, at, (0, 1, 0)) for at in sliding_window_view(centres, 3)])
    return (bands.T * 4 / FLUX_WINDOW).astype(np.float32)


def _spectra(audio: Audio, window: int, hop: int, progress: Progress) -> Iterator[np.ndarray]:
    """Batches of frames × bins of the mono mix at `RATE`; frame n is centred on sample n·hop."""
    resampler = soxr.ResampleStream(audio.rate, RATE, 1) if audio.rate != RATE else None
    waiting = margin = np.zeros(window // 2, np.float32)
    for start in range(0, max(audio.length, 1), READ_S * audio.rate):
        progress(start / max(audio.length, 1))
        stop = min(start + READ_S * audio.rate, audio.length)
        samples, last = Mono(audio).read(start, stop)[:, 0], stop == audio.length
        if resampler:
            samples = resampler.resample_chunk(samples, last)
        waiting = np.concatenate([waiting, samples, margin if last else margin[:0]])
        if len(waiting) >= window:
            frames = sliding_window_view(waiting, window)[::hop]
            for first in range(0, len(frames), BATCH):
                yield scipy.fft.rfft(frames[first : first + BATCH] * hann(window))
            waiting = waiting[len(frames) * hop :]
    progress(1.0)

"""What the onset network is shown: level, fine pitch and breaks in the phase, at each semitone."""

from collections.abc import Iterator

import numpy as np
import scipy

from dsp.audio.source import Audio
from dsp.compare.onsets.novelty import LEVEL_STEP_S, nearby_levels
from dsp.progress import Progress, part
from dsp.transforms.chroma import bin_pitches, frame_blocks
from dsp.transforms.stft import hann

VERSION = 1  # Raise this whenever the features change, since the network must then learn again.
# The network learned with all of these, so changing any needs retraining.
RATE, HOP = 16000, 160  # The sample rate of the analysis in hertz, and its hop in samples.
FRAME_RATE = RATE // HOP // 2  # A frame holds two hops.
LONG, MIDDLE, SHORT = 2048, 768, 320  # The lengths of the three windows, in samples.
LOWEST, PITCHES = 31, 88  # The lowest MIDI note, and the number of notes.
FEATURES = 9  # The number of values for each note in each frame.
FLOOR = 0.002  # The share of the level nearby below which a band hardly counts.


def feature_blocks(audio: Audio, tuning: float, progress: Progress) -> Iterator[np.ndarray]:
    """Blocks of frames × PITCHES × FEATURES, from 0 to about 2, whatever the recording's level.

    Three are the thirds of the semitone in a long window, which show a change of pitch. The
    rest come for both hops of the frame: the level in a middling and in a short window, and how
    far the spectrum is from where steady partials would have turned to.
    """
    levels = nearby_levels(audio, part(progress, 0, 0.05))
    moments = (np.arange(len(levels)) + 0.5) * LEVEL_STEP_S * FRAME_RATE
    fine, middle, short = _bands(LONG, tuning, 3), _bands(MIDDLE, tuning), _bands(SHORT, tuning)
    before, done = np.zeros((2, MIDDLE // 2 + 1), np.complex64), 0
    for frames in frame_blocks(audio, RATE, LONG, HOP, part(progress, 0.05, 1)):
        frames = np.concatenate([frames, frames[-1:]]) if len(frames) % 2 else frames
        count, spectra = len(frames) // 2, np.concatenate([before, _spectra(frames, MIDDLE)])
        sizes, before = np.abs(spectra), spectra[-2:]
        turned = spectra[1:-1] ** 2 * spectra[:-2].conj() / (sizes[1:-1] * sizes[:-2] + 1e-20)
        quick = (
            sizes[2:] @ middle,
            np.abs(_spectra(frames, SHORT)) @ short,
            np.abs(spectra[2:] - turned) @ middle,
        )
        features = np.dstack(
            [(np.abs(_spectra(frames[::2], LONG)) @ fine).reshape(count, PITCHES, 3)]
            + [feature[hop::2] for feature in quick for hop in (0, 1)]
        )
        floor = FLOOR * np.interp(done + np.arange(count), moments, levels).astype(np.float32)
        yield np.log(1 + features / floor[:, None, None]) / 3
        done += count


def _spectra(frames: np.ndarray, size: int) -> np.ndarray:
    middle = frames[:, (LONG - size) // 2 : (LONG + size) // 2]
    return scipy.fft.rfft(middle * (hann(size) * (4 / size)), overwrite_x=True)


def _bands(size: int, tuning: float, each: int = 1) -> np.ndarray:
    """Bins × bands: `each` triangles to the semitone, and none narrower than a bin."""
    pitches = bin_pitches(size, RATE)[1:, None] - tuning
    centres = LOWEST + (np.arange(PITCHES * each) - (each - 1) / 2) / each
    widths = np.maximum(np.gradient(pitches, axis=0), 1 / each)
    weights = np.maximum(0, 1 - np.abs(pitches - centres) / widths)
    return np.pad(weights / np.sqrt(weights.sum(axis=0) + 0.1), ((1, 0), (0, 0))).astype(np.float32)

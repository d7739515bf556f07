"""How far a recording is from concert pitch."""

import numpy as np
import scipy

from dsp.audio.analyses import once_per_sound
from dsp.audio.mono import Mono
from dsp.audio.source import Audio
from dsp.transforms.chroma import magnitudes

# A longer window is finer, but blurs vibrato; more frames are slower.
WINDOW_S, MOST_FRAMES = 0.3, 200
# Lower peaks are too coarse, and higher ones are stretched partials.
LOW_HZ, HIGH_HZ = 130.0, 2000.0


@once_per_sound
def tuning_offset(audio: Audio) -> float:
    """Semitones above the nearest scale with A at 440 Hz, from -0.5 to 0.5.

    It is the circular mean of the pitches of spectral peaks, in frames spread over the sound.
    """
    size = scipy.fft.next_fast_len(max(16, round(WINDOW_S * audio.rate)), real=True)
    count = min(MOST_FRAMES, audio.length // size + 1)
    low, high = (round(hz * size / audio.rate) for hz in (LOW_HZ, HIGH_HZ))
    mono, total = Mono(audio), 0j
    for start in np.linspace(0, max(0, audio.length - size), count).astype(int).tolist():
        frame = mono.read(start, start + size)[:, 0]
        level = np.log(magnitudes(frame[None])[0, low:high].astype(float) + 1e-9)
        if len(level) < 3:
            break
        before, here, after = level[:-2], level[1:-1], level[2:]
        peaks = np.flatnonzero((here > before) & (here > after) & (here > np.median(level) + 2))
        before, here, after = before[peaks], here[peaks], after[peaks]
        bins = low + 1 + peaks + 0.5 * (before - after) / (before - 2 * here + after)
        pitches = 12 * np.log2(bins * audio.rate / size / 440)
        total += np.sum(np.exp(here / 2 + 2j * np.pi * pitches))
    return float(np.angle(total) / (2 * np.pi))

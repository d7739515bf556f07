"""Takes out ticks that last too long for a click: mouth clicks, and the step of a skipped buffer.

A tick stands out of the treble on both sides, and leaves nothing behind. An attack rings on.
"""

import numpy as np

from dsp.audio.spans import Span
from dsp.restoration.dropouts import runs_of
from dsp.restoration.treble import ShortSpectra, beside

# A tick is sought above each of these frequencies, in Hz. Quiet steps show only in the second.
ABOVE_HZ = (1100, 4500)
# How long a tick may last before and after its peak, in seconds.
RISE_S, RING_S = 0.004, 0.008
# The length of each side, in seconds. It holds a whole period of the lowest voice.
SIDE_S = 0.022
# How far a tick stands over the loudest moment of its sides, in dB.
HEIGHT_DB = 12.0
# A tick is not heard if its slope is this far below that of the sound around it, in dB.
FAINTEST_DB = -25.0
# A tick has at least this share of its energy within this many seconds of its peak. A consonant
# has less. One that is louder than the sound has it within the shorter time, or it may be a drum.
BRIEF_SHARE, BRIEF_S, LOUD_BRIEF_S = 0.85, 0.002, 0.001
# After an attack, some bands have this many times their former power, and at least this share of
# the attack's own.
RISEN, LEFT_BEHIND = 6.0, 0.003
# Within a tick, a band is turned down if it has this many times the peak power of its sides.
EXCESS = 2.0


def remove_ticks(
    samples: np.ndarray,
    spectra: ShortSpectra,
    height_db: float = HEIGHT_DB,
    within: Span | None = None,
) -> list[Span]:
    """Mend `samples` in place, and return the spans that have changed."""
    rise, ring, side = map(spectra.frames, (RISE_S, RING_S, SIDE_S))
    power, heights = spectra.power, np.zeros(len(spectra.power))
    faintest = power.sum() / len(power) * 10 ** (FAINTEST_DB / 10)
    for hertz in ABOVE_HZ:
        level = power @ (spectra.lowest_hz > hertz).astype(np.float32)
        sides = np.maximum(
            beside(level, -rise, -rise - side, np.maximum),
            beside(level, ring, ring + side, np.maximum),
        )
        heights += level * (level > np.maximum(sides * 10 ** (height_db / 10), faintest))
    mended: list[Span] = []
    for first, last in runs_of(heights > 0).tolist():
        peak = first + int(heights[first:last].argmax())
        place = peak * spectra.hop
        if (mended and place < mended[-1][1]) or (within and not within[0] <= place < within[1]):
            continue
        around = power[peak - rise - side : peak + ring + side]
        before, own, after = np.split(around, [side, -side])
        usual = np.sqrt(before.mean(axis=0)) * np.sqrt(after.mean(axis=0))
        hit = (own > EXCESS * np.maximum(before.max(axis=0), after.max(axis=0))).any(axis=0)
        gains = np.where(hit & (own > EXCESS * usual), usual / own, 1)
        if within or not _is_music(before, own * (1 - gains), after, spectra):
            gains[:, 0] = 1  # So short a window cannot measure the bass.
            mended.append(spectra.scale(samples, peak - rise, gains))
    return mended


def _is_music(
    before: np.ndarray, tick: np.ndarray, after: np.ndarray, spectra: ShortSpectra
) -> bool:
    """Whether a `tick` is an attack or a consonant. Each argument is a power, frames × bands."""
    peak, power = spectra.frames(RISE_S), (tick @ spectra.weights).max()
    is_loud = power > spectra.power.mean(axis=0) @ spectra.weights
    brief = spectra.frames(LOUD_BRIEF_S if is_loud else BRIEF_S)
    risen = np.maximum(
        after[: spectra.frames(RING_S)].mean(axis=0) - RISEN * before.mean(axis=0), 0
    )
    return bool(
        tick[peak - brief : peak + brief + 1].sum() < BRIEF_SHARE * tick.sum()
        or risen @ spectra.weights > LEFT_BEHIND * power
        or (tick[:, 0].max() * spectra.weights[0] > power / 2 and is_loud)
    )

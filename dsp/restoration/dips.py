"""Turns the treble up again where a tape lifted off the head for a moment.

Only the treble falls in such a dip, all of it at once, and the same sound goes on afterwards. The
gap between two notes or syllables fails at least one of those tests.
"""

import numpy as np

from dsp.audio.spans import Span
from dsp.restoration.dropouts import runs_of
from dsp.restoration.treble import ShortSpectra, beside
from dsp.transforms.smoothing import box_smoothed

# Dips are sought between these frequencies, in Hz, in bands within this many dB of the loudest.
TREBLE_HZ, RANGE_DB = (1100, 12000), 40.0
# The half-lengths that are tried, in seconds. Anything longer may be a consonant.
REACHES_S = (0.006, 0.011, 0.02)
# The length of each side, in seconds. It holds a whole period of the lowest voice.
SIDE_S = 0.022
# How far a dip lies under the quietest moment of its sides, in dB.
DEPTH_DB = 5.0
# The most that the treble may be turned up, in dB. More would raise the player's own hiss.
MOST_GAIN_DB = 24.0
# What tells a dip from the music, each as a share of its depth: the most that the two sides may
# differ from band to band and in level, that a side may waver, that the bass may move, and that any
# treble band may fall short. They hold for a dip that is `USUAL_S` wide at half its depth; a wider
# one gets less, down to two fifths.
TOLERANCES, USUAL_S = np.array([0.6, 0.5, 0.32, 0.34, 0.8]), 0.009
# Tight paint speaks for a dip, so the tolerances are this many times wider under it.
UNDER_PAINT = 2.0


def remove_dips(
    samples: np.ndarray,
    spectra: ShortSpectra,
    depth_db: float = DEPTH_DB,
    within: Span | None = None,
    lenience: float = 1.0,
) -> list[Span]:
    """Mend `samples` in place, and return the spans that have changed."""
    means = spectra.power.mean(axis=0)
    treble = (spectra.lowest_hz > TREBLE_HZ[0]) & (spectra.lowest_hz < TREBLE_HZ[1])
    treble &= means > means.max() * 10 ** (-RANGE_DB / 10)
    if treble.sum() < 3:
        return []
    levels_db = 10 * np.log10(box_smoothed(spectra.power.T, 2))
    curve, side = levels_db[treble].mean(axis=0), spectra.frames(SIDE_S)
    mended: list[Span] = []
    for reach in map(spectra.frames, REACHES_S):
        sides = (beside(curve, way * reach, way * (reach + side), np.minimum) for way in (-1, 1))
        for first, last in runs_of(np.minimum(*sides) - curve > depth_db).tolist():
            bottom = first + int(curve[first:last].argmin())
            place = bottom * spectra.hop
            is_new = not any(start <= place < stop for start, stop in mended)
            if not is_new or (within and not within[0] <= place < within[1]):
                continue
            around = levels_db[:, bottom - reach - side : bottom + reach + side + 1]
            width = int(np.count_nonzero(_falls_db(around, side, treble)[1] > 0.5))
            leeway = np.clip(spectra.frames(USUAL_S) / width, 0.4, 1) * lenience
            if (_doubts(around, side, treble) < leeway * TOLERANCES).all():
                # The gains are measured without smoothing, and out to where the dip has ended.
                first = max(bottom - max(reach, round(1.2 * width)), side)
                last = min(2 * bottom - first + 1, len(curve) - side)
                gains = _gains(spectra.power[first - side : last + side].T, side, treble)
                mended.append(spectra.scale(samples, first, gains.T))
    return mended


def _gains(power: np.ndarray, side: int, treble: np.ndarray) -> np.ndarray:
    """Bands × frames between the sides. No band is lifted far above its level on both sides."""
    levels_db = 10 * np.log10(box_smoothed(power, 1))
    depths_db, shape = _falls_db(levels_db, side, treble)
    # So short a window sees each beat between low notes as a fall. A real one is deeper, and
    # has no shallow band above it.
    fallen = depths_db > np.median(depths_db[treble]) / 3
    fallen[0], fallen[treble.argmax() + 2 :] = False, True
    depths_db *= np.logical_and.accumulate(fallen[::-1])[::-1]
    sides_db = (levels_db[:, :side].max(axis=1) + levels_db[:, -side:].max(axis=1)) / 2
    room_db = np.clip(sides_db[:, None] - levels_db[:, side:-side], 0, MOST_GAIN_DB)
    return 10 ** (np.clip(depths_db[:, None] * shape, 0, room_db) / 20)


def _falls_db(
    levels_db: np.ndarray, side: int, treble: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """How deep each band falls between the sides, and the dip's shape in time, from 0 to 1."""
    before, own, after = np.split(levels_db, [side, -side], axis=1)
    falls_db = np.linspace(before.mean(axis=1), after.mean(axis=1), own.shape[1], axis=1) - own
    shape = np.maximum(falls_db[treble].mean(axis=0), 1e-9)
    shape /= shape.max()
    return falls_db @ shape / (shape @ shape), shape


def _doubts(levels_db: np.ndarray, side: int, treble: np.ndarray) -> np.ndarray:
    """The measures that `TOLERANCES` limits."""
    depths_db = _falls_db(levels_db, side, treble)[0]
    before, after = levels_db[treble, :side], levels_db[treble, -side:]
    change, depth_db = before.mean(axis=1) - after.mean(axis=1), depths_db[treble].mean()
    doubts_db = [
        np.sqrt(np.mean(change**2)),
        abs(change.mean()),
        max(before.mean(axis=0).std(), after.mean(axis=0).std()),
        abs(depths_db[0]),
        depth_db - depths_db[treble][2:].min(),
    ]
    return np.array(doubts_db) / max(depth_db, 1e-9)

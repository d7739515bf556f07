"""What the default alignment listens to: harmony, and the starts of notes at each pitch."""

from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import pairwise

import numpy as np
import scipy

from dsp.audio.analyses import once_per_sound
from dsp.audio.source import Audio
from dsp.compare.onsets import onset_features
from dsp.compare.onsets.onset_network import hear
from dsp.compare.tuning import tuning_offset, with_drift
from dsp.progress import Progress
from dsp.transforms.chroma import bin_pitches, frame_blocks, frame_count, magnitudes

# The sample rate of the analysis in hertz, and the samples from one frame to the next.
RATE, HOP = 12800, 256
FRAME_RATE = RATE // HOP
LONG, SHORT = 2048, 1024  # The lengths, in samples, of the windows for harmony and for attacks.
# The lowest MIDI note and the number of notes, which make six octaves from C2.
LOWEST, PITCHES = 36, 72

# The gains in the compression log(1 + gain × level / the level nearby). A higher one brings out
# inner voices, but also noise and reverberation.
HARMONY_GAIN, ATTACK_GAIN = 15.0, 10.0
# The span over which the level nearby is taken, and its least value as a share of that of the loud
# passages, so that the noise in pauses is not turned up.
NEARBY_S, QUIETEST = 2.0, 0.01
# A chroma vector that is shorter than this, once its mean is removed, counts as silence or noise.
TONAL = 0.1
QUIET = 0.5  # A frame whose feature for silence passes this holds no music.
# The similarity of two silences. It is just enough for the path to run through a rest.
SHARED_SILENCE = 0.65
# The tail that each attack is given, frame by frame. It draws the path towards the attack.
DECAY = np.sqrt(np.linspace(1, 0.1, 8))
# The strengths below which an attack, and a start that the network hears, count for little; and the
# probability below which a start is ignored.
WEAK_ATTACK, WEAK_START, FAINTEST_START = 0.25, 0.4, 0.02
# The weights of harmony and attacks in a similarity, and the same with the network's starts as a
# third.
SHARES, SHARES_WITH_STARTS = (0.3, 0.7), (0.25, 0.3, 0.45)
# The weights of the spectrum's chroma and of the notes that the network hears. The latter ignore
# tone colour, but bring the network's mistakes.
HEARD_CHROMA = 0.7, 0.4
# A recording's attacks are crisp, like a piano's, if the first share of its frames holds at least
# the second share of its rises in level. It then needs no onset network.
STEEPEST, CRISP = 0.15, 0.915
# The pitch bands follow a drifting tuning in steps of this many semitones.
DRIFT_STEP = 0.125


@dataclass(frozen=True)
class Features:
    """FRAME_RATE frames a second, on the recording's own tuning."""

    tuning: float  # The semitones by which it lies above concert pitch.
    drift: np.ndarray  # For each frame, the semitones by which its bands lie above `tuning`.
    chroma: np.ndarray  # Frames × 12, less each frame's mean.
    attacks: np.ndarray  # Frames × PITCHES.
    starts: np.ndarray | None = None  # The same shape, in bytes, if the onset network was asked.

    @cached_property
    def is_crisp(self) -> bool:
        """Whether its notes begin so clearly that rises in level are enough to place them."""
        rises = np.maximum(np.diff(self.attacks, axis=0), 0)
        sizes = np.sort(np.einsum("fp,fp->f", rises, rises))
        return bool(sizes[int((1 - STEEPEST) * len(sizes)) :].sum() >= CRISP * sizes.sum())

    def tuning_at(self, times_s: np.ndarray) -> np.ndarray:
        """The semitones by which the bands lie above concert pitch at these moments."""
        frames = np.minimum(np.round(times_s * FRAME_RATE).astype(int), len(self.drift) - 1)
        return self.tuning + self.drift[frames].astype(float)

    def excerpt(self, frames: slice) -> "Features":
        starts = None if self.starts is None else self.starts[frames]
        rows = self.drift[frames], self.chroma[frames], self.attacks[frames]
        return Features(self.tuning, *rows, starts)

    def transposed(self, shifts: np.ndarray) -> "Features":
        """These features with each frame brought down by its number of semitones."""
        starts = None if self.starts is None else _rolled(self.starts, shifts)
        rows = self.drift + shifts, _rolled(self.chroma, shifts), _rolled(self.attacks, shifts)
        return Features(self.tuning, *rows, starts)


def _rolled(rows: np.ndarray, shifts: np.ndarray) -> np.ndarray:
    rows = rows.copy() if shifts.any() else rows
    for shift in np.unique(shifts[shifts != 0]):
        rows[shifts == shift] = np.roll(rows[shifts == shift], -shift, axis=1)
    return rows


@once_per_sound
def with_notes(audio: Audio, progress: Progress) -> Features:
    """`features_of`, with what the onset network hears. It takes ten times as long."""
    return add_notes(features_of(audio, progress), audio, progress)


def add_notes(plain: Features, audio: Audio, progress: Progress) -> Features:
    """`plain`, the features of `audio`, with what the onset network hears in it."""
    first = LOWEST - onset_features.LOWEST
    starts, notes = [], []
    for heard in hear(audio, progress):
        likely = np.sqrt(heard.starts[:, first : first + PITCHES]) - FAINTEST_START**0.5
        starts.append((255 * np.maximum(likely, 0)).astype(np.uint8))
        octaves = heard.sounding[:, :84].reshape(-1, 7, 12).sum(axis=1)
        notes.append(np.roll(octaves, -first, axis=1))
    # The network keeps to one tuning, so its notes are moved to the semitones of the bands.
    shifts = np.round(plain.tuning + plain.drift - tuning_offset(audio)).astype(int)
    frames = np.minimum(np.arange(len(shifts)), sum(map(len, notes)) - 1)
    sounding, begun = (_rolled(np.concatenate(rows)[frames], shifts) for rows in (notes, starts))
    chroma = HEARD_CHROMA[0] * plain.chroma + HEARD_CHROMA[1] * _contrast(sounding)
    return replace(plain, chroma=chroma, starts=begun)


def _contrast(chroma: np.ndarray) -> np.ndarray:
    chroma = chroma / (np.linalg.norm(chroma, axis=1, keepdims=True) + 0.3)
    return chroma - chroma.mean(axis=1, keepdims=True)


@once_per_sound
def features_of(audio: Audio, progress: Progress) -> Features:
    """The recording is read once, a block at a time."""
    tuning = tuning_offset(audio)
    count = frame_count(audio, RATE, HOP)
    long, short = (np.empty((count, PITCHES), np.float32) for _ in range(2))
    bands_at = cache(lambda size, step: _bands(size, tuning + step * DRIFT_STEP))
    drifts, at, middle = (
        np.empty(count, np.float32),
        0,
        slice((LONG - SHORT) // 2, (LONG + SHORT) // 2),
    )
    blocks = ((each, magnitudes(each)) for each in frame_blocks(audio, RATE, LONG, HOP, progress))
    for frames, spectra, drift in with_drift(audio, blocks, RATE / LONG, FRAME_RATE):
        steps = np.round(drift / DRIFT_STEP)
        for first, stop in pairwise(np.flatnonzero(np.r_[True, np.diff(steps), True])):
            rows, brief = slice(at + first, at + stop), magnitudes(frames[first:stop, middle])
            long[rows] = np.sqrt(spectra[first:stop] ** 2 @ bands_at(LONG, steps[first]))
            short[rows] = np.sqrt(brief**2 @ bands_at(SHORT, steps[first]))
        drifts[at : at + len(frames)] = drift
        at += len(frames)
    level = _nearby(long.max(axis=1), QUIETEST)
    for bands, gain in ((long, HARMONY_GAIN), (short, ATTACK_GAIN)):
        bands *= gain / level
        np.log1p(bands, out=bands)
    chroma = long.reshape(count, -1, 12).sum(axis=1)
    del long
    return Features(tuning, drifts, _contrast(chroma), _attacks(short))


def harmony(chroma: np.ndarray, pooled: int = 1) -> np.ndarray:
    """Means of `pooled` frames, scaled so that a dot product is a correlation.

    A thirteenth column grows as the harmony fades, so that silence resembles only silence.
    """
    if pooled > 1:
        smooth = scipy.ndimage.uniform_filter1d(chroma, pooled * 3 // 2, axis=0, mode="nearest")
        chroma = smooth[
            np.minimum(np.arange(0, len(chroma), pooled) + pooled // 2, len(chroma) - 1)
        ]
    return _unit(chroma, TONAL, SHARED_SILENCE)


def is_quiet(notes: np.ndarray) -> np.ndarray:
    """Which frames of a `harmony` hold silence or noise."""
    return notes[..., -1] > QUIET


def detail(features: Features, frames: slice) -> np.ndarray:
    """Harmony and attacks side by side."""
    measures = [harmony(features.chroma[frames]), _unit(features.attacks[frames], WEAK_ATTACK, 1.0)]
    if features.starts is not None:
        starts = features.starts[frames] / np.float32(255)
        measures.append(_unit(_with_tails(starts, np.empty_like(starts)), WEAK_START, 1.0))
    for measure, share in zip(
        measures, SHARES_WITH_STARTS if measures[2:] else SHARES, strict=True
    ):
        measure *= share**0.5
    return np.hstack(measures)


def _bands(size: int, tuning: float) -> np.ndarray:
    """Bins × pitches: triangles a semitone apart, and never narrower than a bin."""
    pitches = bin_pitches(size, RATE)[:, None] - tuning
    widths = np.clip(np.gradient(pitches, axis=0), 1, 3)
    distances = np.abs(pitches - (LOWEST + np.arange(PITCHES))) / widths
    return (np.maximum(0, 1 - distances) / widths).astype(np.float32)


def _nearby(level: np.ndarray, floor: float) -> np.ndarray:
    """A column with the greatest level around each frame, at least `floor` of a loud one."""
    span = round(NEARBY_S * FRAME_RATE)
    around = scipy.ndimage.uniform_filter1d(scipy.ndimage.maximum_filter1d(level, span), span)
    return np.maximum(around, max(floor * float(np.percentile(around, 90)), 1e-7))[:, None]


def _attacks(levels: np.ndarray) -> np.ndarray:
    """Rises in level, relative to those nearby, each with a tail that shows which side is after."""
    rises = levels.copy()
    rises[1:] -= levels[:-1]
    np.maximum(rises, 0, out=rises)
    rises /= _nearby(np.linalg.norm(rises, axis=1), 0.3)
    return _with_tails(rises, levels)


def _with_tails(rises: np.ndarray, out: np.ndarray) -> np.ndarray:
    out[:] = rises
    for delay in range(1, len(DECAY)):
        later = out[delay:]
        np.maximum(later, rises[:-delay] * float(DECAY[delay]), out=later)
    return out


def _unit(rows: np.ndarray, weak: float, agreement: float) -> np.ndarray:
    """Rows of about unit length, with one more column that takes over in those below `weak`."""
    out = np.empty((len(rows), rows.shape[1] + 1), np.float32)
    out[:, :-1], out[:, -1] = rows, weak * agreement**0.5
    out /= np.sqrt(np.einsum("fk,fk->f", rows, rows) + weak**2)[:, None]
    return out

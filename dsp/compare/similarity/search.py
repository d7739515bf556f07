"""Find the other places where a selected sound occurs, a block at a time."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from dsp.audio.labels.files import Label
from dsp.audio.source import Audio, duration_s
from dsp.compare.similarity.measures import DISTANCE, FEATURE, Analysis
from dsp.errors import StillroomError
from dsp.parameters import Parameter
from dsp.progress import Progress, no_progress, part
from dsp.threads import single_threaded_blas

COUNT = Parameter("count", "Matches", 1, 500, 20, "", "The most matches to list", whole=True)

_WINDOW_S = 0.04  # The length of the analysis window.
# The highest frequency that is compared, unless more is asked for. MP3 and its kin keep nothing
# above it.
_HIGH_HZ = 16000.0
_FEWEST_BINS = 8  # A narrower selection is widened to this many bins.
# A longer selection is averaged down to this many steps, so that it costs no more.
_MOST_STEPS = 96
_FLANK_S = 0.4  # The mean of this much sound before and after a place is subtracted from it.
_REACH_S = 2.0  # A bin's usual level is its mean over this much on each side.
# The share of the mean level that is added to every bin's, so that empty bins are not raised to
# matter.
_FLOOR = 0.1
_TILT = 0.12  # The exponent by which a bin's weight falls with its frequency.
_LEAST_WEIGHT = 0.1  # The weight of a bin in which the selection does not exceed its surroundings.
_BLOCK_STEPS = 2048  # The number of places that are compared at once.
_FRAMES_AT_ONCE = 1024


@dataclass(frozen=True)
class Match:
    """A stretch as long as the selection, and how like it that stretch is, from 0 to 1."""

    track: int  # An index into `among`.
    start_s: float
    end_s: float
    likeness: float

    def to_label(self, low_hz: float | None = None, high_hz: float | None = None) -> Label:
        return Label(self.start_s, self.end_s, f"similar {self.likeness:.0%}", low_hz, high_hz)


def find_similar(
    audio: Audio,
    start_s: float,
    end_s: float,
    *,
    among: Sequence[Audio] | None = None,
    low_hz: float = 0,
    high_hz: float | None = None,
    feature: str = FEATURE.default,
    distance: str = DISTANCE.default,
    count: int = 20,
    progress: Progress = no_progress,
) -> list[Match]:
    """Find the other places where a selected sound occurs.

    Parameters
    ----------
    audio : Recording, ArrayAudio or another function's result
        The sound that holds the selection.
    start_s, end_s : float
        The selection, in seconds. It is cut to fit the sound.
    among : sequence of sounds, optional
        The tracks to search. The default is `audio` alone.
    low_hz, high_hz : float
        The band to compare, in Hz; one under 250 Hz wide is widened. Without `high_hz` it ends
        at 16 kHz, or at the top of the sound if it starts at 8 kHz or above.
    feature : {"magnitude", "degree", "distribution"}
        What is compared: the spectrum itself, how far its peaks stand out, or how peaky it is at
        any pitch. The last two are visibility degrees (Fano Yela et al., 2019).
    distance : {"cosine", "euclidean"}
        Cosine compares shape alone; Euclidean also wants the same strength.
    count : int
        The most matches to give, 1 to 500.
    progress : callable, optional
        Called with the finished fraction, 0 to 1. It may raise `Cancelled` to stop the job.

    Returns
    -------
    list of Match
        Best first, however poor. They overlap neither each other nor the selection. Each has:

        - `track`: an index into `among`, or 0.
        - `start_s`, `end_s`: in seconds, as long as the selection.
        - `likeness`: 0 to 1.
        - `to_label()`: for `Region.from_label` or `write_labels`.

    Raises
    ------
    StillroomError
        If the selection is empty, silent or outside the sound; if the band is empty or above the
        sound; or for an unknown feature or distance, or a count out of range.

    Examples
    --------
    >>> import numpy as np, dsp
    >>> sound = np.random.default_rng(0).normal(0, 0.01, 80000)
    >>> beep = 0.2 * np.sin(2 * np.pi * 2000 * np.arange(3200) / 16000)
    >>> sound[16000:19200] += beep
    >>> sound[56000:59200] += beep
    >>> [best] = dsp.find_similar(dsp.ArrayAudio(sound, 16000), 1.0, 1.2, count=1)
    >>> round(best.start_s, 1), best.likeness > 0.9
    (3.5, True)
    """
    feature, distance = FEATURE.check(feature), DISTANCE.check(distance)
    count = int(COUNT.check(count))
    start_s, end_s = _checked_span(audio, start_s, end_s)
    low_hz, high_hz = _checked_band(audio, low_hz, high_hz)
    tracks = [audio] if among is None else among
    total, done = max(1, sum(track.length for track in tracks)), 0
    matches: list[Match] = []
    with single_threaded_blas():
        for index, track in enumerate(tracks):
            report = part(progress, done / total, (done + track.length) / total)
            done += track.length
            analysis = Analysis(_WINDOW_S, low_hz, min(high_hz, track.rate / 2), feature)
            if len(analysis.bins) < _FEWEST_BINS // 2:
                continue  # The track's rate is too low to hold the band.
            search = _Search(audio, start_s, end_s, analysis, distance, report)
            for at_s, likeness in search.best(track, count):
                until_s = min(at_s + end_s - start_s, duration_s(track))
                matches.append(Match(index, max(0.0, at_s), until_s, likeness))
    progress(1.0)
    return sorted(matches, key=lambda match: -match.likeness)[:count]


def _checked_span(audio: Audio, start_s: float, end_s: float) -> tuple[float, float]:
    if not start_s < end_s:
        raise StillroomError("The selection must end after it starts.")
    if end_s <= 0 or start_s >= duration_s(audio):
        raise StillroomError(
            f"The selection is outside the recording, which lasts {duration_s(audio):.2f} s."
        )
    return max(0.0, start_s), min(end_s, duration_s(audio))


def _checked_band(audio: Audio, low_hz: float, high_hz: float | None) -> tuple[float, float]:
    """The band, within what the recording holds and wide enough to have a shape."""
    top_hz = audio.rate / 2
    if low_hz >= top_hz:
        raise StillroomError(f"The band starts above the recording's highest, {top_hz:g} Hz.")
    if high_hz is None:
        high_hz = _HIGH_HZ if low_hz < _HIGH_HZ / 2 else top_hz
    if not 0 <= low_hz < high_hz:
        raise StillroomError("The band must start at 0 Hz or more, and end above its start.")
    high_hz = min(high_hz, top_hz)
    missing_hz = max(0.0, (_FEWEST_BINS + 2) / _WINDOW_S - (high_hz - low_hz))
    width_hz = high_hz - low_hz + missing_hz
    low_hz = max(0.0, min(low_hz - missing_hz / 2, top_hz - width_hz))
    return low_hz, min(low_hz + width_hz, top_hz)


class _Search:
    """A selection as a template, slid along a track in steps of one or more frames."""

    def __init__(
        self,
        audio: Audio,
        start_s: float,
        end_s: float,
        analysis: Analysis,
        distance: str,
        progress: Progress,
    ) -> None:
        self._audio, self._start_s, self._length_s = audio, start_s, end_s - start_s
        self._analysis, self._distance, self._progress = analysis, distance, progress
        hop_s = analysis.stft(audio).hop / audio.rate
        frames = max(1, round(self._length_s / hop_s))
        self._stride = math.ceil(frames / _MOST_STEPS)
        self._steps = max(1, frames // self._stride)
        self._flank = math.ceil(_FLANK_S / hop_s / self._stride)
        self._reach = max(self._steps, math.ceil(_REACH_S / hop_s / self._stride))
        first = round(start_s / hop_s + 0.5)
        # The time from the selection's start to its first frame.
        self._lead_s = first * hop_s - start_s
        self._done = 0.0
        around = self._read(audio, first - self._reach * self._stride, 2 * self._reach + 1)
        margin = self._reach + self._flank
        inside, outside = around[margin:-margin], np.r_[around[:margin], around[-margin:]]
        if not inside.any():
            raise StillroomError("The selection is silent. Select a sound to look for.")
        self._weights = np.ones(inside.shape[1], np.float32)
        if analysis.feature == "magnitude":  # Degrees do better without weights.
            self._weights *= _novelty(inside, outside)
            # Most bins are treble, and would outvote the few that hold a knock.
            self._weights *= (np.array(analysis.bins) + 4.0) ** -_TILT
        background = self._backgrounds(around[self._reach : -self._reach])
        self._template = (inside - background) * self._weights

    def best(self, track: Audio, count: int) -> list[tuple[float, float]]:
        """The start and likeness of the best stretches that do not overlap."""
        starts_s, scores = np.zeros(0), np.zeros(0)
        for block_s, block_scores in self._scan(track):
            free = block_scores > 0
            if track is self._audio:
                free &= np.abs(block_s - self._start_s) >= self._length_s
            starts_s, scores = np.r_[starts_s, block_s[free]], np.r_[scores, block_scores[free]]
            # Each match rules out only its neighbours, so no lower place can ever be chosen.
            kept = np.argsort(-scores, kind="stable")[: count * (2 * self._steps + 5)]
            starts_s, scores = starts_s[kept], scores[kept]
        found: list[tuple[float, float]] = []
        while len(scores) and len(found) < count:
            found.append((float(starts_s[0]), min(1.0, float(scores[0]))))
            free = np.abs(starts_s - starts_s[0]) >= self._length_s
            starts_s, scores = starts_s[free], scores[free]
        return found

    def _scan(self, track: Audio) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Start times and likenesses, for one block of places after another."""
        step_s = self._analysis.stft(track).hop * self._stride / track.rate
        room_s = duration_s(track) - self._length_s + self._lead_s
        places = math.floor(room_s / step_s) + 2 if room_s > -step_s else 0
        for first in range(0, places, _BLOCK_STEPS):
            self._done = first / places
            block = min(_BLOCK_STEPS, places - first)
            starts_s = np.arange(first, first + block) * step_s - self._lead_s
            scores = self._likeness(self._read(track, first * self._stride, block) * self._weights)
            yield starts_s, np.where(starts_s < duration_s(track), scores, 0)

    def _read(self, audio: Audio, frame: int, places: int) -> np.ndarray:
        """Steps × features for some places from `frame` on, with a flank at each end."""
        margin = self._flank + self._reach
        first = frame - margin * self._stride
        stop = frame + (places - 1 + self._steps + margin) * self._stride
        at_once = max(1, _FRAMES_AT_ONCE // self._stride) * self._stride
        parts = []
        for start in range(first, stop, at_once):
            self._progress(self._done)
            features = self._analysis.features(audio, range(start, min(start + at_once, stop)))
            parts.append(features.reshape(-1, self._stride, features.shape[1]).mean(axis=1))
        return _levelled(np.concatenate(parts), self._reach)

    def _backgrounds(self, features: np.ndarray) -> np.ndarray:
        """For each place, the mean of its two flanks: the music that goes on under the sound."""
        flanks = _sums(features, self._flank) / self._flank
        skip = self._flank + self._steps
        return (flanks[:-skip] + flanks[skip:]) / 2

    def _likeness(self, features: np.ndarray) -> np.ndarray:
        """The template against each place less its background, without ever building those."""
        template, steps = self._template, self._steps
        backgrounds = self._backgrounds(features)
        inside = features[self._flank : -self._flank]
        pairs = template.astype(np.float32) @ inside.T
        products = -backgrounds @ template.sum(axis=0)
        for step in range(steps):
            products += pairs[step, step : step + len(products)]
        raw = _sums(np.square(inside, dtype=np.float64).sum(axis=1), steps)
        energies = raw + (backgrounds * (steps * backgrounds - 2 * _sums(inside, steps))).sum(1)
        own = max(float((template * template).sum()), 1e-30)
        if self._distance == "cosine":
            scores = products / np.sqrt(own * np.maximum(energies, 1e-30))
        else:
            scores = np.exp(-np.maximum(own + energies - 2 * products, 0) / own)
        return np.where(raw > 1e-12, scores, 0)


def _levelled(features: np.ndarray, reach: int) -> np.ndarray:
    """Each value over the mean of its bin nearby, so that the loudest notes do not decide.

    `reach` rows are used up at each end.
    """
    usual = _sums(features, 2 * reach + 1) / (2 * reach + 1)
    usual += _FLOOR * usual.mean(axis=1, keepdims=True) + 1e-12
    return (features[reach:-reach] / usual).astype(np.float32)


def _novelty(inside: np.ndarray, outside: np.ndarray) -> np.ndarray:
    """A weight for each bin: how much of its change in the selection is rare round about.

    Without it, a repeat of the music under a faint noise beats a repeat of the noise.
    """
    rare = np.maximum(inside - np.percentile(outside, 90, axis=0), 0)
    change = inside - outside.mean(axis=0)
    share = (rare**2).sum(axis=0) / ((change**2).sum(axis=0) + 1e-12)
    return (_LEAST_WEIGHT + np.minimum(share, 1) ** 2).astype(np.float32)


def _sums(values: np.ndarray, length: int) -> np.ndarray:
    """The sum of every `length` rows in a row."""
    totals = np.zeros((len(values) + 1, *values.shape[1:]))
    np.cumsum(values, axis=0, dtype=np.float64, out=totals[1:])
    return totals[length:] - totals[:-length]

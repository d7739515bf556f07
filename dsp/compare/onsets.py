"""The moments at which notes begin: the peaks of a novelty curve."""

from dataclasses import dataclass

import numpy as np
import scipy

from dsp.audio.labels.files import Label
from dsp.audio.source import Audio, duration_s
from dsp.compare.novelty import FLUX_RATE, RATE, flux_novelty, phase_novelty, scaled
from dsp.parameters import Choice
from dsp.progress import Progress, no_progress

METHOD = Choice(
    "method",
    "Method",
    ("auto", "phase"),
    "auto",
    "what marks a new note: a growing spectrum (auto) or a break in the phase",
)
PEAK_S = 0.03
APART_S = 0.05  # closer attacks are one spread chord, which begins with the first
AROUND_S = 0.35
FLUX_THRESHOLD = 0.035
FLUX_CONTRAST = 3.0  # times the median around a peak, which noise raises
MASK_S, MASK_SHARE = 0.2, 0.1  # a small peak beside a large one belongs to the same attack
PHASE_HOP = 64
PHASE_THRESHOLD = 0.2
PHASE_BLUR_S = 0.006


@dataclass(frozen=True, eq=False)
class Onsets:
    times_s: np.ndarray  # ascending
    novelty: np.ndarray  # 0 to 1; value n belongs to n / novelty_rate seconds
    novelty_rate: float

    def nearest(self, time_s: float) -> float | None:
        """The onset closest to `time_s`, if there is any."""
        after = int(np.searchsorted(self.times_s, time_s))
        around = self.times_s[max(after - 1, 0) : after + 1].tolist()
        return min(around, key=lambda onset_s: abs(onset_s - time_s), default=None)

    def to_labels(self) -> list[Label]:
        return [Label(time_s, time_s, "onset") for time_s in self.times_s.tolist()]


def find_onsets(audio: Audio, *, method: str = "auto", progress: Progress = no_progress) -> Onsets:
    """Where notes begin in `audio`. Raises StillroomError for an unknown `method`."""
    if METHOD.check(method) == "phase":
        rate = RATE / PHASE_HOP
        novelty = phase_novelty(audio, hop=PHASE_HOP, progress=progress)
        smooth = scaled(scipy.ndimage.gaussian_filter1d(novelty, PHASE_BLUR_S * rate))
        times_s = (_peaks(smooth, PHASE_THRESHOLD, rate) + 1) / rate  # the middle of three frames
    else:
        rate = FLUX_RATE
        novelty = flux_novelty(audio, progress=progress)
        usual = scipy.ndimage.median_filter(novelty, round(AROUND_S * rate) | 1)
        masked = MASK_SHARE * scipy.ndimage.maximum_filter1d(novelty, round(MASK_S * rate) | 1)
        bar = np.maximum(FLUX_THRESHOLD + FLUX_CONTRAST * usual, masked)
        times_s = _peaks(novelty, bar, rate) / rate
    return Onsets(times_s[times_s < duration_s(audio)], scaled(novelty).astype(np.float32), rate)


def _peaks(curve: np.ndarray, bar: np.ndarray | float, rate: float) -> np.ndarray:
    """The places above `bar` that are the highest within `PEAK_S` and follow no other closely."""
    reach = round(PEAK_S * rate)
    highest = scipy.ndimage.maximum_filter1d(curve, 2 * reach + 1)
    found = np.flatnonzero((curve == highest) & (curve > bar))
    return found[np.diff(found, prepend=-np.inf) > APART_S * rate]

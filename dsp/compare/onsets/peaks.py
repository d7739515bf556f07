"""The moments at which notes begin: the peaks of a novelty curve."""

from dataclasses import dataclass

import numpy as np
import scipy

from dsp.audio.labels.files import Label
from dsp.audio.mono import Mono
from dsp.audio.source import Audio, duration_s
from dsp.compare.onsets.novelty import FLUX_RATE, RATE, flux_novelty, phase_novelty, scaled
from dsp.compare.onsets.onset_features import FRAME_RATE
from dsp.compare.onsets.onset_network import hear
from dsp.parameters import Choice
from dsp.progress import Progress, no_progress, part

METHOD = Choice(
    "method",
    "Method",
    ("auto", "flux", "phase"),
    "auto",
    "what marks a new note: growth (flux), a break in the phase, or those and a new pitch (auto)",
)
PEAK_S = 0.03  # A peak must be the highest within this on each side.
# Attacks that are closer than this are one spread chord, which begins with the first.
APART_S = 0.05
AROUND_S = 0.35  # The span of the median that a peak of the flux must stand clear of.
# The network's probability that makes an onset, the one below which the drawn curve shows nothing,
# and the width of the blur that gathers a slow attack into one peak.
LIKELY, UNLIKELY, BLUR_S = 0.3, 0.02, 0.008
LATENCY_S = 0.012  # The network learned when keys go down, and a sampler sounds this much later.
CUT_S = 0.09  # The last stretch of a recording is ignored, because its cut is no note.
# A flux above this is an onset, whatever the network says.
BANG = 0.8
# A peak of the flux must exceed this threshold plus this many times the median around it.
FLUX_THRESHOLD = 0.035
FLUX_CONTRAST = 3.0
# A peak below this share of the highest within this span belongs to the same attack.
MASK_S, MASK_SHARE = 0.2, 0.1
PHASE_HOP = 64  # The hop of the phase novelty, in samples.
PHASE_THRESHOLD = 0.2  # The least height of one of its peaks, where the highest has 1.
PHASE_BLUR_S = 0.006  # The width of the blur that calms its curve.


@dataclass(frozen=True, eq=False)
class Onsets:
    times_s: np.ndarray  # The onsets, in rising order.
    novelty: np.ndarray  # It runs from 0 to 1, and value n belongs to n / novelty_rate seconds.
    novelty_rate: float

    def nearest(self, time_s: float) -> float | None:
        """The onset closest to `time_s`, if there is any."""
        after = int(np.searchsorted(self.times_s, time_s))
        around = self.times_s[max(after - 1, 0) : after + 1].tolist()
        return min(around, key=lambda onset_s: abs(onset_s - time_s), default=None)

    def to_labels(self) -> list[Label]:
        return [Label(time_s, time_s, "onset") for time_s in self.times_s.tolist()]


def find_onsets(audio: Audio, *, method: str = "auto", progress: Progress = no_progress) -> Onsets:
    """Find the moments at which notes begin. Attacks within 50 ms count as one, at the first.

    Parameters
    ----------
    audio : Recording, ArrayAudio or another function's result
        The sound to search. Its channels are mixed.
    method : {"auto", "flux", "phase"}
        "auto" is a network that also hears soft attacks and slurs. Spectral flux and phase
        novelty are several times as fast.
    progress : callable, optional
        Called with the finished fraction, 0 to 1. It may raise `Cancelled` to stop the job.

    Returns
    -------
    Onsets
        - `times_s`: the onsets in seconds, ascending.
        - `novelty`: the curve that they are peaks of, 0 to 1, at `novelty_rate` values a second.
        - `to_labels()`: a point for each, for `write_labels`.

    Raises
    ------
    StillroomError
        For an unknown method.

    Examples
    --------
    >>> import numpy as np, dsp
    >>> t = np.arange(8000) / 16000
    >>> notes = [0.3 * np.sin(2 * np.pi * hz * t) * np.exp(-12 * t) for hz in (262, 330, 392)]
    >>> tune = dsp.ArrayAudio(np.concatenate([np.zeros(8000), *notes]), 16000)
    >>> dsp.find_onsets(tune).times_s.round(1).tolist()
    [0.5, 1.0, 1.5]
    """
    if METHOD.check(method) == "auto":
        rate = 2.0 * FRAME_RATE
        novelty = np.concatenate([heard.onsets for heard in hear(audio, part(progress, 0, 0.9))])
        novelty[-round(CUT_S * rate) :] = 0
        times_s = _likely(novelty, rate) + LATENCY_S
        novelty = np.r_[np.zeros(round(LATENCY_S * rate)), novelty]
        novelty[novelty < UNLIKELY] = 0
        bangs_s = _bangs(audio, part(progress, 0.9, 1))
        before, after = (np.searchsorted(times_s, bangs_s + side * MASK_S / 2) for side in (-1, 1))
        times_s = np.sort(np.r_[times_s, bangs_s[before == after]])
        novelty[np.minimum(bangs_s[before == after] * rate, len(novelty) - 1).astype(int)] = 1
    elif method == "phase":
        rate = RATE / PHASE_HOP
        novelty = phase_novelty(audio, hop=PHASE_HOP, progress=progress)
        smooth = scaled(scipy.ndimage.gaussian_filter1d(novelty, PHASE_BLUR_S * rate))
        # Each value belongs to the middle of three frames.
        times_s = (_peaks(smooth, PHASE_THRESHOLD, rate) + 1) / rate
    else:
        rate = FLUX_RATE
        novelty = flux_novelty(audio, progress=progress)
        usual = scipy.ndimage.median_filter(novelty, round(AROUND_S * rate) | 1)
        masked = MASK_SHARE * scipy.ndimage.maximum_filter1d(novelty, round(MASK_S * rate) | 1)
        bar = np.maximum(FLUX_THRESHOLD + FLUX_CONTRAST * usual, masked)
        times_s = _peaks(novelty, bar, rate) / rate
    return Onsets(times_s[times_s < duration_s(audio)], scaled(novelty).astype(np.float32), rate)


def _bangs(audio: Audio, progress: Progress) -> np.ndarray:
    """Seconds. The network listens for notes, and may pass over a lone burst of noise."""
    times_s = _peaks(flux_novelty(audio, progress=progress), BANG, FLUX_RATE) / FLUX_RATE
    # An excerpt that opens in the middle of a chord also leaps from nothing, but then goes on.
    first, second = np.split(Mono(audio).read(0, 2 * round(APART_S * audio.rate)), 2)
    return times_s if first.std() > 2 * second.std() else times_s[times_s > APART_S]


def _likely(probabilities: np.ndarray, rate: float) -> np.ndarray:
    """Seconds. The blur gathers a soft attack, whose probability is spread over several frames."""
    curve = scipy.ndimage.gaussian_filter1d(probabilities, BLUR_S * rate)
    peaks, padded = _peaks(curve, LIKELY, rate), np.pad(curve, 1, "edge")
    before, here, after = (padded[peaks + side] for side in range(3))
    return np.maximum(peaks + 0.5 * (before - after) / (before - 2 * here + after - 1e-9), 0) / rate


def _peaks(curve: np.ndarray, bar: np.ndarray | float, rate: float) -> np.ndarray:
    """The places above `bar` that are the highest within `PEAK_S` and follow no other closely."""
    reach = round(PEAK_S * rate)
    highest = scipy.ndimage.maximum_filter1d(curve, 2 * reach + 1)
    found = np.flatnonzero((curve == highest) & (curve > bar))
    return found[np.diff(found, prepend=-np.inf) > APART_S * rate]

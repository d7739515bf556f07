"""Predicts the music in one microphone from others, which hear the players from closer by.

At each frequency, a few neighbouring frames of the spots are weighted and summed. The weights are
fitted by least squares on unpainted sound, and are scaled down where they fail on held-out sound.
"""

from collections.abc import Sequence

import numpy as np
import scipy

from dsp.audio.source import Audio, Derived, overlap
from dsp.audio.spans import Span
from dsp.progress import Progress
from dsp.transforms.stft import Stft

WINDOW_S = 0.372  # A longer window holds more of the hall's echo, and needs more sound to fit.
LAGS = (-1, 0, 1, 2, 4, 6)  # The spots' frames that are used lie this many hops before a frame.
HIGHEST_HZ = 10_000  # Little is predictable above this frequency.
RIDGE = 0.02  # A larger share steadies the weights, and predicts less.
QUIET_SHARE = 0.03  # Frames below this share of the mean power get no further emphasis.
FOLD_FRAMES = 16  # The frames go in turn to two halves, in runs this long, to test each other.
SMOOTHING_BINS = 15  # The trust in the weights is judged over this many frequencies.
LEAST_GAIN_DB = 1.0  # A prediction that lowers held-out sound by less is not used.
_BINS_AT_ONCE, _FRAMES_AT_ONCE = 128, 32


class Residual(Derived):
    """`source` without the part that `weights` predict from `spots`."""

    def __init__(self, source: Audio, spots: Audio, weights: np.ndarray) -> None:
        super().__init__(source)
        # The weights are bins × (lags × spots) × channels.
        self._spots, self._weights = spots, weights
        self._stft = Stft.lasting(WINDOW_S, source.rate)
        self._blocks: dict[int, np.ndarray] = {}

    def read(self, start: int, stop: int) -> np.ndarray:
        out, size = np.zeros((stop - start, self.channels), np.float32), 16 * self._stft.hop
        for first in range(start // size * size, stop, size):
            if first not in self._blocks:
                self._blocks[first] = self._compute(first, first + size)
            into, taken = overlap(start, stop, first, first + size)
            out[into] = self._blocks[first][taken]
        return out

    def _compute(self, start: int, stop: int) -> np.ndarray:
        stft, bins = self._stft, len(self._weights)
        frames = stft.frames_touching(start, stop)
        heard = _spectra(stft, self._spots, _with_lags(frames), bins)
        places = np.arange(len(frames)) + max(LAGS)
        spectra = np.zeros((self.channels, len(frames), len(stft.freqs_hz)), np.complex64)
        spectra[..., :bins] = (_lagged(heard, places) @ self._weights).transpose(2, 1, 0)
        return self.source.read(start, stop) - stft.inverse(spectra, start, stop)


def fit_weights(
    target: Audio, spots: Audio, passages: Sequence[Span], progress: Progress
) -> np.ndarray | None:
    """The weights for a `Residual`, or None if the spots tell too little about `target`."""
    stft = Stft.lasting(WINDOW_S, target.rate)
    bins = int(np.searchsorted(stft.freqs_hz, HIGHEST_HZ))
    inside = (stft.frames_within(*passage) for passage in passages)
    runs = [run for each in inside if (run := each[max(LAGS) : min(LAGS)])]
    if sum(map(len, runs)) < 3 * len(LAGS) * spots.channels:
        return None
    wanted = np.concatenate([_spectra(stft, target, run, bins) for run in runs], axis=1)
    heard = np.concatenate([_spectra(stft, spots, _with_lags(run), bins) for run in runs], axis=1)
    padding = max(LAGS) - min(LAGS)
    places = np.concatenate([np.full(len(run), n * padding) for n, run in enumerate(runs)])
    places += np.arange(len(places)) + max(LAGS)
    fitted = []
    for first in range(0, bins, _BINS_AT_ONCE):
        progress(first / bins)
        some = slice(first, first + _BINS_AT_ONCE)
        fitted.append(_fit(_lagged(heard[some], places), wanted[some]))
    weights, agreement, power = map(np.concatenate, zip(*fitted, strict=True))
    total = np.square(np.abs(wanted)).sum(axis=(1, 2), dtype=float) + 1e-30
    near_agreement, near_power = (
        scipy.ndimage.uniform_filter1d(each / total, SMOOTHING_BINS) for each in (agreement, power)
    )
    trust = np.clip(near_agreement / (near_power + 1e-30), 0, 1)
    left = (total - 2 * trust * agreement + trust**2 * power) / total
    # Each bin counts by its amplitude, so that neither the bass nor empty bins decide.
    if np.average(left, weights=np.sqrt(total)) > 10 ** (-LEAST_GAIN_DB / 10):
        return None
    return (weights * trust[:, None, None]).astype(np.complex64)


def coherence(target: Audio, spot: Audio, passages: Sequence[Span]) -> float:
    """A quick measure, from 0 to 1, of how much of `target` a spot could explain."""
    stft = Stft.lasting(WINDOW_S, target.rate, overlap=1)
    bins = int(np.searchsorted(stft.freqs_hz, HIGHEST_HZ))
    runs = [run for passage in passages if (run := stft.frames_within(*passage))]
    if not runs:
        return 0.0
    x, y = (
        np.concatenate([_spectra(stft, sound, run, bins) for run in runs], axis=1)
        for sound in (target, spot)
    )
    own, other = (np.square(np.abs(each)).sum(axis=1, dtype=float) for each in (x, y))
    shared = np.abs(x.conj().transpose(0, 2, 1) @ y).astype(float) ** 2
    shares = (shared / (own[:, :, None] * other[:, None] + 1e-60)).max(axis=2)
    return float(np.average(shares, weights=np.sqrt(own) + 1e-30))


def _fit(heard: np.ndarray, wanted: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each bin: the weights, and a held-out prediction's product with the truth and itself."""
    # Loud frames have large errors, and would otherwise decide the weights alone.
    power = np.square(np.abs(wanted)).mean(axis=2, keepdims=True)
    emphasis = 1 / (power + QUIET_SHARE * power.mean(axis=1, keepdims=True) + 1e-20)
    odd = np.arange(heard.shape[1]) // FOLD_FRAMES % 2 == 1
    halves = [(heard[:, half], wanted[:, half], emphasis[:, half]) for half in (odd, ~odd)]
    sums = []
    for x, y, weight in halves:
        adjoint = (x.conj() * weight).transpose(0, 2, 1)
        sums.append((adjoint @ x, adjoint @ y))
    agreement, predicted = np.zeros((2, len(heard)))
    for (x, y, _), other in zip(halves, sums[::-1], strict=True):
        guess = x @ _solve(*other)
        agreement += (guess.conj() * y).real.sum(axis=(1, 2))
        predicted += np.square(np.abs(guess)).sum(axis=(1, 2))
    return _solve(sums[0][0] + sums[1][0], sums[0][1] + sums[1][1]), agreement, predicted


def _solve(gram: np.ndarray, cross: np.ndarray) -> np.ndarray:
    ridge = RIDGE * np.einsum("fkk->fk", gram).real.astype(float) + 1e-20
    steadied = gram + ridge[:, None] * np.eye(gram.shape[1])
    return np.linalg.solve(steadied, cross).astype(np.complex64)


def _with_lags(frames: range) -> range:
    return range(frames.start - max(LAGS), frames.stop - min(LAGS))


def _lagged(spectra: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Bins × places × (lags × channels)."""
    return spectra[:, places[:, None] - np.array(LAGS)].reshape(len(spectra), len(places), -1)


def _spectra(stft: Stft, audio: Audio, frames: range, bins: int) -> np.ndarray:
    """Bins × frames × channels."""
    out = np.empty((bins, len(frames), audio.channels), np.complex64)
    for at in range(0, len(frames), _FRAMES_AT_ONCE):
        some = slice(at, at + _FRAMES_AT_ONCE)
        out[:, some] = stft.forward(audio, frames[some])[..., :bins].transpose(2, 1, 0)
    return out

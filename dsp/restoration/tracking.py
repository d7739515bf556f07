"""Follows a steady tone and its harmonics through the sound, so that they can be subtracted.

All harmonics share one wandering phase and one level, and each has its own slowly changing
amplitude. Every moment counts by how quiet the music is around that harmonic, so a tone is
measured in the gaps and carried through the notes.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import scipy

from dsp.restoration.paths import cheapest_path, smooth_phase
from dsp.restoration.tones import Comb
from dsp.transforms.smoothing import box_smoothed
from dsp.transforms.stft import hann

HIGHEST_HZ = 12000  # The highest harmonic that is subtracted.
MOST_TRACKED = 16  # The most harmonics from which the common phase is followed.
# The range of the number of harmonics that are tried. It grows with the highest that stands out.
HARMONICS = (64, 240)
# The longest time between frames, and the most turns that the drift may add within one frame.
LONGEST_HOP_S, HOP_BY_DRIFT = 0.04, 0.25
# The rough course is found in short spectra of the frames: their length, step and number of bins.
LOOK_FRAMES, LOOK_STEP, LOOK_BINS = 32, 8, 256
# The number of frequencies that the course chooses from, and the cost of moving between them.
DRIFTS, DRIFT_COST = 121, 0.02
POOL = 8  # The number of frames that share an amplitude.
# The widths, in pools, over which the amplitudes are averaged in turn while the phase settles.
SETTLING = (1, 1.5, 3, 6, 12, 24, 48)
# The widths from which the harmonics choose the last average. A short one follows notes too.
WIDTHS = (1000, 24, 8, 3)
# The variances that are tried for the frequency's change from frame to frame, in radians².
WANDERS = 10.0 ** -np.arange(1.0, 11)
# The levels between which a tone may switch or fade, relative to its usual one.
LEVELS = np.array([0, 0.1, 0.2, 0.3, 0.42, 0.55, 0.7, 0.85, 1, 1.2, 1.5, 2], np.float32)
# The cost of any change of level, and the further cost for each unit of its size.
LEVEL_COST, STEP_COST = 12.0, 25.0
# The share of a harmonic's power that even a perfect gap in the music is taken to leave, so that no
# single gap decides.
FLOOR = 1e-3
# A harmonic is subtracted if its power is this many times the variance of its estimate. Subtracting
# one that is not there would add it.
SIGNIFICANT = 6.0
# A comb that has no certain line needs this many harmonics up to this order.
FEWEST_TEETH, LOW_ORDERS = 3, 20
# A harmonic is a held note if its amplitude is this many times that of the certain ones.
LOUDER = 4.0
# A line still wavers if what is left within this many Hz of it has this many times the power that
# lies beside it. It is then averaged again, over each of these widths in turn, in pools.
WAVERING_HZ, WAVERING_EXCESS, WAVERING_WIDTHS = 0.6, 4.0, (2.0, 1.0, 0.7, 0.7)
# The number of points in each frame at which the subtracted tone's phase is set.
STEPS = 4
TINY = 1e-20


@dataclass(frozen=True, eq=False)
class Tone:
    """A tone as it was found. Frame t is centred on sample t × hop."""

    turn: float  # The fundamental's frequency, in radians a sample.
    hop: int
    orders: np.ndarray
    phase: np.ndarray  # How far the fundamental is ahead in each frame.
    amplitudes: np.ndarray  # Frames × channels × orders.
    unrest: float  # How far its level usually is from the mean, as a share of the mean.

    def read(self, start: int, stop: int) -> np.ndarray:
        """Samples × channels."""
        step, last = self.hop // STEPS, len(self.phase) - 1
        points = np.arange(start // step, -(-stop // step) + 1)
        frames = np.clip(points / STEPS, 0, last)
        below = np.minimum(frames.astype(int), last - 1)
        way = (frames - below).astype(np.float32)[:, None, None]
        values = self.amplitudes[below] * (1 - way) + self.amplitudes[below + 1] * way
        phase = self.turn * step * points + np.interp(frames, np.arange(last + 1), self.phase)
        values = np.ascontiguousarray(values * _turned(phase, self.orders)[:, None])
        offsets = np.arange(-step, step)
        waves = _turned(-self.turn * offsets, self.orders).view(np.float32)
        waves *= (1 - np.abs(offsets) / step).astype(np.float32)[:, None]
        pieces = values.view(np.float32).reshape(-1, len(waves.T)) @ waves.T
        pieces = pieces.reshape(len(points), -1, 2, step)
        out = (pieces[:-1, :, 1] + pieces[1:, :, 0]).transpose(0, 2, 1)
        return out.reshape(-1, out.shape[2])[start % step :][: stop - start]


def track_all(samples: np.ndarray, rate: int, combs: Iterable[Comb]) -> list[Tone]:
    """Each is followed in what the others have left, so that none is taken out twice."""
    tones: list[Tone] = []
    left, subtracted = samples, 0
    for comb in combs:
        if subtracted < len(tones):
            left, subtracted = left - tones[-1].read(0, len(left)), len(tones)
        if tone := track(left, rate, comb):
            tones.append(tone)
    return tones


def track(samples: np.ndarray, rate: int, comb: Comb) -> Tone | None:
    """The tone in `samples` (samples × channels), unless none of its harmonics is certain."""
    hop_s = min(LONGEST_HOP_S, HOP_BY_DRIFT / comb.drift_hz)
    hop = STEPS * round(max(2, round(hop_s * comb.hertz)) * rate / comb.hertz / STEPS)
    if len(samples) < (POOL + 2) * hop:
        return None
    most = int(np.clip(max(comb.orders) ** 2 / 16, *HARMONICS))
    top = int(min(max(HIGHEST_HZ, comb.hertz * max(comb.orders)), 0.49 * rate) / comb.hertz + 1e-6)
    orders, turn = np.arange(1, min(max(top, 1), most) + 1), 2 * np.pi * comb.hertz / rate
    seen, whole = _baseband(samples, turn, orders, hop)
    clear = np.array([order for order in comb.orders if order <= len(orders)][:MOST_TRACKED] or [1])
    phase, level, width = _follow(seen[..., clear - 1], whole, clear, comb.drift_hz * hop / rate)
    # The window is less sensitive to a harmonic that has strayed.
    strayed = np.minimum(np.abs(np.gradient(phase)[:, None] * orders / np.pi), 0.95)
    droop = (np.sinc(strayed) / (1 - strayed**2)).astype(np.float32)
    seen *= (_turned(-phase, orders) / droop)[:, None]
    weights, mean = _weights(seen, 0, whole), np.zeros(1)
    for _ in range(3):
        mean = _average(seen, weights, level, WIDTHS[0])
        weights = _weights(seen, mean * level, whole)
    certainty = _certainty(seen, weights, level, mean)
    kept, is_line = certainty > SIGNIFICANT, np.isin(orders, comb.lines)
    if comb.by_chance:
        kept = _without_notes(kept, np.abs(mean[len(mean) // 2]).max(axis=0), comb)
    if not (shown := kept | is_line).any():
        return None
    amplitudes = _average(seen[..., shown], weights[..., shown], level, width) * level
    amplitudes *= np.where(kept, 1 - 1 / (certainty + TINY), 0)[shown].astype(np.float32)
    for column, order in enumerate(orders[shown].tolist()):
        if order in comb.lines:
            own = amplitudes[..., column : column + 1]
            own += _wavering(seen[..., order - 1 : order] - own, whole, rate / hop)
    if not amplitudes.any():
        return None
    kept = shown
    fitted = weights[..., kept] * mean[..., kept].conj()
    found, expected = (
        _pooled((fitted * each[..., kept]).real.sum(axis=(1, 2))) for each in (seen, mean)
    )
    unrest = np.quantile(np.abs(found[expected > 0] / expected[expected > 0] - 1), 0.7)
    return Tone(turn, hop, orders[kept], phase, amplitudes, float(unrest))


def _without_notes(kept: np.ndarray, sizes: np.ndarray, comb: Comb) -> np.ndarray:
    """Of the harmonics that are `kept`, those that are hum. Each has an amplitude in `sizes`."""
    low = [
        order for order in comb.orders if order <= min(LOW_ORDERS, len(kept)) and kept[order - 1]
    ]
    if len(low) < FEWEST_TEETH and not comb.lines:
        return np.zeros_like(kept)
    loudest = sizes[np.array(comb.lines or low) - 1].max()
    if kept.sum() >= 2 * FEWEST_TEETH:  # A buzz may be loudest in its upper harmonics.
        loudest = max(loudest, np.sort(sizes[kept])[-FEWEST_TEETH])
    return kept & (sizes <= LOUDER * loudest)


def _wavering(rest: np.ndarray, whole: np.ndarray, frames_per_s: float) -> np.ndarray:
    """What a steady amplitude has left of a line that swells, beats or jumps, or zeros.

    A copied tape often has two hums, the first recorder's and the second's, which beat.
    """
    found, level = np.zeros_like(rest), np.ones((len(rest), 1, 1), np.float32)
    apart_hz = np.abs(np.fft.fftfreq(len(rest), 1 / frames_per_s))
    beside = (apart_hz > 2 * WAVERING_HZ) & (apart_hz < 8 * WAVERING_HZ)
    for width in WAVERING_WIDTHS:
        weights = _weights(rest, found, whole)
        spectrum = _power(scipy.fft.fft((rest - found) * np.sqrt(weights), axis=0)).sum(axis=(1, 2))
        if spectrum[apart_hz < WAVERING_HZ].mean() < WAVERING_EXCESS * spectrum[beside].mean():
            break
        pools = _average(rest - found, weights, level, width)
        found += box_smoothed(pools.T, POOL // 2).T
    return found


def _turned(phase: np.ndarray, orders: np.ndarray) -> np.ndarray:
    """e to the i × phase × order."""
    angles = (phase % (2 * np.pi)).astype(np.float32)[:, None] * orders.astype(np.float32)
    return np.stack([np.cos(angles), np.sin(angles)], axis=2).view(np.complex64)[..., 0]


def _baseband(
    samples: np.ndarray, turn: float, orders: np.ndarray, hop: int
) -> tuple[np.ndarray, np.ndarray]:
    """Frames × channels × orders: each harmonic's amplitude. And 1 for each frame that is whole."""
    count = -(-(len(samples) // hop + 2) // POOL) * POOL
    waves = _turned(-turn * np.arange(-hop, hop), orders).view(np.float32)
    waves *= hann(2 * hop)[:, None] * (2 / hop)
    seen = np.empty((count, samples.shape[1], len(orders)), np.complex64)
    row = np.zeros((count + 1, hop), np.float32)
    for channel in range(samples.shape[1]):
        row.ravel()[hop : hop + len(samples)] = samples[:, channel]
        seen[:, channel] = (row[:-1] @ waves[:hop] + row[1:] @ waves[hop:]).view(np.complex64)
    frames = np.arange(count)
    seen *= _turned(-turn * hop * frames, orders)[:, None]
    whole = (frames > 0) & (frames < len(samples) // hop)
    return seen, whole.astype(np.float32)[:, None, None]


def _follow(
    seen: np.ndarray, whole: np.ndarray, orders: np.ndarray, drift: float
) -> tuple[np.ndarray, np.ndarray, float]:
    """The common phase and level in each frame, and over how long an amplitude stays the same."""
    phase, level = _rough_course(seen * whole, orders, drift)
    weights = _weights(seen, 0, whole)
    for number, width in enumerate(SETTLING):
        still = seen * _turned(-phase, orders)[:, None]
        amplitudes = _average(still, weights, level, width)
        if number < 4:
            rotation = _rotation(amplitudes, weights * level, orders)
            phase, back = phase + rotation, _turned(-rotation, orders)[:, None]
            still *= back
            amplitudes = _average(still, weights, level, width)
        if number in (4, 6):
            level = _levels(still, amplitudes, whole)
            amplitudes = _average(still, weights, level, width)
        model = amplitudes * level
        weights = _weights(still, model, whole)
        lead = (weights * (model.conj() * still).imag).sum(axis=1) @ orders
        information = (weights * _power(model)).sum(axis=1) @ orders**2 + TINY
        measured = phase + np.clip(lead / information, -1, 1)
        # The information is halved, because the frames overlap.
        phase = smooth_phase(measured, 1 / (information / 2 + 1e-3), WANDERS)
    still = seen * _turned(-phase, orders)[:, None]
    rests = (still - _average(still, weights, level, width, True) * level for width in WIDTHS)
    misses = np.array([np.log1p(weights * _power(rest)).sum(axis=(0, 1)) for rest in rests])
    # A note that lies on one harmonic would favour a short average there, so they vote.
    return phase, level, WIDTHS[int(np.argmin(np.median(misses - misses[0], axis=1)))]


def _rough_course(
    seen: np.ndarray, orders: np.ndarray, drift: float
) -> tuple[np.ndarray, np.ndarray]:
    """The phase along the clearest path through short spectra, and where that path is clear."""
    even = seen / np.sqrt(_near(_power(seen)) + TINY)
    padded = np.pad(even, ((LOOK_FRAMES // 2, LOOK_FRAMES // 2), (0, 0), (0, 0)))
    looks = np.lib.stride_tricks.sliding_window_view(padded, LOOK_FRAMES, axis=0)[::LOOK_STEP]
    power = _power(scipy.fft.fft(looks * hann(LOOK_FRAMES), LOOK_BINS)).mean(axis=1)
    drifts = np.linspace(-drift, drift, DRIFTS)
    bins = np.round(orders[:, None] * drifts * LOOK_BINS).astype(int) % LOOK_BINS
    scores = np.log1p(power[:, np.arange(len(orders))[:, None], bins] / LOOK_FRAMES).sum(axis=1)
    steps = np.subtract.outer(np.arange(DRIFTS), np.arange(DRIFTS))
    path = cheapest_path(-scores.astype(float), DRIFT_COST * np.abs(steps) ** 1.5)
    centres, frames = np.arange(len(path)) * LOOK_STEP, np.arange(len(seen))
    phase = 2 * np.pi * np.cumsum(np.interp(frames, centres, drifts[path]))
    clarity = np.interp(frames, centres, scores[np.arange(len(path)), path])
    return phase, (clarity >= 0.5 * np.quantile(clarity, 0.9)).astype(np.float32)[:, None, None]


def _rotation(amplitudes: np.ndarray, weights: np.ndarray, orders: np.ndarray) -> np.ndarray:
    """What the harmonics still turn through together, which belongs to their common phase."""
    pools = amplitudes[::POOL]
    steps = pools[1:] * pools[:-1].conj()
    say = np.abs(steps) * _pooled(weights)[1:]
    turns = (say * np.angle(steps)).sum(axis=1) @ orders / (say.sum(axis=1) @ orders**2 + TINY)
    centres = np.arange(len(pools)) * POOL + (POOL - 1) / 2
    return np.interp(np.arange(len(amplitudes)), centres, np.cumsum(np.append(0, turns)))


def _levels(still: np.ndarray, amplitudes: np.ndarray, whole: np.ndarray) -> np.ndarray:
    """A tone may be switched, cut out or faded. It must not be subtracted where it is absent."""
    own, cross = _power(amplitudes), (amplitudes.conj() * still).real
    levels = LEVELS[:, None, None, None]
    left = np.maximum(_power(still) - 2 * levels * cross + levels**2 * own, 0).sum(axis=2)
    costs = np.log(left + 10 * FLOOR * own.sum(axis=1) + TINY).sum(axis=2).T * whole[:, 0]
    costs += 0.1 * (LEVELS != 1)
    change = np.abs(np.subtract.outer(LEVELS, LEVELS))
    path = cheapest_path(costs.astype(float), LEVEL_COST * (change > 0) + STEP_COST * change)
    return LEVELS[path][:, None, None]


def _weights(seen: np.ndarray, model: np.ndarray | int, whole: np.ndarray) -> np.ndarray:
    """One over the power of all else around each harmonic."""
    power = _power(seen)
    usual = power.mean(axis=0)
    rest = _near(_power(seen - model)) + FLOOR * power + 1e-7 * usual + TINY
    return whole * (power > 1e-10 * usual) / rest


def _average(
    still: np.ndarray, weights: np.ndarray, level: np.ndarray, width: float, blind: bool = False
) -> np.ndarray:
    """Each harmonic's amplitude around each frame; if `blind`, from other moments only."""
    weighted = weights * level
    sums, totals = _pooled(weighted * still), _pooled(weighted * level)
    apart = np.subtract.outer(np.arange(len(sums)), np.arange(len(sums)))
    kernel = (np.exp(-0.5 * (apart / width) ** 2) + 1e-6).astype(np.float32)
    kernel *= np.abs(apart) > (2 if blind else -1)
    means = np.tensordot(kernel, sums, 1) / (np.tensordot(kernel, totals, 1) + TINY)
    return means.repeat(POOL, axis=0)


def _certainty(
    still: np.ndarray, weights: np.ndarray, level: np.ndarray, mean: np.ndarray
) -> np.ndarray:
    """For each harmonic, its power over the variance that the scatter between moments implies."""
    total = (weights * level**2).sum(axis=0).astype(float) + TINY
    misses = _pooled(_pooled(weights * level * (still - mean * level)), 4) / total
    variance = np.maximum(_power(misses).sum(axis=0), 2 / total)
    return (_power(mean[len(mean) // 2]) / variance).mean(axis=0)


def _pooled(values: np.ndarray, count: int = POOL) -> np.ndarray:
    if len(values) % count:
        return np.add.reduceat(values, np.arange(0, len(values), count))
    return values.reshape(-1, count, *values.shape[1:]).sum(axis=1)


def _near(power: np.ndarray) -> np.ndarray:
    """The mean over five frames."""
    padded = np.pad(power, ((2, 2), (0, 0), (0, 0)), "reflect")
    return (padded[:-4] + padded[1:-3] + power + padded[3:-1] + padded[4:]) / 5


def _power(values: np.ndarray) -> np.ndarray:
    return np.square(np.abs(values))

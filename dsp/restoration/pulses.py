"""Tells the pulses of brass, reeds and low voices from clicks: they come again at a pitch."""

from typing import NamedTuple

import numpy as np

from dsp.restoration.dropouts import runs_of
from dsp.restoration.prediction import compiled, dot, filtered

# The shortest and longest time between the pulses of a note, in seconds.
PERIOD_RANGE_S = (0.0007, 0.025)
# The half-length of the piece of prediction error by which pulses are compared, in seconds.
SHAPE_S = 0.0003
# Another pulse must have this correlation with the suspect, and this share of its height.
LEAST_CORRELATION, LEAST_HEIGHT = 0.6, 0.4
# How far one period may differ from the next, as a share of it.
JITTER = 0.02
# How many other pulses make a train. With fewer, dense crackle forms trains by chance.
FEWEST_REPEATS = 3
# A dimmer or a faulty clock makes a train too. It has at least this many pulses with one exact
# period of at least these seconds, and the sound between them has less than this correlation from
# period to period.
FEWEST_SPIKES, SHORTEST_SPIKE_PERIOD_S, MOST_PERIODICITY = 6, 0.0025, 0.62
# Such a train has a spike in this share of its periods. It also lasts for this many seconds, or is
# this many times higher than the sound's RMS.
LEAST_FILLED, SHORTEST_TRAIN_S, SPIKE_HEIGHT = 0.45, 0.6, 3.5
# This many periods on each side vote on where a spike lies, once the period has been corrected by
# up to this many samples.
VOTERS, PERIOD_SLACK = 6, 16
# A suspect within this many seconds of a pulse is a pulse too, unless it is this many times higher.
COMPANY_S, HIGHER = 0.06, 1.5
# Crackle forms trains by chance. In a note, this share of the suspects near a pulse have its
# period, give or take the second share.
LEAST_IN_TUNE, SAME_NOTE = 0.35, 0.06
# This many pulses mislead the network about the other suspects. One of those is then a click if it
# lasts for at most this many seconds, and is this many times sharper than the sound beside it.
MANY_PULSES, LONGEST_CLICK_S, OUTSTANDING = 10, 0.0012, 3.0


class Trains(NamedTuple):
    """What the suspects' recurrence says about each of them."""

    musical: np.ndarray  # The suspects that are the pulses of a note.
    certain: np.ndarray  # The suspects that are clicks, whatever the network says.
    # For each sample, whether a machine's spike hit it but was not found whole.
    overlooked: np.ndarray


def find_trains(
    runs: np.ndarray, samples: np.ndarray, bridged: np.ndarray, error: np.ndarray, rate: int
) -> Trains:
    """`bridged` is `samples` without the suspects at `runs`; `error` is the prediction error."""
    shortest, longest = (round(seconds * rate) for seconds in PERIOD_RANGE_S)
    # Smoothing lets pulses match that lie differently between two samples.
    smooth = filtered(error, np.array([1.0, 2, 1]))
    half = max(round(SHAPE_S * rate), 4)
    periods, heights = _periods(smooth, runs - 1, max(shortest, half), longest, half)
    certain, overlooked = np.zeros(len(runs), bool), np.zeros(len(samples), bool)
    counts = np.bincount(periods[periods > SHORTEST_SPIKE_PERIOD_S * rate])
    for period in np.argsort(-counts)[: np.count_nonzero(counts >= FEWEST_SPIKES / 2)].tolist():
        train = (np.abs(periods - period) <= 1) & ~certain
        if train.sum() >= FEWEST_SPIKES and _are_spikes(
            runs[train], period, samples, bridged, rate
        ):
            reach = 2 * VOTERS * period
            first, last = runs[train, 0][[0, -1]] + [-reach, reach]
            sizes = np.maximum.reduceat(np.abs(samples - bridged), runs[:, 0])
            is_high = heights > LEAST_HEIGHT * np.median(heights[train])
            is_high |= sizes > LEAST_HEIGHT * np.median(sizes[train])
            likely = is_high & (runs[:, 0] > first) & (runs[:, 0] < last)
            votes = _votes(runs[likely], period, len(samples))
            certain |= likely & (np.maximum.reduceat(votes, runs.ravel())[::2] > 2)
            for start, stop in runs_of(votes > votes.max() / 2).tolist():
                overlooked[start:stop] |= (
                    samples[start + 1 : stop - 1] == bridged[start + 1 : stop - 1]
                ).any()
    pulses = np.flatnonzero((periods > 0) & ~certain)
    near = np.abs(runs[:, :1] - runs[pulses, 0]) < COMPANY_S * rate  # This is suspects × pulses.
    rivals = near & (heights[:, None] > LEAST_HEIGHT * heights[pulses])
    in_tune = np.abs(periods[:, None] - periods[pulses]) < SAME_NOTE * periods[pulses]
    is_note = (rivals & in_tune).sum(axis=0) >= LEAST_IN_TUNE * rivals.sum(axis=0)
    musical = (near & is_note & (heights[:, None] < HIGHER * heights[pulses])).any(axis=1)
    if is_note.sum() >= MANY_PULSES:
        bends = np.abs(filtered(samples, np.array([1.0, -4, 6, -4, 1])))
        certain |= _outstanding(bends, runs - 2, round(LONGEST_CLICK_S * rate), longest)
    return Trains(musical, certain, overlooked)


def _votes(runs: np.ndarray, period: int, length: int) -> np.ndarray:
    """For each sample, how many of the samples a few whole periods away lie within `runs`."""
    spare = VOTERS * (period + PERIOD_SLACK)
    hit = np.zeros(length + 2 * spare, bool)
    for start, stop in (runs + spare).tolist():
        hit[start:stop] = True
    # Spikes of alternating sign match by different edges, which puts their period slightly out.
    tried = range(period - PERIOD_SLACK, period + PERIOD_SLACK + 1)
    period = max(tried, key=lambda lag: np.count_nonzero(hit[2 * lag :] & hit[: -2 * lag]))
    shifts = spare + period * np.arange(-VOTERS, VOTERS + 1)
    return np.stack([hit[shift:][:length] for shift in shifts]).sum(axis=0, dtype=np.int8)


def _are_spikes(
    runs: np.ndarray, period: int, samples: np.ndarray, bridged: np.ndarray, rate: int
) -> bool:
    """Whether a train with one exact period comes from a machine."""
    if len(runs) * period < LEAST_FILLED * (runs[-1, 0] - runs[0, 0]):
        return False
    if np.median([_periodicity(bridged, start, period) for start in runs[:, 0]]) > MOST_PERIODICITY:
        return False
    height = np.median([np.abs(samples[a:b] - bridged[a:b]).max() for a, b in runs.tolist()])
    is_high = height > SPIKE_HEIGHT * bridged[runs[0, 0] : runs[-1, 1]].std()
    return bool(is_high or runs[-1, 1] - runs[0, 0] > SHORTEST_TRAIN_S * rate)


@compiled
def _outstanding(sizes: np.ndarray, runs: np.ndarray, longest: int, side: int) -> np.ndarray:
    """Which runs are brief, and far higher than all but one other click within two `side`s."""
    out = np.zeros(len(runs), np.bool_)
    for number in range(len(runs)):
        start, stop = runs[number]
        if stop - start <= longest and 2 * side <= start < len(sizes) - longest - 2 * side:
            firsts = (start - 2 * side, start - side, start + longest, start + longest + side)
            beside = sorted([sizes[first : first + side].max() for first in firsts])[-2]
            # An attack is followed at once by more of its kind.
            beside = max(beside, sizes[stop + 4 : stop + 3 * longest].max())
            out[number] = sizes[start:stop].max() > OUTSTANDING * beside
    return out


@compiled
def _periods(
    error: np.ndarray, runs: np.ndarray, shortest: int, longest: int, half: int
) -> tuple[np.ndarray, np.ndarray]:
    """For each suspect, the shortest period of a train that holds it, or 0; and its height."""
    periods, heights = np.zeros(len(runs), np.int64), np.zeros(len(runs))
    for number in range(len(runs)):
        peak = runs[number, 0] + np.abs(error[runs[number, 0] : runs[number, 1]]).argmax()
        heights[number] = abs(error[peak])
        least, sign = LEAST_HEIGHT * heights[number], np.sign(error[peak])
        for lag in range(shortest, min(longest, peak, len(error) - peak)):
            for step in (lag, -lag):
                if sign * error[peak + step] > least and _is_alike(error, peak, peak + step, half):
                    repeats = 1 + _repeats(error, peak, peak + step, step, half)
                    if repeats + _repeats(error, peak, peak, -step, half) >= FEWEST_REPEATS:
                        periods[number] = lag
            if periods[number]:
                break
    return periods, heights


@compiled
def _repeats(error: np.ndarray, peak: int, place: int, step: int, half: int) -> int:
    """How many pulses like the one at `peak` follow `place`, about `step` samples apart."""
    slack = 1 + int(JITTER * abs(step))
    for count in range(FEWEST_REPEATS):
        found = -1
        for other in range(place + step - slack, place + step + slack + 1):
            if _is_alike(error, peak, other, half):
                found = other
        if found < 0:
            return count
        place = found
    return FEWEST_REPEATS


@compiled
def _is_alike(error: np.ndarray, peak: int, other: int, half: int) -> bool:
    if min(peak, other) < half or max(peak, other) >= len(error) - half:
        return False
    if error[other] * error[peak] < LEAST_HEIGHT * error[peak] ** 2:
        return False
    one, two = error[peak - half : peak + half], error[other - half : other + half]
    return dot(one, two) > LEAST_CORRELATION * np.sqrt(dot(one, one) * dot(two, two))


def _periodicity(sound: np.ndarray, place: int, period: int) -> float:
    """The correlation between the period before `place` and the one after it."""
    if not period <= place <= len(sound) - period:
        return 1.0
    before, after = (
        each - each.mean() for each in np.split(sound[place - period : place + period], 2)
    )
    return float(before @ after / np.sqrt((before @ before) * (after @ after) + 1e-60))

"""Tracks peaks (McAulay and Quatieri, 1986), and joins the tracks into whole partials."""

from dataclasses import dataclass, field

import numpy as np
import scipy

from dsp.morph.surfaces import Peaks

MOST_PARTIALS = 80  # The most partials in a note. Any others are treated as noise.
# The distances below are in multiples of the pitch, so that vibrato moves no track.
# The furthest that a track may move from one frame to the next.
_MATCHING_INTERVAL = 0.1
# Tracks closer than this are never two separate partials, unless they are steady.
_SAME_PARTIAL = 0.4
# Steady tones this far apart are two partials, however high the pitch.
_RESOLVED_HZ = 80.0
# A track between harmonics is dropped if it has less than this share of the energy of the partials
# within this reach.
_MASKING_REACH, _MASKED_SHARE = 0.8, 1e-3
# The number of frames that a track may go without a peak, as in the null of a beat.
_SLEEP_FRAMES = 2
# A track with fewer frames than this is noise.
_SHORTEST_FRAMES = 8
# A track this close to a whole multiple of the pitch is a harmonic.
_HARMONIC_SPREAD = 0.15
# Any other track counts as steady if its standard deviation is below this.
_INHARMONIC_SPREAD = 0.02


@dataclass
class PartialTrack:
    """A chain of peaks. Frequencies are ratios to the pitch of their frame."""

    frames: list[int] = field(default_factory=list)
    ratios: list[float] = field(default_factory=list)
    amplitudes: list[float] = field(default_factory=list)


def pitch_contour(frames: list[Peaks], pitch_hz: float) -> np.ndarray:
    """The pitch in each frame, from the lowest harmonics; held where the note is silent."""
    sums, weights = np.zeros(len(frames)), np.zeros(len(frames))
    for index, peaks in enumerate(frames):
        estimate = pitch_hz
        for highest, tolerance in ((3, 0.3), (10, 0.15)):
            ratios = peaks.freqs_hz / estimate
            numbers = np.clip(np.round(ratios), 1, highest)
            weight = (peaks.amplitudes * numbers) ** 2 * (np.abs(ratios - numbers) < tolerance)
            if weight.any():
                estimate = (peaks.freqs_hz / numbers) @ weight / weight.sum()
                sums[index], weights[index] = estimate * weight.sum(), weight.sum()
    return _smooth(sums, weights, 1.0, pitch_hz, 1e-5)


def track_peaks(frames: list[Peaks], contour_hz: np.ndarray) -> list[PartialTrack]:
    """Each track takes the nearest peak, unless another is nearer to it; other peaks start one.

    A track that finds no peak sleeps for a few frames, then dies.
    """
    tracks: list[PartialTrack] = []
    alive: list[PartialTrack] = []
    for index, peaks in enumerate(frames):
        alive = [track for track in alive if index - track.frames[-1] <= _SLEEP_FRAMES + 1]
        ratios = peaks.freqs_hz / contour_hz[index]
        distances = np.abs(np.array([track.ratios[-1] for track in alive])[:, None] - ratios)
        rows, columns = np.nonzero(distances < _MATCHING_INTERVAL)
        order = np.argsort(distances[rows, columns])
        owners: dict[int, PartialTrack] = {}
        taken = set()
        for row, column in zip(rows[order].tolist(), columns[order].tolist(), strict=True):
            if row not in taken and column not in owners:
                owners[column] = alive[row]
                taken.add(row)
        found = zip(ratios.tolist(), peaks.amplitudes.tolist(), strict=True)
        for column, (ratio, amplitude) in enumerate(found):
            track = owners.get(column)
            if track is None:
                track = PartialTrack()
                tracks.append(track)
                alive.append(track)
            track.frames.append(index)
            track.ratios.append(ratio)
            track.amplitudes.append(amplitude)
    return tracks


def join_tracks(tracks: list[PartialTrack], contour_hz: np.ndarray) -> list[np.ndarray]:
    """One frequency curve over the whole note for each partial, the strongest first.

    Tracks at one ratio to the pitch are pieces of one partial. Those that wander are noise.
    """
    pieces = []
    for track in tracks:
        if len(track.frames) < min(_SHORTEST_FRAMES, len(contour_hz) // 2):
            continue
        ratios, power = np.array(track.ratios), np.square(track.amplitudes)
        ratio = ratios @ power / power.sum()
        spread = np.sqrt((ratios - ratio) ** 2 @ power / power.sum())
        harmonic = ratio > 0.5 and abs(ratio - round(ratio)) < _HARMONIC_SPREAD
        steady = spread < _INHARMONIC_SPREAD and len(ratios) >= 3 * _SHORTEST_FRAMES
        # The high partials of a stiff string are neither harmonic nor very steady, but they last.
        lasting = spread < 3 * _INHARMONIC_SPREAD and len(ratios) >= 10 * _SHORTEST_FRAMES
        if harmonic or (ratio > 0.4 and steady) or (ratio > 4 and lasting):
            pieces.append((power.sum(), ratio, spread, track.frames, ratios, power))
    pieces.sort(key=lambda piece: -piece[0])
    centres: list[float] = []
    resolved = _RESOLVED_HZ / np.median(contour_hz)
    sums, weights = np.zeros((2, MOST_PARTIALS, len(contour_hz)))
    for energy, ratio, spread, frames, ratios, power in pieces:
        distances = np.abs(np.array(centres) - ratio)
        apart = min(_SAME_PARTIAL, resolved) if spread < resolved / 20 else _SAME_PARTIAL
        if centres and distances.min() < apart:
            if distances.min() > _HARMONIC_SPREAD:
                continue
            slot = int(distances.argmin())
        elif len(centres) < MOST_PARTIALS:
            # Noise makes brief, wavering tracks. They may extend a partial, but not start one.
            if len(frames) < min(3 * _SHORTEST_FRAMES, len(pieces[0][3]) // 2):
                continue
            # A faint ridge between strong harmonics is their noise, or a cross-term.
            beside = weights[np.flatnonzero(distances < _MASKING_REACH)].sum()
            if abs(ratio - round(ratio)) > _HARMONIC_SPREAD and energy < _MASKED_SHARE * beside:
                continue
            slot = len(centres)
            centres.append(ratio)
        else:
            continue
        sums[slot, frames] += ratios * power
        weights[slot, frames] += power
    return [
        contour_hz * _smooth(sums[slot], weights[slot], 4.0, centre, 1e-2)
        for slot, centre in enumerate(centres)
    ]


def _smooth(
    sums: np.ndarray, weights: np.ndarray, frames: float, usual: float, doubt: float
) -> np.ndarray:
    """A weighted running mean, which tends to `usual` where weights fall below `doubt` × most."""
    prior = doubt * weights.max() + 1e-30
    total = scipy.ndimage.gaussian_filter1d(sums, frames) + prior * usual
    return np.asarray(total / (scipy.ndimage.gaussian_filter1d(weights, frames) + prior))

"""Paint that draws itself: a region around a click of the mouse, and the harmonics of a stroke."""

import msgspec
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from dsp.audio.source import Audio, duration_s
from dsp.errors import StillroomError
from dsp.graphs.neighbours import shared_nearest, unit_rows
from dsp.nmf.exemplars import smooth_atoms, split_frames
from dsp.progress import Progress, no_progress
from dsp.repair.paint.area import Area
from dsp.repair.paint.confinement import Paint
from dsp.repair.paint.shapes import Box, Shape, ShapeTransform, Stroke
from dsp.threads import single_threaded_blas
from dsp.transforms.bands import band_edges
from dsp.transforms.smoothing import box_smoothed, gaussian_smoothed
from dsp.transforms.stft import Stft

# The analysis: its window, and its resolution in frequency.
WINDOW_S, BANDS_PER_OCTAVE = 0.093, 36
# The split into music and noise: the number of spectra for each, and of updates.
NOISE_ATOMS, MUSIC_ATOMS, UPDATES = 32, 200, 30
REACH_S = 1.5  # How far on each side of the click the noise may extend.
CLEAN_S = 12.0  # How far on each side of the click the music is learned from.
AIM_S, AIM_OCTAVES = 0.12, 0.75  # How far a click may miss the noise.
STANDS_OUT = 1.6  # A noise must reach this many times the usual level of what is left unexplained.
LEAST_SHARE = 0.6  # It must also reach this share of the music's level.
EDGE = 0.15  # It lasts while it is above this share of its rise over the usual level.
PAUSE_S = 0.1  # A longer pause ends it.
BEFORE_S, AFTER_S = 0.03, 0.08  # The margins that the region adds at its ends.

# A band holds a tone if its power is these many times that of the music and of the bands around it.
OVER_MUSIC, OVER_NEIGHBOURS = 4.0, 8.0
AROUND_BANDS = 18  # The number of bands on each side with which a band is compared.
SKIRT_BANDS = 2  # The number of bands on each side of a tone that belong to it.
MARGIN_BANDS = 4  # The number of further bands on each side that are painted.
TONAL_SHARE = 0.98  # A noise is tonal if its tones hold this share of its power.
TONE_AIM_OCTAVES = 0.3  # How far a click may miss a tone.
RING_EDGE = 0.05  # A tonal noise lasts while it is above this share of its greatest power.
RING_PAUSE_S = 0.3  # A longer pause ends it.

HIGHEST_HARMONIC = 24  # The highest multiple of a stroke's frequency that is tried.
HARMONIC_RISE = 2.0  # A harmonic sounds if its power is this many times that of its surroundings.
BESIDE_S = 1.0  # The time on each side of a stroke in which the usual spectrum is measured.


def grow_region(
    audio: Audio, time_s: float, freq_hz: float, *, progress: Progress = no_progress
) -> tuple[Shape, ...]:
    """The time span, with its echo, of the noise at a point of the spectrogram.

    A noise that is made of tones, such as a ring tone, gets only the bands that they lie in.
    Raises StillroomError if the sound there is like the music around it.
    """
    stft = Stft.lasting(WINDOW_S, audio.rate)
    hop_s, edges = stft.hop / audio.rate, band_edges(stft.size // 2 + 1, BANDS_PER_OCTAVE)
    first_s, last_s = max(time_s - CLEAN_S, 0), min(time_s + CLEAN_S, duration_s(audio))
    frames = range(int(first_s / hop_s), int(last_s / hop_s) + 1)
    times, levels = np.array(frames) * hop_s, stft.magnitudes(audio, frames, edges)
    near = np.abs(times - time_s) <= min(REACH_S, duration_s(audio) / 4)
    nothing = StillroomError("Nothing stands out from the music there. Paint over it instead.")
    if near.all() or not levels[near].any():
        raise nothing
    progress(0.3)
    freqs, prints = stft.freqs_hz[edges[:-1]], unit_rows(np.sqrt(levels))
    with single_threaded_blas():
        clean = levels[~near][shared_nearest(-prints[near] @ prints[~near].T, MUSIC_ATOMS)]
        atoms = smooth_atoms(freqs, NOISE_ATOMS) * np.sqrt(np.diff(edges))
        split = split_frames(levels[near], clean, atoms, UPDATES, np.ones((1, len(clean)), bool))
    progress(0.9)
    times = times[near]
    octaves = np.log2(np.maximum(freqs, 1) / max(freq_hz, 40))
    focus = 0.25 + np.exp(-0.5 * (octaves / AIM_OCTAVES) ** 2)
    curve = gaussian_smoothed(np.sqrt(split.noise) @ focus, 0.7)
    aimed = np.flatnonzero(np.abs(times - time_s) <= AIM_S)
    peak, usual = aimed[curve[aimed].argmax()], np.percentile(curve, 30)
    music = np.sqrt(split.music[peak]) @ focus
    if curve[peak] <= max(STANDS_OUT * usual, LEAST_SHARE * music):
        raise nothing
    event = _event(times, curve > usual + max(EDGE * (curve[peak] - usual), 0.3 * usual), peak)
    power, explained = levels[near].astype(float) ** 2, split.music.astype(float) ** 2
    tones = _tones(power[event].mean(axis=0), explained[event].mean(axis=0), np.diff(edges))
    # A click far from every tone meant something else.
    tones &= tones[np.abs(octaves) <= TONE_AIM_OCTAVES].any()
    if tones.any():
        ringing = np.maximum(power - OVER_MUSIC * explained, 0)[:, tones].sum(axis=1)
        rings = ringing > RING_EDGE * ringing[event].max()
        rings[event] = True
        event = _event(times, rings, peak, RING_PAUSE_S)
    start_s = max(float(times[event[0]]) - BEFORE_S, 0.0)
    end_s = min(float(times[event[-1]]) + AFTER_S, duration_s(audio))
    if not tones.any():
        return (Box(start_s, end_s),)
    tones = _widened(tones, MARGIN_BANDS)
    limits = np.flatnonzero(np.diff(tones, prepend=False, append=False)).reshape(-1, 2)
    bands_hz = ((edges[limits] - 0.5) * stft.freqs_hz[1]).clip(0).tolist()
    return tuple(Box(start_s, end_s, low_hz, high_hz) for low_hz, high_hz in bands_hz)


def _event(times: np.ndarray, loud: np.ndarray, peak: int, pause_s: float = PAUSE_S) -> np.ndarray:
    """The loud frames that no long pause parts from frame `peak`."""
    frames = np.flatnonzero(loud)
    events = np.split(frames, np.flatnonzero(np.diff(times[frames]) > pause_s) + 1)
    return next(event for event in events if event[-1] >= peak)


def _tones(power: np.ndarray, music: np.ndarray, widths: np.ndarray) -> np.ndarray:
    """Which bands hold the tones of a noise; none, unless they hold nearly all of it."""
    excess, density = np.maximum(power - OVER_MUSIC * music, 0), power / widths
    around = sliding_window_view(np.pad(density, AROUND_BANDS, "reflect"), 2 * AROUND_BANDS + 1)
    peaks = (excess > 0) & (density > OVER_NEIGHBOURS * np.percentile(around, 40, axis=1))
    tones = _widened(peaks & (excess > 1e-4 * excess.max()), SKIRT_BANDS)
    return tones & (excess[tones].sum() > TONAL_SHARE * excess.sum())


def _widened(bands: np.ndarray, by: int) -> np.ndarray:
    return np.convolve(bands, np.ones(2 * by + 1), "same") > 0


def harmonic_shapes(
    audio: Audio, region: Area, *, progress: Progress = no_progress
) -> tuple[Shape, ...]:
    """Copies of the region's paint on each multiple of its frequency that sounds with it."""
    stft, paint = Stft.lasting(WINDOW_S, audio.rate), Paint(region, audio.rate)
    frames = stft.frames_touching(*paint.span)
    frames = frames[:: 1 + len(frames) // 400]
    power, cells = stft.magnitudes(audio, frames) ** 2, paint.cells(stft, frames, stft.hop)
    beside, (start, stop) = round(BESIDE_S * audio.rate), paint.span
    sides = stft.frames_within(start - beside, start), stft.frames_within(stop, stop + beside)
    usual = np.concatenate([stft.magnitudes(audio, side) ** 2 for side in sides]).mean(axis=0)
    rows = np.flatnonzero(cells.any(axis=1))
    if not len(rows):
        return ()
    # In each frame the tone is the painted bin that gained most.
    gained = np.where(cells, power - usual, -np.inf)[rows]
    bins, weights = (
        _peak_bins(power[rows], gained.argmax(axis=1)),
        np.maximum(gained.max(axis=1), 0),
    )
    floor = box_smoothed(usual, 1) + 1e-7 * power.max() + 1e-30
    shapes: list[Shape] = []
    for multiple in range(2, HIGHEST_HARMONIC + 1):
        progress(multiple / HIGHEST_HARMONIC)
        at = np.round(bins * multiple).astype(int)
        heard = (at < len(usual)) & (weights > 0)
        if not heard.any() or cells[rows[heard], at[heard]].mean() > 0.5:
            continue
        level = np.maximum(floor[at[heard]], _between(power[rows[heard]], at[heard], bins[heard]))
        rise = np.log(power[rows[heard], at[heard]] / level + 1e-9)
        if np.average(rise, weights=weights[heard]) > np.log(HARMONIC_RISE):
            shapes += [_at_multiple(s, multiple) for s in region.shapes if not s.erase]
    return tuple(shapes)


def _peak_bins(power: np.ndarray, bins: np.ndarray) -> np.ndarray:
    """Peak positions finer than a bin, from a parabola through the log levels."""
    near = np.clip(bins[:, None] + [-1, 0, 1], 0, power.shape[1] - 1)
    below, at, above = np.log(np.take_along_axis(power, near, axis=1) + 1e-30).T
    return bins + np.clip(0.5 * (above - below) / np.maximum(2 * at - below - above, 1e-9), -1, 1)


def _between(power: np.ndarray, at: np.ndarray, spacing: np.ndarray) -> np.ndarray:
    """The level between a harmonic and its neighbours, which a broad noise would raise too."""
    offsets = np.round(spacing[:, None] * [-0.5, -0.3, 0.3, 0.5]).astype(int)
    near = np.clip(at[:, None] + offsets, 0, power.shape[1] - 1)
    return np.median(np.take_along_axis(power, near, axis=1), axis=1)


def _at_multiple(shape: Shape, multiple: int) -> Shape:
    moved = shape.stretched(ShapeTransform(lambda s: s, lambda hz: hz * multiple))
    if isinstance(moved, Stroke) and isinstance(shape, Stroke):
        # The brush keeps its width in hertz, or the upper harmonics would merge into one band.
        return msgspec.structs.replace(
            moved, radius_f=shape.radius_f / (multiple if shape.log else 1)
        )
    return moved

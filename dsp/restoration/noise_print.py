"""The spectrum of a recording's steady noise: from a selection, or from wherever it lies bare.

Music must never be taken for noise, so a band in which no floor shows gets a cautious guess.
"""

from typing import NamedTuple

import numpy as np

from dsp.audio.source import Audio
from dsp.audio.spans import Span
from dsp.errors import StillroomError
from dsp.progress import Progress, no_progress
from dsp.restoration.hiss import edges_of, transform
from dsp.transforms.bands import wide_band_edges
from dsp.transforms.smoothing import box_smoothed
from dsp.transforms.stft import Stft

# A survey looks at runs of this many frames: at most so many spread over the recording, and so many
# more at each end.
RUN, MOST_RUNS, AT_EACH_END = 16, 100, 4
PAUSE = 5  # The length of a pause, in frames of the survey.
MOST_PAUSES = 8  # The most pauses that a print is made from.
LONGEST_SELECTED_S = 20.0  # Only this much of a selection is used.
# The survey's bands: how many to an octave, and their fewest bins.
BANDS_PER_OCTAVE, NARROWEST_BAND = 2, 10
PAUSE_DEPTH_DB = 5.0  # A pause lies at least this far below the loud passages.
SAME_DB = 1.0  # Levels that are this close count as the same.
UNREST = 1.8  # The most that a pause's level varies over time, where pure noise has 1.
ROUGH = 0.08  # The most that a band of bare noise differs from its smooth floor, as a log variance.
SWISH_DB = 0.8  # Real noise wavers by this much beyond chance, as a disc's does with every turn.
# A disc's noise is usually louder than in its quietest moment. That shows above this frequency, in
# Hz, as one ratio in all bands, give or take the first factor. Above the second, it is music.
SWELL_HZ, SAME_SWELL, MOST_SWELL = 3000.0, 1.3, 3.0
RUMBLE_HZ = 200  # Noise below this is loud but hardly heard, so it does not prompt the offer.
# The quietest moments, without their peaks, have less power than the usual noise by this factor.
QUIET_BIAS = 1.2
# Without a pause, hiss is sought above this frequency, where this many frames come within this of
# the lowest level.
LOWEST_HISS_HZ, HELD_FRAMES, HELD_DB = 1500.0, 20, 1.0
PEAK = 2.5  # A bin with this many times the power of those around it is a tone, and is left out.
SMOOTHING = 3  # The number of bins on each side over which a print is smoothed.
# Detail in a print is smoothed over this share of its frequency, unless it is this many times its
# standard error. Chance hollows in a print would leave steady lines in the result.
SMOOTHED_SHARE, SIGNIFICANT = 0.1, 3.5
TINY = 1e-30


class NoisePrint(NamedTuple):
    covariances: np.ndarray  # Pairs of channels × 4 × bands, as `hiss.denoised` takes them.
    depth_db: float  # How far the noise lies below the loud parts, rumble aside.
    levels: np.ndarray = np.zeros(0)  # The noise's power in each wide band of a `Survey`.
    bare: np.ndarray = np.zeros(0, bool)  # The wide bands in which the noise itself was heard.
    is_pause: bool = True  # This is False if the noise was heard only under the music.


class Survey(NamedTuple):
    """The power in wide bands, for frames from all along a stretch of sound."""

    stft: Stft
    edges: np.ndarray
    numbers: np.ndarray  # The numbers of the frames.
    levels: np.ndarray  # The mean power of each band, as frames × bands.
    floors: np.ndarray  # The same for the median, scaled to equal the mean for noise.

    @property
    def live(self) -> np.ndarray:
        """Which bands hold any sound. Lossy coding leaves the top ones empty."""
        return self.levels.max(axis=0) >= 1e-10 * self.levels.max()

    def within(self, start: int, stop: int) -> "Survey":
        kept = (self.numbers * self.stft.hop >= start) & (self.numbers * self.stft.hop < stop)
        return Survey(
            self.stft, self.edges, self.numbers[kept], self.levels[kept], self.floors[kept]
        )


def selected_print(audio: Audio, span: Span) -> NoisePrint:
    stft = transform(audio.rate)
    stop = min(span[1], audio.length, span[0] + round(LONGEST_SELECTED_S * audio.rate))
    if len(frames := stft.frames_within(span[0], stop)) < 4:
        raise StillroomError("The noise print needs at least 0.2 s, within the recording.")
    spectra = stft.forward(audio, frames)
    if not spectra.any():
        raise StillroomError("The noise print is silent. Choose a stretch with the noise alone.")
    usual, heard = _without_peaks(spectra)
    # Trimming the peaks of few frames leaves the print too low.
    smooth = _without_chance(usual, len(frames) // 2) * (1 + 3 / len(frames))
    powers = np.where(heard > 2 * PEAK * smooth, heard, smooth)
    return NoisePrint(_in_pairs(spectra, powers, stft), np.nan)


def print_from(heard_all_along: Survey, audio: Audio) -> NoisePrint | None:
    """The print of `audio`, from the quietest moments that a survey of it has found."""
    fine, (stft, edges, *frames) = transform(audio.rate), heard_all_along
    widths, lowest_hz = np.diff(edges), stft.freqs_hz[edges[:-1]]
    starts, levels, floors = _moments(*frames)
    if not len(starts):
        return None
    live = heard_all_along.live
    chosen, is_pause = _quietest(starts, levels[:, live], widths[live])
    runs = (range(4 * start, 4 * (start + PAUSE) - 3, 2) for start in chosen)
    spectra = np.concatenate([fine.forward(audio, run) for run in runs], axis=1)
    usual, heard = _without_peaks(spectra)
    seen, roughness = (
        np.add.reduceat(each.mean(axis=0), edges[:-1]) / widths
        for each in (usual, np.log((heard + TINY) / (usual + TINY)) ** 2)
    )
    rising = np.sort(_db(floors), axis=0)
    # Hiss shows as a level under the treble that is often reached and never undercut.
    places = np.minimum([len(rising) // 100, HELD_FRAMES + len(rising) // 50], len(rising) - 1)
    lowest_db, held_db = rising[places]
    bare = (held_db - lowest_db < HELD_DB) & (lowest_hz > LOWEST_HISS_HZ)
    guess = np.minimum(seen, 10 ** (held_db / 10))
    if is_pause:  # In a pause, noise has no partials, and the sound is never much quieter.
        alone = roughness < ROUGH + 2 / spectra.shape[1]
        alone &= _db(seen) < rising[len(rising) // 20] + SAME_DB + 9 / np.sqrt(widths)
        bare, guess = bare | alone, np.where(bare & ~alone, guess, seen)
    if not (bare := bare & live).any():
        return None
    wanted, centres = _carried_on(guess, bare), (edges[:-1] + edges[1:]) / 2
    wanted *= _swell(np.median(levels.mean(axis=2), axis=0), wanted, bare & (lowest_hz > SWELL_HZ))
    usual *= np.interp(np.arange(usual.shape[1]), centres, wanted / (seen + TINY))
    audible = widths * (lowest_hz > RUMBLE_HZ)
    depth_db = _db(np.quantile(levels.mean(axis=2) @ audible, 0.8)) - _db(wanted @ audible)
    covariances = _in_pairs(spectra, QUIET_BIAS * _without_chance(usual, spectra.shape[1]), fine)
    return NoisePrint(covariances, float(depth_db), wanted + TINY, bare, is_pause)


def _swell(usual: np.ndarray, quietest: np.ndarray, treble: np.ndarray) -> float:
    """How many times the noise's usual power is that of its `quietest` moments."""
    ratios = usual[treble] / (quietest[treble] + TINY)
    if len(ratios) < 3 or np.median(ratios) > min(SAME_SWELL * ratios.min(), MOST_SWELL):
        return 1.0
    return max(float(ratios.min()) / QUIET_BIAS**0.5, 1.0)


def _moments(
    numbers: np.ndarray, levels: np.ndarray, floors: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each stretch as long as a pause, unless it touches digital silence.

    Gives their first frames, their levels (moments × bands × frames) and their mean floors.
    """
    sounding = levels.sum(axis=1) > 1e-12 * levels.sum(axis=1).max(initial=0)
    sounding[1:-1] &= sounding[:-2] & sounding[2:]
    rows = np.arange(len(numbers) - PAUSE + 1)[:, None] + np.arange(PAUSE)
    rows = rows[sounding[rows].all(axis=1) & (np.ptp(numbers[rows], axis=1) < PAUSE)]
    return numbers[rows[:, 0]], levels[rows].transpose(0, 2, 1), floors[rows].mean(axis=1)


def _quietest(starts: np.ndarray, levels: np.ndarray, widths: np.ndarray) -> tuple[list[int], bool]:
    """A few moments that do not overlap, and whether they are pauses."""
    usual = 2 / widths + (SWISH_DB / 4.34) ** 2  # This is the variance of noise's log level.
    unrest = np.log(levels + TINY).var(axis=2, ddof=1) / usual
    loudness_db, mean_db = _db(levels.mean(axis=2) @ widths), _db(levels.mean(axis=2)).mean(axis=1)
    pauses = np.minimum(unrest, 4 * UNREST).mean(axis=1) < UNREST
    pauses &= loudness_db < np.quantile(loudness_db, 0.8) - PAUSE_DEPTH_DB
    pauses &= mean_db < np.quantile(mean_db, 0.05) + 3 * SAME_DB  # A fade may go lower.
    order = np.argsort(mean_db)
    order = order[pauses[order] == pauses.any()]
    chosen: list[int] = []
    # From the middle of those alike, since the very quietest were so by chance.
    alike = order[mean_db[order] < mean_db[order[0]] + SAME_DB]
    for start in starts[np.roll(alike, -(len(alike) // 3))].tolist():
        if len(chosen) < MOST_PAUSES and all(abs(start - other) >= PAUSE for other in chosen):
            chosen.append(start)
    return chosen, bool(pauses.any())


def survey(audio: Audio, progress: Progress = no_progress, span: Span | None = None) -> Survey:
    """Runs of frames from all along the sound, or all the frames of a short `span`."""
    stft = Stft(audio.rate, transform(audio.rate).size, 1)
    edges = wide_band_edges(stft.size // 2 + 1, BANDS_PER_OCTAVE, NARROWEST_BAND)
    frames = stft.frames_within(0, audio.length)
    if span:
        frames = range(
            max(span[0] // stft.hop, frames.start), min(span[1] // stft.hop, frames.stop)
        )
    firsts = range(0, len(frames), RUN)
    spread = firsts[:: len(firsts) // MOST_RUNS + 1]
    runs = [
        frames[at : at + RUN]
        for at in sorted({*firsts[:AT_EACH_END], *spread, *firsts[-AT_EACH_END:]})
    ]
    runs = [frames] if span and frames else runs
    levels, floors = ([np.zeros((0, len(edges) - 1))] for _ in range(2))
    for done, run in enumerate(runs):
        progress(done / len(runs))
        power = stft.magnitudes(audio, run) ** 2
        levels.append(np.add.reduceat(power, edges[:-1], axis=1, dtype=float) / np.diff(edges))
        middles = (np.sort(band)[:, band.shape[1] // 2] for band in np.split(power, edges[1:-1], 1))
        floors.append(np.stack(list(middles), axis=1) * (1.2 if audio.channels > 1 else 1.44))
    return Survey(
        stft,
        edges,
        np.array([n for run in runs for n in run], int),
        np.concatenate(levels),
        np.concatenate(floors),
    )


def _carried_on(levels: np.ndarray, bare: np.ndarray) -> np.ndarray:
    """A hidden band is given the level of the bare ones beside it, unless it is quieter."""
    bands = np.arange(len(levels))
    beside = np.exp(np.interp(bands, bands[bare], np.log(levels[bare] + TINY)))
    return np.minimum(levels, beside)


def _without_peaks(spectra: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Channels × bins: the smooth floor of the mean power, and the mean power itself."""
    heard = np.mean(np.abs(spectra) ** 2, axis=1, dtype=float)
    padded = np.pad(heard, ((0, 0), (7, 7)), "edge")
    middle = np.sort(np.lib.stride_tricks.sliding_window_view(padded, 15, axis=1))[..., 7]
    usual = np.where(heard > PEAK * middle, middle, heard)
    # Rumble is steep, so the lowest bins are smoothed least.
    way = np.minimum(np.arange(heard.shape[1]) / 24, 1)
    return box_smoothed(usual, 1) * (1 - way) + box_smoothed(usual, SMOOTHING) * way, heard


def _without_chance(powers: np.ndarray, frames: int) -> np.ndarray:
    """`powers` (channels × bins), a mean over that many frames, with only its real detail."""
    levels, bins = np.log(powers + TINY), np.arange(powers.shape[1])
    reach = np.minimum((SMOOTHED_SHARE * bins).astype(int), bins[::-1])
    sums = np.pad(levels.cumsum(axis=1), ((0, 0), (1, 0)))
    detail = levels - (sums[:, bins + reach + 1] - sums[:, bins - reach]) / (2 * reach + 1)
    error = 1 / np.sqrt(frames * SMOOTHING)
    return np.exp(levels - detail / (1 + (detail / (SIGNIFICANT * error)) ** 4))


def _in_pairs(spectra: np.ndarray, powers: np.ndarray, stft: Stft) -> np.ndarray:
    """`powers` (channels × bins) as covariances, as coherent as the channels of `spectra` are."""
    rows = np.zeros(((len(powers) + 1) // 2, 4, powers.shape[1]))
    for first, row in zip(range(0, len(powers), 2), rows, strict=True):
        pair = spectra[first : first + 2].astype(complex)
        row[: len(pair)] = powers[first : first + 2]
        if len(pair) == 2:
            scale = np.sqrt(np.mean(np.abs(pair) ** 2, axis=1).prod(axis=0)) + TINY
            coherence = box_smoothed((pair[0] * pair[1].conj()).mean(axis=0) / scale, 12)
            cross = coherence * np.sqrt(row[0] * row[1])
            row[2:] = cross.real, cross.imag
    edges = edges_of(stft)
    return np.add.reduceat(rows, edges[:-1], axis=2) / np.diff(edges)


def _db(power: np.ndarray) -> np.ndarray:
    return 10 * np.log10(power + TINY)

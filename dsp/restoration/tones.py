"""Finds mains hum, buzz and whistles, and tells them from held notes."""

from typing import NamedTuple

import numpy as np

from dsp.audio.source import ArrayAudio, Audio
from dsp.audio.spans import Span
from dsp.progress import Progress, no_progress
from dsp.transforms.stft import Stft

MAINS_HZ = 50, 60
# How far the mains may lie from those, and how far they may drift, as shares of the frequency.
MAINS_RANGE, MAINS_DRIFT = 0.0055, 0.003
NAMED_RANGE = 0.02  # How far a tone may lie from the frequency that the user gives, as a share.
WINDOW_S = 1.0  # The window of the spectra in which tones are sought.
MOST_FRAMES, FEWEST_FRAMES = 48, 4  # The range of the number of those spectra.
SEARCHED_ORDERS = 64  # The highest harmonic by which a buzz is sought.
SURROUNDINGS = 40  # The number of bins whose median is the floor around a peak.

PROMINENT_DB = 8.0  # A harmonic stands at least this far above that floor.
ALONE_DB = 13.0  # A line without other harmonics must stand this far above it.
NARROW_DB = 4.0  # A line falls by this much within two bins, and the skirt of a note does not.
# A steady tone's weak moments lie within this of its usual level. The second holds where notes lie.
STEADY_DB, STEADY_LOW_DB = 3.0, 1.5
LOWEST_HZ = 40.0  # The lowest tone that is sought.
FAINTEST_DB = -55.0  # The faintest one, relative to the whole sound.
WANDER = 0.004  # How far a tone may wander, as a share of its frequency.
MOST_TONES = 12  # The most tones that are removed. Each costs a pass of the tracker.

# These tell a steady tone from a held note.
COMPANY_DB = 20.0  # Other steady peaks keep a tone company unless they are this much weaker.
PAUSE_DB = 14.0  # The rest of the sound pauses where it falls this far below its loud passages.
LONG_S = 120.0  # No note is held for this long.
HIGHEST_NOTE_HZ = 1000.0  # No note above this is held throughout.
IN_TUNE_CENTS = 14.0  # A tone this close to a note of the scale is in tune.
FEWEST_BUZZ_HARMONICS = 6  # A painted tone with this many harmonics need only be out of tune.
BASS_HZ = 160.0  # Below this, a faint tone is heard 6 dB less for each octave.
TINY = 1e-30


class Comb(NamedTuple):
    """A tone to look for."""

    hertz: float  # The frequency of the fundamental.
    drift_hz: float  # How far that may stray.
    orders: tuple[int, ...]  # The harmonics that stand out, clearest first.
    lines: tuple[int, ...] = ()  # The lowest of those that never pause, which are certain.
    by_chance: bool = False  # Whether the others may be notes that happen to lie on the comb.


class Spectra(NamedTuple):
    """Of moments from all along a sound, digital silence aside."""

    power: np.ndarray  # Frames × bins.
    bin_hz: float
    duration_s: float

    def share_of(self, comb: Comb) -> float:
        """How much of the usual power its harmonics hold in the quieter moments, to the ear."""
        centres = np.round(np.array(comb.orders) * comb.hertz / self.bin_hz).astype(int)
        reach = 1 + round(comb.drift_hz / self.bin_hz)
        bands = self.power.take(centres[:, None] + np.arange(-reach, reach + 1), 1, mode="clip")
        heard = 1 / (1 + (BASS_HZ / (centres * self.bin_hz)) ** 2)
        own = np.quantile(bands.sum(axis=2), 0.25, axis=0) @ heard
        return float(own / np.quantile(self.power.sum(axis=1), 0.7))


class _Peak(NamedTuple):
    hertz: float
    drift_hz: float
    height_db: float
    power: float
    outlasts: bool  # Whether it goes on when the rest of the sound pauses.


def long_spectra(
    audio: Audio,
    progress: Progress = no_progress,
    span: Span | None = None,
    most: int = MOST_FRAMES,
) -> Spectra:
    start, stop = span or (0, audio.length)
    duration_s = (stop - start) / audio.rate
    stft = Stft.lasting(min(WINDOW_S, duration_s / 3.2), audio.rate, 1 if duration_s > 16 else 2)
    frames = stft.frames_within(start, stop)
    frames, rows = frames[:: len(frames) // most + 1], []
    for done, frame in enumerate(frames):
        progress(done / len(frames))
        rows.append(stft.magnitudes(audio, range(frame, frame + 1))[0] ** 2)
    power = np.array([row for row in rows if row.any()]).reshape(-1, stft.size // 2 + 1)
    return Spectra(power, audio.rate / stft.size, duration_s)


def find_mains(spectra: Spectra) -> list[Comb]:
    """Hum at 50 or 60 Hz, even if it lasts for only part of the time."""
    if len(spectra.power) < FEWEST_FRAMES or spectra.bin_hz > 4:
        return []
    heights = _heights(spectra, 1.02 * SEARCHED_ORDERS * max(MAINS_HZ))
    combs = (_comb_near(heights, spectra.bin_hz, nominal, MAINS_RANGE) for nominal in MAINS_HZ)
    return [comb for comb in combs if comb]


def find_near(spectra: Spectra, hertz: float) -> list[Comb]:
    """The tone whose fundamental the user has named."""
    if (
        len(spectra.power) < FEWEST_FRAMES
        or hertz >= spectra.bin_hz * spectra.power.shape[1] / 1.05
    ):
        return []
    heights = _heights(spectra, np.inf)
    if comb := _comb_near(heights, spectra.bin_hz, hertz, NAMED_RANGE, PROMINENT_DB):
        return [comb._replace(by_chance=False)]
    comb = _best_comb(heights, spectra.bin_hz, hertz, NAMED_RANGE)
    return [comb._replace(orders=comb.orders or (1,))]


def find_steady(
    spectra: Spectra, band_hz: tuple[float, float] | None = None, buzz: bool = False
) -> list[Comb]:
    """Other tones that never stop. Within a painted `band_hz`, none counts as a note.

    With `buzz`, neither does one that has many harmonics and is out of tune.
    """
    if len(spectra.power) < FEWEST_FRAMES:
        return []
    mains, peaks = find_mains(spectra), _steady_peaks(spectra)
    peaks = [peak for peak in peaks if not any(_order(peak.hertz, comb.hertz) for comb in mains)]
    if band_hz:
        peaks = [peak for peak in peaks if band_hz[0] <= peak.hertz <= band_hz[1]]
    combs = []
    for hertz, family in _families(peaks):
        best = max(family, key=lambda peak: peak.power)
        rivals = sum(peak.power > best.power * 10 ** (-COMPANY_DB / 10) for peak in peaks)
        lone = len(family) == 1 and (rivals <= 2 or hertz > HIGHEST_NOTE_HZ)
        outlasts = best.outlasts or spectra.duration_s >= LONG_S
        in_tune = hertz < HIGHEST_NOTE_HZ and _is_in_tune(hertz)
        is_buzz = buzz and len(family) >= FEWEST_BUZZ_HARMONICS and not _is_in_tune(hertz)
        if band_hz or is_buzz or np.count_nonzero([lone, outlasts, not in_tune]) >= 2:
            family.sort(key=lambda peak: -peak.height_db)
            orders = [_order(peak.hertz, hertz) for peak in family]
            drift_hz = np.median([peak.drift_hz for peak in family] / np.array(orders))
            combs.append((best.power, Comb(hertz, float(drift_hz), tuple(orders))))
    return [comb for _, comb in sorted(combs, reverse=True)[:MOST_TONES]]


def spectra_of(samples: np.ndarray, rate: int, most: int = MOST_FRAMES) -> Spectra:
    return long_spectra(ArrayAudio(samples, rate), most=most)


def _heights(spectra: Spectra, top_hz: float) -> np.ndarray:
    """How far each bin stands out, in dB: nearly always, and for half of the time."""
    rising = np.sort(spectra.power[:, : int(min(top_hz, 1e6) / spectra.bin_hz)], axis=0)
    count = len(rising)
    levels = (
        rising[: max(2, count // 4)].mean(axis=0),
        rising[count * 2 // 5 :][: count // 4].mean(axis=0),
    )
    return np.stack([_prominence_db(level) for level in levels])


def _prominence_db(power: np.ndarray) -> np.ndarray:
    padded = np.pad(power, (0, -len(power) % SURROUNDINGS), "reflect").reshape(-1, SURROUNDINGS)
    centres = (np.arange(len(padded)) + 0.5) * SURROUNDINGS
    floor = np.log10(np.median(padded, axis=1) + 1e-12 * power.max() + TINY)
    return 10 * (np.log10(power + TINY) - np.interp(np.arange(len(power)), centres, floor))


def _comb_near(
    heights: np.ndarray, bin_hz: float, hertz: float, within: float, line_db: float = ALONE_DB
) -> Comb | None:
    """A comb with many teeth near `hertz`, or else the lines of its first three harmonics."""
    tops = {k: _peak_near(heights[0], k * hertz / bin_hz, within, line_db) for k in (1, 2, 3)}
    lines = {k: top * bin_hz / k for k, top in tops.items() if top}
    comb = _best_comb(heights, bin_hz, hertz, within)
    low = [order for order in comb.orders if order <= 20 and (order * hertz) % 300]
    # A note meets only the multiples of one order, and a chord a few orders by chance.
    is_comb = len(low) >= 4 and np.gcd.reduce(low) <= 2
    on_comb = tuple(k for k, own in lines.items() if abs(own / comb.hertz - 1) < MAINS_RANGE)
    if is_comb and abs(comb.hertz / hertz - 1) < 0.98 * within and (on_comb or not lines):
        return comb._replace(lines=on_comb, by_chance=True)
    if not lines:
        return None
    tallest = max(lines, key=lambda k: heights[0][round(tops[k])])
    orders = tuple(k for k, own in lines.items() if abs(own / lines[tallest] - 1) < MAINS_RANGE)
    return Comb(lines[tallest], hertz * MAINS_RANGE, orders, orders, by_chance=True)


def _peak_near(heights: np.ndarray, place: float, within: float, least_db: float) -> float:
    """Where a tall peak lies within that share of `place`, in bins, or 0 if none does."""
    first, last = round(place * (1 - within)), round(place * (1 + within))
    if first < 2 or last >= len(heights) - 2:
        return 0.0
    at = first + int(heights[first : last + 1].argmax())
    low, middle, high = heights[at - 1 : at + 2]
    top = at + (high - low) / 2 / max(2 * middle - low - high, 1e-3)
    is_narrow = middle > max(heights[at - 2], heights[at + 2]) + NARROW_DB
    return (
        float(top) if middle > least_db and is_narrow and abs(top - place) < within * place else 0.0
    )


def _best_comb(heights: np.ndarray, bin_hz: float, hertz: float, within: float) -> Comb:
    height = np.maximum(heights[0], heights[1])
    count = int(np.clip((len(height) - 1) * bin_hz / (hertz * (1 + within)), 1, SEARCHED_ORDERS))
    tried, orders = hertz * (1 + np.linspace(-within, within, 201)), np.arange(1, count + 1)
    found = np.interp(tried[:, None] * orders / bin_hz, np.arange(len(height)), height)
    best = np.maximum(found - 3, 0).sum(axis=1).argmax()
    clearest = orders[np.argsort(-found[best])][: np.count_nonzero(found[best] > PROMINENT_DB)]
    return Comb(float(tried[best]), hertz * MAINS_DRIFT, tuple(clearest.tolist()))


def _steady_peaks(spectra: Spectra) -> list[_Peak]:
    """Peaks that are always there, and never much weaker than usual. Lowest first."""
    power, bin_hz = spectra.power, spectra.bin_hz
    count, bins = power.shape
    above = np.pad(np.cumsum(power[:, ::-1], axis=1, dtype=float)[:, ::-1], ((0, 0), (0, 1)))
    faintest = np.median(above[:, 0]) * 10 ** (FAINTEST_DB / 10)
    rest, taken, found = above[:, min(int(100 / bin_hz), bins)].copy(), np.zeros(bins, bool), []
    # Narrow bands find the tones that stand still, and then wide ones find the others.
    for wander in (0, WANDER):
        reach = 2 + (wander * np.arange(bins)).astype(int)
        centres = np.unique(np.arange(bins) // (reach // 2) * (reach // 2))
        centres = centres[centres > max(3, LOWEST_HZ / bin_hz)]
        centres = centres[centres + reach[centres] < bins]
        if len(centres) < SURROUNDINGS:
            continue
        low, high = centres - reach[centres], centres + reach[centres] + 1
        bands = np.maximum(above[:, low] - above[:, high], 0)
        weak, usual = np.sort(bands, axis=0)[[count // 10, count * 2 // 5]]
        heights = _prominence_db(weak)
        slack_db = np.where(centres * bin_hz < HIGHEST_NOTE_HZ, STEADY_LOW_DB, STEADY_DB)
        steady = (heights > PROMINENT_DB + 2) & (usual < weak * 10 ** (slack_db / 10))
        steady &= weak > faintest
        for at in np.flatnonzero(steady)[np.argsort(-weak[steady])]:
            band = slice(low[at], high[at])
            if not taken[low[at] - 1 : high[at] + 1].any():
                taken[band] = True
                calm = power[bands[:, at] <= 1.3 * usual[at], band]
                hertz = calm @ np.arange(bins)[band] / (calm.sum(axis=1) + TINY) * bin_hz
                drift_hz = max(1.5 * np.ptp(hertz), 0.001 * hertz[0])
                found.append((np.median(hertz), drift_hz, heights[at], usual[at], bands[:, at]))
                rest -= bands[:, at] * (hertz[0] > 100)
    paused = rest < np.quantile(rest, 0.75) * 10 ** (-PAUSE_DB / 10)
    peaks = []
    for hertz, drift_hz, height_db, usual, levels in found:
        outlasts = bool(paused.any() and np.median(levels[paused]) > usual / 3)
        peaks.append(_Peak(float(hertz), float(drift_hz), float(height_db), float(usual), outlasts))
    return sorted(peaks)


def _families(peaks: list[_Peak]) -> list[tuple[float, list[_Peak]]]:
    """Each fundamental with its harmonics. If the music hides it, their spacing shows it."""
    families = []
    while peaks:
        hertz = np.array([peak.hertz for peak in peaks[:SEARCHED_ORDERS]])
        spaced = hertz[1:] / np.round(hertz[1:] / np.diff(hertz))
        hidden = [f for f in spaced if f > LOWEST_HZ and _harmonics(peaks, f)[3:]]
        best = float(max([hertz[0], *hidden], key=lambda f: len(_harmonics(peaks, f))))
        families.append((best, family := _harmonics(peaks, best)))
        peaks = [peak for peak in peaks if peak not in family]
    return families


def _harmonics(peaks: list[_Peak], hertz: float) -> list[_Peak]:
    return [peak for peak in peaks if _order(peak.hertz, hertz)]


def _order(hertz: float, fundamental_hz: float) -> int:
    """Which harmonic it is, or 0."""
    order, slack_hz = round(hertz / fundamental_hz), min(1 + 0.001 * hertz, fundamental_hz / 15)
    return order if abs(hertz - order * fundamental_hz) < slack_hz else 0


def _is_in_tune(hertz: float) -> bool:
    return bool(abs((1200 * np.log2(hertz / 441) + 50) % 100 - 50) < IN_TUNE_CENTS)

"""Recognises hum, a whistle or rumble under the paint. Subtracting needs no clean sound."""

from collections.abc import Callable
from functools import partial

import numpy as np

from dsp.audio.source import Audio
from dsp.audio.spans import Span
from dsp.progress import Progress
from dsp.repair.gaps.samples import FEWEST_CLICKS
from dsp.repair.paint.confinement import Paint
from dsp.restoration.clicks import count_spikes
from dsp.restoration.hum import Hum, confirmed, read_where_present
from dsp.restoration.rumble import find_rumble
from dsp.restoration.tones import FEWEST_BUZZ_HARMONICS, Comb, find_mains, find_steady, long_spectra
from dsp.transforms.stft import Stft

# How long a tone must be heard. Shorter finds briefer hum, and takes held notes for it.
SHORTEST_ALONE_S, SHORTEST_FULL_BAND_S, CONTEXT_S = 2.5, 4.0, 4.0
SHORTEST_BUZZ_S = 1.0  # a buzz has so many harmonics that it is known sooner
# A buzz starts and stops with the paint: its harmonics have this many times the amplitude that
# they have in a window of this many seconds on each side. A note that goes on is not meant.
SWITCHED, SIDE_S = 2.5, 0.15
# Paint may be meant for rumble if it starts below the first of these frequencies, ends below the
# second, and lasts this many seconds. It surely is if it covers this share of the recording.
RUMBLE_BAND_HZ, SHORTEST_RUMBLE_S, WHOLE = (45.0, 400.0), 6.0, 0.9
# Sharp spikes that come more slowly than this, in Hz, are better mended one by one than subtracted.
HIGHEST_SPIKE_HZ = 200.0
THIN = 1.5  # a band's top over its bottom. Such paint points at one tone, be it in tune or not
# The tones' share of what is painted, if it is unclear that they are meant, and if it is clear.
# Lower subtracts a faint hum and leaves the cough; higher hands a hum to the filter.
MOST, SOME = 0.5, 0.03
JUDGED_S, STEP = 20.0, 1 << 18  # judging more is surer, and slower


def painted_steady(audio: Audio, paint: Paint, span: Span, progress: Progress) -> np.ndarray | None:
    """The samples of the tones or the rumble over `span`, if the paint is meant for either."""
    tones = _painted_tones(audio, paint, span, progress)
    low_hz, high_hz = paint.region.bounds[2:]
    is_low_band = low_hz < RUMBLE_BAND_HZ[0] and high_hz < RUMBLE_BAND_HZ[1]
    if tones is not None or not is_low_band or span[1] - span[0] < SHORTEST_RUMBLE_S * audio.rate:
        return tones
    if (rumble := find_rumble(audio, span=span)) is None:
        return None
    out = _read_in_steps(partial(rumble.read, audio), span, progress)
    judged = span[0], min(span[1], span[0] + round(JUDGED_S * audio.rate))
    own, painted = (
        np.square(paint.confine(samples, span[0]), dtype=float).sum()
        for samples in (out[: judged[1] - judged[0]], audio.read(*judged))
    )
    is_whole = span[1] - span[0] > WHOLE * audio.length
    return out if is_whole or own > MOST * painted else None


def _read_in_steps(
    read: Callable[[int, int], np.ndarray], span: Span, progress: Progress
) -> np.ndarray:
    pieces = []
    for first in range(*span, STEP):
        progress((first - span[0]) / (span[1] - span[0]))
        pieces.append(read(first, min(first + STEP, span[1])))
    return np.concatenate(pieces)


def _painted_tones(audio: Audio, paint: Paint, span: Span, progress: Progress) -> np.ndarray | None:
    """The tones' samples over `span`, if they are what the paint is meant for."""
    rate, (low_hz, high_hz) = audio.rate, paint.region.bounds[2:]
    length_s, context = (span[1] - span[0]) / rate, round(CONTEXT_S * rate)
    is_band = high_hz < rate / 4 or high_hz < THIN * low_hz
    if not is_band and length_s < SHORTEST_BUZZ_S:
        return None
    wide = max(span[0] - context, 0), min(span[1] + context, audio.length)
    heard, combs = span, _buzz_in(audio, paint.span) if length_s >= SHORTEST_BUZZ_S else []
    if not combs and (is_band or length_s >= SHORTEST_FULL_BAND_S):
        heard = span if length_s >= SHORTEST_ALONE_S else wide
        combs = _tones_in(audio, heard, low_hz, high_hz)
    if not combs:
        return None
    hum = Hum(audio, combs, span=heard, mains=False)
    start, stop = span[0], min(span[1], span[0] + round(JUDGED_S * rate))
    tones, painted = (
        np.square(paint.confine(sound.read(start, stop), start), dtype=float).sum()
        for sound in (hum, audio)
    )
    # Under wide paint, a hum that goes on outside it is not what the user means.
    beside = (wide[0], span[0]), (span[1], wide[1])
    is_meant = heard == span and (
        is_band or not any(_tones_in(audio, side, low_hz, high_hz) for side in beside)
    )
    if tones <= (SOME if is_meant else MOST) * painted:
        return None
    return _read_in_steps(partial(read_where_present, hum, audio), span, progress)


def _tones_in(audio: Audio, span: Span, low_hz: float, high_hz: float) -> list[Comb]:
    spectra = long_spectra(audio, span=span)
    pointed_at = (low_hz, high_hz) if high_hz < THIN * low_hz else None
    combs = [
        comb
        for comb in find_mains(spectra) + find_steady(spectra, pointed_at)
        if any(low_hz <= order * comb.hertz <= high_hz for order in comb.orders)
    ]
    return confirmed(audio, combs, span)


def _is_buzz(comb: Comb) -> bool:
    """Whether it has many harmonics in a row, or every other one.

    The few scattered partials of a ring tone also fit some low fundamental, but they do not hold
    steady, so subtracting them would leave most of the ring.
    """
    orders = sorted(comb.orders)
    return len(orders) >= FEWEST_BUZZ_HARMONICS and bool(np.median(np.diff(orders)) <= 2)


def _buzz_in(audio: Audio, span: Span) -> list[Comb]:
    stft = Stft.lasting(SIDE_S, audio.rate)
    inside = stft.frames_within(*span)
    steady = stft.magnitudes(audio, inside[2 :: len(inside) // 4]).min(axis=0)
    sides = range(inside.start - stft.overlap - 1, inside.stop + stft.overlap + 1)
    switched = steady > SWITCHED * stft.magnitudes(audio, sides[:: len(sides) - 1]).max(axis=0)
    # This spares most repairs the search.
    if np.count_nonzero(switched) < 2 * FEWEST_BUZZ_HARMONICS:
        return []
    spectra, combs = long_spectra(audio, span=span), []
    for comb in find_mains(spectra) + find_steady(spectra, buzz=True):
        bins = np.round(np.array(comb.orders) * comb.hertz / stft.freqs_hz[1]).astype(int)
        if _is_buzz(comb) and switched.take(bins, mode="clip").mean() > 0.5:
            combs.append(comb)
    if combs and count_spikes(audio.read(*span)[:, 0]) >= FEWEST_CLICKS:
        combs = [comb for comb in combs if comb.hertz > HIGHEST_SPIKE_HZ]
    return confirmed(audio, combs, span)

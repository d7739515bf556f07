"""Lines up two microphones of one event, even where each hears mostly its own player.

Every cell of each spectrogram is brought to one level, so that loud notes have no more say than
the faint sound that both share. Cross-correlating the results is GCC-PHAT with a long memory.
"""

from typing import NamedTuple

import numpy as np
import scipy

from dsp.audio.clips import on_clock
from dsp.audio.clock import Clock
from dsp.audio.mono import Mono
from dsp.audio.source import ArrayAudio, Audio, duration_s
from dsp.compare.alignment.same_event import MOST_DRIFT, best_line
from dsp.progress import Progress, no_progress, part
from dsp.transforms.stft import Stft

RATE = 4000  # The sounds are compared at this rate in Hz, where most of what they share lies.
WINDOW_S = 0.064  # The window of the spectrogram whose cells are levelled.
LOWEST_HZ = 130  # Mains hum lies below this, and would agree at any lag.
PROBE_S = 6.0  # A longer probe finds fainter sound, but drift blurs it more.
FIRST_PROBES, FINE_PROBES = 8, 32
NEAR_S = 20.0  # The first search assumes starts or ends that are this close. The next assumes none.
BLOCK_S = 240.0  # A long recording is searched in blocks of this length.
FINE_REACH_S = 0.25  # The fine probes look this far each way from the first line.
# A peak counts if it is this many standard deviations high. Chance seldom passes 6.
PROMINENT, CERTAIN = 7.0, 15.0
# Each player reaches two microphones with another delay. The rough line takes them all, in
# seconds, and the fine line follows one of them.
ROUGH_SLACK_S, FINE_SLACK_S = 0.05, 0.0005
VIDEO_RATIOS = (1.001, 1 / 1.001)  # A camera's sound may run this much slow or fast.


class _Peak(NamedTuple):
    time_s: float  # The middle of the probe.
    lag_s: float  # The searched sound has it this much later.
    height: float


def find_clock(
    a: Audio, b: Audio, progress: Progress = no_progress, anywhere: bool = True
) -> Clock | None:
    """The clock that turns the seconds of `a` into those of `b`, if the two share any sound.

    Its ratio is exactly 1 unless the recorders drift apart measurably. Without `anywhere`, the two
    must start or end at about the same time, which spares reading all of a long recording.
    """
    if duration_s(b) < duration_s(a):
        clock = find_clock(b, a, progress, anywhere)
        return clock and clock.inverted()
    a, b = Mono(a), Mono(b)
    tries = [(1.0, NEAR_S), *((ratio, NEAR_S) for ratio in VIDEO_RATIOS)]
    tries += [(ratio, np.inf) for ratio, _ in tries if anywhere and duration_s(b) > NEAR_S]
    for done, (ratio, reach_s) in enumerate(tries):
        step = part(progress, done / len(tries), (done + 1) / len(tries))
        rough = _rough_clock(a, b, ratio, reach_s, part(step, 0, 0.7))
        if rough and (fine := _fine_clock(a, b, rough, part(step, 0.7, 1))):
            return fine
    return None


def shares_sound(a: Audio, b: Audio) -> bool:
    """Whether two sounds that would have started together are of one event. It is quick."""
    return _fine_clock(Mono(a), Mono(b), Clock(0.0), no_progress, FIRST_PROBES) is not None


def _rough_clock(
    a: Audio, b: Audio, ratio: float, reach_s: float, progress: Progress
) -> Clock | None:
    """`a` is the shorter. A few probes of it are each sought in `b`."""
    starts_s, length_s = _probes(0, duration_s(a), FIRST_PROBES)
    probes = [_levelled(a, Clock(start_s, 1 / ratio), length_s) for start_s in starts_s]
    searches: list[tuple[float, float, list[int]]] = []
    if reach_s < np.inf:
        for lag_s in {0.0, round((duration_s(b) - duration_s(a)) / reach_s) * reach_s}:
            firsts_s = enumerate(starts_s * ratio + lag_s - reach_s)
            searches += [(first_s, 2 * reach_s, [number]) for number, first_s in firsts_s]
    else:
        block_s, every = min(BLOCK_S, duration_s(b) + length_s), list(range(len(probes)))
        searches = [(s, block_s, every) for s in np.arange(-length_s, duration_s(b), block_s)]
    best: dict[int, _Peak] = {}
    for done, (first_s, span_s, numbers) in enumerate(searches):
        progress(done / len(searches))
        searched = _levelled(b, Clock(first_s), span_s + length_s)
        for number in numbers:
            at_s, height = _peaks(probes[number], searched)[0]
            if number not in best or height > best[number].height:
                middle_s = starts_s[number] + length_s / 2 / ratio
                best[number] = _Peak(middle_s, first_s + at_s + length_s / 2 - middle_s, height)
    if not (found := [peak for peak in best.values() if peak.height > PROMINENT]):
        return None
    times_s, lags_s, heights = np.array(found).T
    lags_s -= (ratio - 1) * times_s
    drift, offset_s, near = best_line(times_s, lags_s, heights, ROUGH_SLACK_S)
    if abs(drift) * np.ptp(times_s[near]) < ROUGH_SLACK_S:  # It may only be another player.
        drift, offset_s = 0.0, float(np.median(lags_s[near]))
    return Clock(offset_s, ratio + drift)


def _fine_clock(
    a: Audio, b: Audio, clock: Clock, progress: Progress, most: int = FINE_PROBES
) -> Clock | None:
    """`clock`, corrected by probes along it, or None if too few of them bear it out."""
    first_s, last_s = clock.shared(duration_s(a), duration_s(b))
    starts_s, length_s = _probes(first_s, last_s, most)
    if length_s < 4 * WINDOW_S:
        return None
    found = []
    for done, start_s in enumerate(starts_s):
        progress(done / len(starts_s))
        around = Clock(float(clock.to_b(start_s - FINE_REACH_S)), clock.ratio)
        probe = _levelled(a, Clock(start_s), length_s)
        for at_s, height in _peaks(probe, _levelled(b, around, length_s + 2 * FINE_REACH_S)):
            if height > PROMINENT - 1:  # Fewer lags are searched, so chance reaches less high.
                found.append(_Peak(start_s + length_s / 2, at_s - FINE_REACH_S, height))
    if not found:
        return None
    times_s, lags_s, heights = np.array(found).T
    drift, offset_s, near = best_line(times_s, lags_s, heights, FINE_SLACK_S)
    level = np.abs(lags_s - lags_s[:, None]) < FINE_SLACK_S
    level = level[np.argmax(level @ heights)]
    slip_s = abs(drift) * np.ptp(times_s[near])
    if len(set(times_s[near])) < 3 or slip_s < FINE_SLACK_S / 4 or level.sum() > near.sum():
        drift, offset_s, near = 0.0, float(np.average(lags_s[level], weights=heights[level])), level
    witnesses = len(set(times_s[near]))
    if witnesses < (3 if drift else 2) and heights[near].max() < CERTAIN:
        return None
    ratio = clock.ratio * (1 + drift)
    if abs(ratio - 1) * (last_s - first_s) < FINE_SLACK_S / 4:
        ratio = 1.0
    return Clock(float(clock.to_b(offset_s)), ratio) if abs(ratio - 1) <= MOST_DRIFT else None


def _probes(first_s: float, last_s: float, most: int) -> tuple[np.ndarray, float]:
    """The starts and the length of probes that are spread over a span, and do not overlap."""
    count = int(np.clip((last_s - first_s) / PROBE_S, 4, most))
    length_s = min(PROBE_S, (last_s - first_s) / count)
    return np.linspace(first_s, last_s - length_s, count), length_s


def _levelled(sound: Audio, clock: Clock, length_s: float) -> np.ndarray:
    """Samples at `RATE`, from where `clock` starts, with the same level in every cell."""
    length, stft = max(round(length_s * RATE), 1), Stft.lasting(WINDOW_S, RATE)
    samples = on_clock(sound, clock, RATE, length).read(0, length)
    spectra = stft.forward(ArrayAudio(samples, RATE), stft.frames_touching(0, length))
    levels = np.abs(spectra)
    spectra *= (stft.freqs_hz > LOWEST_HZ) / (levels + 1e-4 * levels.mean() + 1e-20)
    # What is steady, such as a buzz, would agree at many lags. Its lines are cut down.
    taper = scipy.signal.windows.tukey(length, min(1, 4 * WINDOW_S / length_s))
    size = scipy.fft.next_fast_len(length + 1, real=True)
    lines = scipy.fft.rfft(stft.inverse(spectra, 0, length)[:, 0] * taper.astype(np.float32), size)
    limit = 3 * np.median(np.abs(lines)) + 1e-20
    return scipy.fft.irfft(lines * limit / np.maximum(np.abs(lines), limit), size)[:length]


def _peaks(probe: np.ndarray, searched: np.ndarray) -> list[tuple[float, float]]:
    """The three best places for `probe`, as seconds into `searched` and heights, the best first.

    Peaks are those of the correlation's envelope, so polarity and phase shifts do not matter.
    """
    size = scipy.fft.next_fast_len(len(searched))
    cross = scipy.fft.rfft(searched, size) * scipy.fft.rfft(probe, size).conj()
    fits = np.abs(scipy.fft.ifft(cross, size))[: len(searched) - len(probe) + 1]
    energy = np.cumsum(np.square(searched, dtype=float))
    energy = energy[len(probe) - 1 :] - np.append(0, energy[: -len(probe)])
    sounding = energy > 0.2 * energy.max()
    if len(fits) < 3 or not sounding.any():
        return [(0.0, 0.0)]
    # Chance stays under 2.8 deviations at 98% of the lags. Sound that repeats raises that bar.
    fits /= np.percentile(fits[sounding], 98) / 2.8 + 1e-20
    peaks = []
    for _ in range(3):
        at = int(fits[1:-1].argmax()) + 1
        before, peak, after = fits[at - 1 : at + 2].tolist()
        between = 0.5 * (before - after) / (before - 2 * peak + after or 1)
        peaks.append(((at + float(np.clip(between, -1, 1))) / RATE, peak))
        fits[max(at - 8, 0) : at + 9] = 0
    return peaks

"""Separates one stretch of sound that fits in memory, in a stage for each window length."""

from collections.abc import Callable
from functools import partial

import numpy as np
import scipy

from dsp.audio.source import ArrayAudio
from dsp.kam.backfit import Model, backfit
from dsp.kam.medians import cross_median, kernel_median
from dsp.kam.repetition import find_period, neighbour_rows, periodic_rows
from dsp.separate.sources import PERIOD, Recipe, Source
from dsp.transforms.stft import Stft, magnitude

# Cells on each side of a line. More honours longer kernels, and slows the median.
MOST_REACH = 50
# Compared with each other at once. More finds farther repeats, and memory grows by the square.
MOST_FRAMES = 3000
COMPARED_BELOW_HZ = 5000  # higher bins barely change a Euclidean distance
SHORTEST_PERIOD_S = 0.4  # lower finds quicker loops, and takes a held note for its own repeat
# A recording with a multiple of this rate, in Hz, is separated at this rate.
HIGHEST_RATE = 48000


def split_audible(
    samples: np.ndarray, rate: int, recipe: Recipe, check: Callable[[], None]
) -> dict[str, np.ndarray]:
    """`split` at a usual rate. What lies above hearing goes to the last stem."""
    if (factor := round(rate / HIGHEST_RATE)) < 2:
        return split(samples, rate, recipe, check)
    slower = split(scipy.signal.resample_poly(samples, 1, factor), rate // factor, recipe, check)
    *others, last = slower
    stems = {n: scipy.signal.resample_poly(slower[n], factor, 1)[: len(samples)] for n in others}
    return stems | {last: samples - sum(stems.values())}


def split(
    samples: np.ndarray, rate: int, recipe: Recipe, check: Callable[[], None]
) -> dict[str, np.ndarray]:
    """Stems that sum to `samples` (samples × channels).

    From the longest window to the shortest, all remaining sources are fitted together, and
    those with that window are taken out.
    """
    stems = {name: np.zeros_like(samples) for name in recipe.stem_names}
    rest, sources = samples.copy(), recipe.kernel_sources
    while len({source.name for source in sources}) > 1:
        window_ms = max(source["window_ms"] for source in sources)
        later = [source for source in sources if source["window_ms"] < window_ms]
        later = later or [source for source in sources if source.name == sources[-1].name]
        names = list(dict.fromkeys(source.name for source in sources if source not in later))
        groups = np.array([[s.name == name and s not in later for s in sources] for name in names])
        stft = Stft.lasting(window_ms / 1000, rate)
        spectra = stft.forward(ArrayAudio(rest, rate), stft.frames_touching(0, len(rest)))
        models = [_model(s, stft, spectra) for s in sources]
        images = backfit(spectra, models, groups, recipe["iterations"], recipe["mask"], check)
        for name, image in zip(names, images, strict=True):
            taken = stft.inverse(image, 0, len(rest))
            stems[name] += taken
            rest -= taken
        del spectra, images, image
        sources = later
    stems[sources[0].name] += rest
    return stems


def compared_bins(stft: Stft, spectra: np.ndarray) -> np.ndarray:
    """The magnitudes by which frames are judged alike."""
    return magnitude(spectra[:, :, : np.searchsorted(stft.freqs_hz, COMPARED_BELOW_HZ)])


def _model(source: Source, stft: Stft, spectra: np.ndarray) -> Model:
    gains = (source["weight"] * (stft.freqs_hz >= source["lowest_hz"])).astype(np.float32)
    values, per_s = dict(source.values), stft.rate / stft.hop
    fit: Callable[[np.ndarray], np.ndarray] | None = None
    if source.kernel in ("periodic", "neighbours"):
        fit = partial(kernel_median, rows=_repeats(source, compared_bins(stft, spectra), per_s))
    elif source.kernel != "free":
        fit = partial(
            cross_median,
            frame_reach=_reach(values.get("length_s", 0) * per_s),
            bin_reach=_reach(values.get("height_hz", 0) * stft.size / stft.rate),
        )
    return Model(fit, gains, source["place"] == "point")


def _reach(cells: float) -> int:
    return int(np.clip(cells // 2, 1, MOST_REACH)) if cells else 0


def _repeats(source: Source, frames: np.ndarray, per_s: float) -> np.ndarray:
    """For each frame, the frames in which the source should sound the same."""
    if source.kernel == "periodic":
        period = source["period_s"] * per_s or find_period(
            frames, round(SHORTEST_PERIOD_S * per_s), round(PERIOD.high * per_s)
        )
        return periodic_rows(len(frames), max(period, 1))
    radius, apart = round(source["radius_s"] * per_s), round(source["apart_s"] * per_s)
    k, first, found = source["k"], 0, []
    for run in np.array_split(frames, -(-len(frames) // MOST_FRAMES)):
        found.append(first + neighbour_rows(run, k, radius, apart))
        k, first = found[-1].shape[1], first + len(run)
    return np.concatenate([rows[:, :k] for rows in found])

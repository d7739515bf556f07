"""What the networks see. Any change here needs a new VERSION, and training again.

Levels are logarithms against the loudness of what is in view, so a file's gain does not matter.
"""

from typing import NamedTuple

import numpy as np

from dsp.networks import run_network
from dsp.repair.methods.auto.explanation import Explanation
from dsp.repair.scenes.scene import Scene
from dsp.transforms.smoothing import box_smoothed
from dsp.transforms.stft import Stft

VERSION = 2
# More context or finer summaries tell the networks more, and slow every repair.
CONTEXT_S, FRAME_MULTIPLE, BAND_MULTIPLE = 0.15, 8, 16
DECIBELS_A_UNIT, MIDDLE_DB, FLOOR_DB = 20.0, -40.0, -130.0
FLOOR = 10 ** (FLOOR_DB / 10)
SUMMARY_FRAMES, BESIDE_FRAMES, QUIET_FRAMES, QUIET_REACH_S = 128, 4, 12, 4.0
HIGHEST_HZ = 24000.0
# A piece of a long region is also told about the paint within this many seconds, which holds more
# of the same noise. That is summed up from at most so many frames.
PAINT_REACH_S, PAINT_FRAMES = 4.0, 24


class Features(NamedTuple):
    cells: np.ndarray  # features × frames × bands; the first is the mixture's level
    bands: np.ndarray  # features × bands; the first five and the last two are of `Surroundings`
    unit: float  # the power that levels are measured against


class Surroundings(NamedTuple):
    """The sound around the scene as power for each bin, of a window `size` samples long."""

    # The clean sound before the paint, after it, at its quietest, usually and at its loudest. Then
    # the painted sound, usually and at its loudest.
    powers: np.ndarray
    false_noise: np.ndarray  # the log of how much noise the search finds in it, over the music
    freqs_hz: np.ndarray
    size: int


def ask(network: str, seen: Features) -> tuple[np.ndarray, float]:
    """A network's answers (answers × frames × bands), and its log odds that there is any noise."""
    count = seen.bands.shape[1]
    cells, bands = (padded(part) for part in (seen.cells, seen.bands))
    answers, presence = run_network(network, VERSION, cells=cells, bands=bands)
    return answers[:, :, :count], float(presence)


def likelihood(log_odds: np.ndarray) -> np.ndarray:
    return (1 + np.tanh(log_odds / 2)) / 2


def padded(values: np.ndarray) -> np.ndarray:
    """With the last band repeated, up to a number that the networks can halve often enough."""
    extra = -values.shape[-1] % BAND_MULTIPLE
    return np.pad(values, [(0, 0)] * (values.ndim - 1) + [(0, extra)], "edge")


def frames_in_view(scene: Scene, stft: Stft) -> tuple[range, slice]:
    """The scene's frames with some context, and where the scene's own lie among them."""
    own = scene.frames(stft)
    extra = 2 * max(2, round(CONTEXT_S * stft.rate / stft.hop))
    extra += -(len(own) + extra) % FRAME_MULTIPLE
    first = own.start - extra // 2
    return range(first, first + len(own) + extra), slice(extra // 2, extra // 2 + len(own))


def surroundings(scene: Scene, stft: Stft, found: Explanation) -> Surroundings:
    widths, frames = np.diff(found.edges).astype(np.float32), scene.frames(stft)
    power, numbers = found.clean**2 / widths, found.clean_numbers
    before, after = (
        power[np.argsort(np.abs(numbers - edge), kind="stable")[:BESIDE_FRAMES]].mean(axis=0)
        for edge in (frames[0], frames[-1])
    )
    distance = np.abs(numbers - np.mean(frames))
    reach = max(QUIET_REACH_S * stft.rate / stft.hop, np.sort(distance)[:SUMMARY_FRAMES][-1])
    near = power[distance <= reach]
    quietest = np.argsort(np.log(near + FLOOR).mean(axis=1), kind="stable")[:QUIET_FRAMES]
    ranked = np.sort(power[:: -(-len(power) // SUMMARY_FRAMES)], axis=0)
    usual, loud = ranked[len(ranked) // 2], ranked[int(0.97 * len(ranked))]
    false_noise = np.zeros(len(widths), np.float32)
    if found.control:
        music, noise = (box_smoothed((part**2).mean(axis=0), 8) for part in found.control[:2])
        false_noise = np.clip(np.log10((noise + FLOOR) / (music + FLOOR)), -5, 1) / 2
    powers = np.stack([before, after, near[quietest].mean(axis=0), usual, loud]).astype(float)
    powers = np.concatenate([powers * found.scale**2, _painted_powers(scene, stft, found)])
    return Surroundings(powers, false_noise, _centres(stft, found.edges), stft.size)


def _painted_powers(scene: Scene, stft: Stft, found: Explanation) -> np.ndarray:
    """Each band's usual and loud power under the paint, beyond the scene too: 2 × bands."""
    reach, (start, stop) = round(PAINT_REACH_S * stft.rate), scene.paint.span
    magnitudes = found.mixture.astype(float) * found.scale
    if start < scene.start or stop > scene.stop:
        frames = stft.frames_touching(
            max(start, scene.start - reach), min(stop, scene.stop + reach)
        )
        frames = frames[:: -(-len(frames) // PAINT_FRAMES)]
        magnitudes = stft.magnitudes(scene.audio, frames, found.edges).astype(float)
    ranked = np.sort(magnitudes, axis=0)
    return ranked[[len(ranked) // 2, int(0.9 * len(ranked))]] ** 2 / np.diff(found.edges)


def partial_features(
    scene: Scene, stft: Stft, spectra: np.ndarray, found: Explanation, around: Surroundings
) -> Features:
    """For the long window. `spectra` are of `frames_in_view`."""
    own, edges = frames_in_view(scene, stft)[1], found.edges
    spectra, unit = _normalised(spectra)
    power = band_products(spectra, spectra, edges)
    mixture = level(power)
    music, noise = np.zeros_like(mixture), np.full_like(mixture, -2.0)
    gain = (found.scale**2 / unit / np.diff(edges)).astype(np.float32)
    for cue, part in ((music, found.split.music), (noise, found.split.noise)):
        cue[own] = np.clip(level(part**2 * gain) - mixture[own], -2, 1)
    cells = [mixture, 2 * music, noise + 1, *_flags(scene, stft, found.painted)]
    cells += _textures(spectra, power, edges)
    return Features(np.stack(cells), _band_features(stft, edges, around, unit), unit)


def envelope_features(
    scene: Scene,
    stft: Stft,
    edges: np.ndarray,
    spectra: np.ndarray,
    noise: np.ndarray,
    fill: np.ndarray,
    around: Surroundings,
) -> Features:
    """For the short window: the spectra in view, their estimated noise, and a possible fill."""
    spectra, unit = _normalised(spectra)
    noise, fill = (part * np.float32(unit**-0.5) for part in (noise, fill))
    music = spectra - noise
    power, *parts = (band_products(part, part, edges) for part in (spectra, music, noise, fill))
    mixture = level(power)
    agreement = band_products(music, noise, edges) / (np.sqrt(parts[0]) * np.sqrt(parts[1]) + FLOOR)
    painted = np.logical_or.reduceat(scene.painted(stft), edges[:-1], axis=1)
    music_level, noise_level, fill_level = (np.clip(level(p) - mixture, -3, 1) for p in parts)
    cells = [mixture, 2 * music_level, noise_level + 1, *_flags(scene, stft, painted)]
    cells += [*_textures(spectra, power, edges), fill_level, agreement]
    return Features(np.stack(cells), _band_features(stft, edges, around, unit), unit)


def level(power: np.ndarray) -> np.ndarray:
    return (10 * np.log10(power + np.float32(FLOOR)) - MIDDLE_DB) / DECIBELS_A_UNIT


def power_of(levels: np.ndarray) -> np.ndarray:
    """The inverse of `level`."""
    return 10 ** ((levels * DECIBELS_A_UNIT + MIDDLE_DB) / 10)


def band_products(one: np.ndarray, other: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """The real cross-power of two spectra, as the mean over channels and each band's bins."""
    pairs = np.einsum("ctf,ctf->tf", one.view(np.float32), other.view(np.float32))
    sums = np.add.reduceat(pairs, 2 * edges[:-1], axis=1)
    return sums / (np.diff(edges) * len(one)).astype(np.float32)


def _normalised(spectra: np.ndarray) -> tuple[np.ndarray, float]:
    """`spectra` with a mean frame power of 1, and what that power was."""
    peak = max(float(np.abs(spectra.view(np.float32)).max()), 1e-15)
    spectra = spectra * np.float32(1 / peak)
    power = max(float(np.vdot(spectra, spectra).real) / (len(spectra) * spectra.shape[1]), 1e-6)
    return spectra * np.float32(power**-0.5), power * peak**2


def _flags(scene: Scene, stft: Stft, painted: np.ndarray) -> list[np.ndarray]:
    """Where to repair, and which frames are known to be clean."""
    frames, own = frames_in_view(scene, stft)
    paint, clean = np.zeros((2, len(frames), painted.shape[1]), np.float32)
    paint[own] = painted
    centres = np.array(frames) * stft.hop
    for start, stop in scene.passages:
        clean[(centres >= start) & (centres < stop)] = 1
    return [paint, clean]


def _textures(spectra: np.ndarray, power: np.ndarray, edges: np.ndarray) -> list[np.ndarray]:
    """What only phase tells: how steady a cell is, when in its frame it sounds, and from where."""
    widths, floor = np.diff(edges).astype(np.float32), np.float32(FLOOR)

    def banded(values: np.ndarray) -> np.ndarray:
        return np.add.reduceat(values, edges[:-1], axis=1) / widths

    advance = np.zeros(spectra.shape[1:], np.complex64)
    advance[2:] = (spectra[:, 2:] * spectra[:, :-2].conj()).mean(axis=0)
    bend = np.roll(advance, -2, axis=0) * advance.conj()
    steadiness = banded(bend.real) / (banded(np.abs(bend)) + floor**2)
    slope = np.zeros_like(advance)
    slope[:, 1:] = (spectra[:, :, 1:] * spectra[:, :, :-1].conj()).mean(axis=0)
    slope[:, :-1] += slope[:, 1:]
    timing = banded(slope) / (banded(np.abs(slope)) + floor)
    cues = [steadiness, timing.real, timing.imag]
    if len(spectra) == 1:
        return [*cues, np.ones_like(power), np.zeros_like(power), np.zeros_like(power)]
    loudest = np.argsort([-float(np.vdot(channel, channel).real) for channel in spectra])[:2]
    left, right = spectra[np.sort(loudest)]
    powers = [band_products(side[None], side[None], edges) for side in (left, right)]
    total = powers[0] + powers[1] + floor
    shared = 2 * banded(left * right.conj()) / total
    return [*cues, shared.real, shared.imag, (powers[0] - powers[1]) / total]


def _band_features(stft: Stft, edges: np.ndarray, around: Surroundings, unit: float) -> np.ndarray:
    centres_hz = _centres(stft, edges)
    powers, false_noise = around.powers * (stft.size / around.size / unit), around.false_noise
    limits = np.searchsorted(around.freqs_hz, (edges - 0.5) * stft.freqs_hz[1])
    first = np.minimum(limits[:-1], len(false_noise) - 1)
    counts = np.maximum(np.diff(first, append=len(false_noise)), 1)
    powers, false_noise = (np.add.reduceat(a, first, -1) / counts for a in (powers, false_noise))
    octaves = np.log2(np.clip(centres_hz, 20, HIGHEST_HZ) / 1000)
    widths = np.log2(np.minimum(np.diff(edges), 64))
    window = np.full(len(widths), np.log2(stft.size / stft.rate / 0.186))
    clean, painted = np.split(level(powers), [-2])
    return np.stack([*clean, false_noise, octaves / 3, widths / 3, window, *painted], dtype="f4")


def _centres(stft: Stft, edges: np.ndarray) -> np.ndarray:
    return (edges[:-1] + edges[1:] - 1) / 2 * (stft.rate / stft.size)

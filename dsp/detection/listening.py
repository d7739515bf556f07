"""Runs the detector over a recording, a passage at a time, so that memory stays bounded."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from dsp.audio.source import Audio
from dsp.audio.spans import Span, evenly_cut
from dsp.cache import Cache
from dsp.detection import encoder, features, kinds
from dsp.detection.spectra import BANDS, CENTRES_HZ, EDGES_HZ, Grid, Spectra
from dsp.detection.twins import with_twins
from dsp.networks import calibration_of, run_network
from dsp.progress import Progress
from dsp.threads import CORES, parallel_map
from dsp.transforms.smoothing import box_smoothed

NETWORK, PROBES = "detector", "probes"
# A passage lasts at most 43 s, like those that the detector learned from. Its margins of 2.5 s give
# the network the context of its first and last frames.
PASSAGE_FRAMES, MARGIN_FRAMES = 1800, 104
FEWEST_FRAMES = 40  # A clip under a second has no music to compare a noise with.
MOST_AT_ONCE = 4  # Each passage that is being worked on takes some 80 MB.
SILENT_POWER = 1e-18
NO_NOISE = -20.0  # The log odds of a frame that cannot hold a finding.
CANDIDATE_ODDS = -6.0  # No sensitivity and no keyword can find a frame with lower log odds.
TWIN_BONUS = 5.0  # The log odds that a sound gains for coming again in every detail.
# Applause is judged over this many frames each way, and nothing is found as near to it.
APPLAUSE_FRAMES = 16

_SQUARES = CENTRES_HZ**2
_A_WEIGHTS = _SQUARES**4 / (
    (_SQUARES + 20.6**2) ** 2 * (_SQUARES + 107.7**2) * (_SQUARES + 737.9**2)
    * (_SQUARES + 12194**2) ** 2
)  # fmt: skip
_LOUDNESS_WEIGHTS = (np.diff(EDGES_HZ) * _A_WEIGHTS / _A_WEIGHTS.max()).astype(np.float32)


class Candidates(NamedTuple):
    """One row for each frame that may hold a noise."""

    frames: np.ndarray  # Their numbers within the passage, rising.
    name_scores: np.ndarray  # The log of the chance of each of `kinds.NAMES`, plus a constant.
    shares: np.ndarray  # How much of each band's power is noise, 0 to 1.
    levels_db: np.ndarray  # Each band's level, below the frame's highest.


class PassageAnswers(NamedTuple):
    """The detector's answers for each frame of a passage."""

    noise_odds: np.ndarray  # All odds are logarithms.
    breath_odds: np.ndarray
    rise_db: np.ndarray  # See `features.broadband_rise_db`.
    sections: np.ndarray  # The chance of each of `kinds.SECTIONS`.
    powers: np.ndarray  # The A-weighted power of the noise, and of the rest.
    candidates: Candidates


_answered: Cache[PassageAnswers] = Cache()


def passages(audio: Audio) -> list[Span]:
    """The frames of each passage. Frame t is centred on t × `Grid.hop_s`."""
    count = -(-audio.length // Grid.at(audio.rate).stft.hop)
    return evenly_cut((0, count), PASSAGE_FRAMES)


def listen(
    audio: Audio, spans: list[Span], progress: Progress
) -> Iterator[dict[Span, PassageAnswers]]:
    """The answers for `spans` in their order, a few at a time. A sound is only heard once."""
    batch = min(CORES, MOST_AT_ONCE)
    for first in range(0, len(spans), batch):
        progress(first / len(spans))
        some = spans[first : first + batch]
        yield dict(zip(some, parallel_map(partial(_remembered, audio), some), strict=True))
    progress(1.0)


def calibration() -> dict[str, list[float]]:
    """The probes' file carries that of both networks together, and the detector's its own."""
    if encoder.has_encoder():
        return calibration_of(PROBES, encoder.VERSION)
    return calibration_of(NETWORK, features.VERSION)


def silent_answers(count: int) -> PassageAnswers:
    odds, sections = np.full(count, NO_NOISE, "f4"), np.zeros((count, len(kinds.SECTIONS)), "f2")
    sections[:, kinds.QUIET] = 1
    rows = (np.zeros((0, width), "f2") for width in (len(kinds.NAMES), BANDS, BANDS))
    nobody = Candidates(np.zeros(0, int), *rows)
    return PassageAnswers(
        odds, odds, np.zeros(count, "f4"), sections, np.zeros((count, 2), "f4"), nobody
    )


def softmax(scores: np.ndarray) -> np.ndarray:
    """Each row of scores as chances that sum to 1."""
    likely = np.exp(scores - scores.max(axis=1, keepdims=True), dtype=np.float32)
    return likely / likely.sum(axis=1, keepdims=True)


def chance(log_odds: np.ndarray) -> np.ndarray:
    return 1 / (1 + np.exp(-np.clip(log_odds, -12, 12)))


def _remembered(audio: Audio, span: Span) -> PassageAnswers:
    key = audio.cache_key(), span
    if (answers := _answered.get(key)) is None:
        answers = _answers(audio, span)
        _answered.put(key, answers, sum(a.nbytes for a in (*answers[:-1], *answers.candidates)))
    return answers


def _answers(audio: Audio, span: Span) -> PassageAnswers:
    (start, stop), grid = span, Grid.at(audio.rate)
    whole = grid.stft.frames_within(0, audio.length)  # A cut-off end would sound like a click.
    frames = range(max(whole.start, start - MARGIN_FRAMES), min(whole.stop, stop + MARGIN_FRAMES))
    spectra = grid.spectra(audio, frames)
    if len(frames) < FEWEST_FRAMES or spectra.power.max() <= SILENT_POWER:
        return silent_answers(stop - start)
    even = len(frames) // 2 * 2
    seen = features.passage_features(Spectra(*(part[:even] for part in spectra)))
    answers, mask = run_network(NETWORK, features.VERSION, cells=seen.cells, bands=seen.bands)
    if encoder.has_encoder():
        samples = audio.read(frames.start * grid.stft.hop, frames.stop * grid.stft.hop)
        layers = encoder.encoded(samples, audio.rate)
        probed = run_network(PROBES, encoder.VERSION, layers=layers)[0]
        answers = with_probes(answers, probed, grid.hop_s)
    own = (np.arange(start, stop) - frames.start).clip(0, even - 1)
    return passage_answers(answers.T, mask, seen.cells, spectra.power, own)


def with_probes(answers: np.ndarray, probed: np.ndarray, hop_s: float) -> np.ndarray:
    """The mean of the detector's answers × frames and the probes', whose frames are shorter."""
    places = np.round(np.arange(answers.shape[1]) * hop_s / encoder.FRAME_S).astype(int)
    return (answers + probed.mean(axis=0).take(places, 1, mode="clip")) / 2


def passage_answers(
    answers: np.ndarray, mask: np.ndarray, cells: np.ndarray, power: np.ndarray, own: np.ndarray
) -> PassageAnswers:
    """For the `own` frames, from the network's two outputs, its input and the power."""
    sections = softmax(answers[:, kinds.SECTION_SCORES])
    applauding = box_smoothed(sections[:, kinds.APPLAUSE], APPLAUSE_FRAMES) > 0.4
    spared = box_smoothed(applauding.astype(np.float32), APPLAUSE_FRAMES)[own] > 1e-3
    answers[:, kinds.NOISE] += TWIN_BONUS * with_twins(cells, answers[:, kinds.NOISE])
    noise, breath = (
        np.where(spared, NO_NOISE, answers[own, n]) for n in (kinds.NOISE, kinds.BREATH)
    )
    shares, power = np.repeat(chance(mask[own]), BANDS // kinds.MASK_BANDS, axis=1), power[own]
    # The shares are squared, or a small doubt about a loud partial would outweigh a faint noise.
    parts = shares**2 * power, (1 - shares**2) * power
    powers = np.stack([part @ _LOUDNESS_WEIGHTS for part in parts], axis=1)
    rows = np.flatnonzero(np.maximum(noise, breath) > CANDIDATE_ODDS)
    levels_db = 10 * np.log10(
        power[rows] / (power[rows].max(axis=1, keepdims=True) + 1e-30) + 1e-10
    )
    halved = (
        x.astype("f2") for x in (answers[own[rows], kinds.NAME_SCORES], shares[rows], levels_db)
    )
    rise_db = features.broadband_rise_db(cells)[own]
    candidates = Candidates(rows, *halved)
    return PassageAnswers(noise, breath, rise_db, sections[own].astype("f2"), powers, candidates)

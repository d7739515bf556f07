"""Goes through a recording a passage at a time, so that time is linear and memory bounded."""

from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise

import numpy as np

from dsp.audio.source import Audio, duration_s
from dsp.detection import classifier
from dsp.detection.cues import Grid, Passage
from dsp.detection.evidence import SENSITIVITY, Evidence
from dsp.detection.finding import Finding
from dsp.keywords.store import keyword_atoms
from dsp.progress import Progress, no_progress
from dsp.threads import CORES, parallel_map
from dsp.transforms.bands import pooled

PASSAGE_FRAMES, MARGIN_FRAMES = 1900, 48  # a minute, and a second and a half
FEWEST_FRAMES = 32  # a shorter clip has no "rest of the recording"
SILENT = 1e-9
NO_NOISE = -20.0  # log odds


def find_noises(
    audio: Audio,
    *,
    keywords: Iterable[str] = (),
    sensitivity: float = SENSITIVITY.default,
    progress: Progress = no_progress,
) -> list[Finding]:
    """The noises in a recording, most certain first.

    Raises StillroomError for an unknown keyword or a sensitivity outside 0 to 100.
    """
    sensitivity = SENSITIVITY.check(sensitivity)
    return analyse(audio, keywords, progress).findings(sensitivity)


def analyse(
    audio: Audio,
    keywords: Iterable[str] = (),
    progress: Progress = no_progress,
    on_partial: Callable[[Evidence], object] | None = None,
) -> Evidence:
    """The slow part of `find_noises`, which does not depend on the sensitivity."""
    words = (keywords,) if isinstance(keywords, str) else tuple(dict.fromkeys(keywords))
    grid = Grid.at(audio.rate)
    dictionaries = band_atoms(words, grid)
    count = -(-audio.length // grid.stft.hop)
    log_odds = np.full(count, NO_NOISE, np.float32)
    activations = np.zeros((count, len(words)), np.float32)

    def judge(span: tuple[int, int]) -> None:
        start, stop = span
        frames = range(max(0, start - MARGIN_FRAMES), min(count, stop + MARGIN_FRAMES))
        bands = grid.bands(audio, frames)
        if len(frames) >= FEWEST_FRAMES and bands.max() > SILENT:
            odds, named = _judge(Passage(bands, grid), dictionaries)
            own = slice(start - frames.start, stop - frames.start)
            log_odds[start:stop], activations[start:stop] = odds[own], named[own]

    cuts = np.linspace(0, count, -(-count // PASSAGE_FRAMES) + 1).astype(int).tolist()
    spans, batch = list(pairwise(cuts)), min(CORES, 4)  # each passage takes some 50 MB
    for first in range(0, len(spans), batch):
        progress(first / len(spans))
        if first and on_partial:
            hop_s = grid.stft.hop / audio.rate
            on_partial(Evidence(log_odds.copy(), hop_s, duration_s(audio), words, activations))
        parallel_map(judge, spans[first : first + batch])
    progress(1.0)
    return Evidence(log_odds, grid.stft.hop / audio.rate, duration_s(audio), words, activations)


def band_atoms(words: Sequence[str], grid: Grid) -> list[np.ndarray]:
    """Each keyword's dictionary, atoms × bands."""
    freqs_hz = grid.stft.freqs_hz[: grid.edges[-1]]
    return [pooled(keyword_atoms([word], freqs_hz), grid.edges) for word in words]


def _judge(passage: Passage, dictionaries: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """Each frame's log odds of noise, and the activation of each keyword."""
    cues, named = passage.cues(), np.zeros((passage.count, 0), np.float32)
    if dictionaries:
        more, activations = passage.keyword_cues(np.concatenate(dictionaries))
        firsts = np.cumsum([0, *map(len, dictionaries[:-1])])
        cues, named = np.hstack([cues, more]), np.add.reduceat(activations, firsts, axis=1)
    return classifier.log_odds(cues, classifier.load_networks(bool(dictionaries))), named

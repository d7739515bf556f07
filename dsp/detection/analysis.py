"""Goes through a recording a passage at a time, so that time is linear and memory bounded."""

from collections.abc import Callable, Iterable
from functools import partial
from itertools import pairwise

import numpy as np

from dsp.audio.source import Audio, duration_s
from dsp.audio.spans import Span
from dsp.detection import cues
from dsp.detection.evidence import SENSITIVITY, THRESHOLDS, Evidence
from dsp.detection.finding import Finding
from dsp.detection.kinds import NAMES
from dsp.detection.naming import Heard, Namer
from dsp.detection.spectra import Grid, Spectra
from dsp.detection.squeals import find_squeals
from dsp.networks import run_network
from dsp.progress import Progress, no_progress
from dsp.threads import CORES, parallel_map

NETWORK = "detector"
# 70 s, and a second and a half. In a longer passage more of the music comes again, but so do
# noises, and comparing its frames costs the square. The margin gives the network its context.
PASSAGE_FRAMES, MARGIN_FRAMES = 2200, 48
# A shorter clip has no "rest of the recording": lower would report its notes as noises.
FEWEST_FRAMES = 30
SILENT = 1e-18
NO_NOISE = -20.0  # log odds
SQUEAL_ODDS = 4.4  # offered, but not sure enough to be repaired unattended: it may be an organ
KEYWORD_BONUS = 0.8  # log odds; more finds fainter noises of that kind, and more false ones


def find_noises(
    audio: Audio,
    *,
    keywords: Iterable[str] = (),
    sensitivity: float = SENSITIVITY.default,
    progress: Progress = no_progress,
) -> list[Finding]:
    """Find coughs, doors, phones and other passing noises.

    Each moment is judged against the minute around it, so a noise that never stops is not found,
    and a clip under a second gives nothing.

    Parameters
    ----------
    audio : Recording, ArrayAudio or another function's result
        The sound to search.
    keywords : iterable of str
        Kinds to expect, such as "cough". These are found a little more readily, and others still.
    sensitivity : float
        0 to 100%. Higher finds fainter noises, and mistakes more music for noise.
    progress : callable, optional
        Called with the finished fraction, 0 to 1. It may raise `Cancelled` to stop the job.

    Returns
    -------
    list of Finding
        Those of a keyword's kind first, then the most certain. They never overlap. Each has:

        - `start_s`, `end_s`: in seconds, with a little room on both sides.
        - `certainty`: the chance that it is a noise, 0 to 1.
        - `name`: a guess at its kind; and `keyword`: the best fitting of those given, or "".
        - `to_label()`: for `Region.from_label` or `write_labels`.

    Raises
    ------
    StillroomError
        For an unknown keyword, or a sensitivity out of range.

    Examples
    --------
    A thud, four seconds into a tune:

    >>> import numpy as np, dsp
    >>> t = np.arange(8000) / 16000
    >>> notes = [np.sin(2 * np.pi * hz * t) * np.exp(-6 * t) for hz in [262, 330, 392, 330] * 4]
    >>> tune = 0.2 * np.concatenate(notes)
    >>> tune[64000:72000] += np.random.default_rng(0).normal(0, 0.2, 8000) * np.exp(-12 * t)
    >>> [round(found.start_s) for found in dsp.find_noises(dsp.ArrayAudio(tune, 16000))]
    [4]
    """
    sensitivity = SENSITIVITY.check(sensitivity)
    return analyse(audio, keywords, progress).findings(sensitivity)


def analyse(
    audio: Audio,
    keywords: Iterable[str] = (),
    progress: Progress = no_progress,
    on_partial: Callable[[Evidence], object] | None = None,
) -> Evidence:
    """The slow part of `find_noises`, which does not depend on the sensitivity.

    `on_partial` is given the evidence so far, each time that there is more but not yet all.
    """
    words = (keywords,) if isinstance(keywords, str) else tuple(dict.fromkeys(keywords))
    grid, namer = Grid.at(audio.rate), Namer(words)
    count = -(-audio.length // grid.stft.hop)
    judged = [(np.zeros(0, np.float32), namer.nothing())]

    def evidence() -> Evidence:
        odds, heard = zip(*judged, strict=True)
        joined = Heard(*map(np.concatenate, zip(*heard, strict=True)))
        hop_s = grid.stft.hop / audio.rate
        return Evidence(np.concatenate(odds), hop_s, duration_s(audio), words, joined)

    cuts = np.linspace(0, count, -(-count // PASSAGE_FRAMES) + 1).astype(int).tolist()
    spans, batch = list(pairwise(cuts)), min(CORES, 4)  # each passage takes some 80 MB
    for first in range(0, len(spans), batch):
        progress(first / len(spans))
        if first and on_partial:
            on_partial(evidence())
        judge = partial(_judge, audio, grid, namer, count)
        judged += parallel_map(judge, spans[first : first + batch])
    progress(1.0)
    return evidence()


def _judge(
    audio: Audio, grid: Grid, namer: Namer, count: int, span: Span
) -> tuple[np.ndarray, Heard]:
    """Each frame's log odds of noise, and more about those that any sensitivity may find."""
    start, stop = span
    frames = range(max(0, start - MARGIN_FRAMES), min(count, stop + MARGIN_FRAMES))
    whole = grid.stft.frames_within(0, audio.length)  # a cut-off end would sound like a click
    measured = range(max(frames.start, whole.start), min(frames.stop, whole.stop))
    spectra = grid.spectra(audio, measured)
    if len(measured) < FEWEST_FRAMES or spectra.power.max() <= SILENT:
        return np.full(stop - start, NO_NOISE, np.float32), namer.nothing()
    ends = (measured.start - frames.start, frames.stop - measured.stop)
    spectra = Spectra(*(np.pad(part, (ends, (0, 0)), "edge") for part in spectra))
    seen, own = cues.passage_cues(spectra), slice(start - frames.start, stop - frames.start)
    answers = run_network(NETWORK, cues.VERSION, cells=seen.cells, bands=seen.bands)[0].T
    for first, last in find_squeals(spectra.power):
        squeal = answers[first:last]
        squeal[:, 0] = np.maximum(squeal[:, 0], SQUEAL_ODDS)
        squeal[:, 1 + NAMES.index("tone")] = squeal[:, 1:].max(axis=1) + SQUEAL_ODDS
    answers = answers[own]
    odds = answers[:, 0].copy()
    possible = np.flatnonzero(odds > min(THRESHOLDS))
    heard = namer.heard(start + possible, answers[possible, 1:], seen.unexplained[own][possible])
    odds[possible] += KEYWORD_BONUS * heard.fits.max(axis=1, initial=0)
    return odds, heard

"""Divides a concert into pieces of music, applause and talk."""

from itertools import groupby
from typing import NamedTuple

import numpy as np

from dsp.audio.labels.files import Label
from dsp.audio.source import Audio, duration_s
from dsp.detection.hmm import decode_states
from dsp.detection.kinds import APPLAUSE, MUSIC, QUIET, SECTIONS, TALK
from dsp.detection.listening import listen, passages
from dsp.detection.spectra import Grid
from dsp.progress import Progress, no_progress

STEP_FRAMES = 4  # Sections are decided in steps of so many frames, a tenth of a second.
LEAST_CHANCE = 0.01  # No single step may rule a section out.
SWITCH_COST = 12.0  # In log odds, summed over steps.
# For each kind: how long it may pause without ending, and how long it must last. In seconds.
LONGEST_PAUSE_S = {MUSIC: 5.0, APPLAUSE: 2.0, TALK: 3.0}
SHORTEST_S = {MUSIC: 4.0, APPLAUSE: 1.0, TALK: 2.0}
# For each kind: how much of the quiet before and after it belongs to it. The hall rings on.
MARGINS_S = {MUSIC: (0.5, 2.0), APPLAUSE: (0.2, 0.7), TALK: (0.3, 0.6)}
# Talk that is shorter than this and has no pause on either side is sung, as recitative or chant.
LONGEST_RECITATIVE_S = 12.0


class _Section(NamedTuple):
    kind: int
    start_s: float
    end_s: float


def find_sections(audio: Audio, progress: Progress = no_progress) -> list[Label]:
    """Mark where a recording holds music, applause or talk.

    A rest does not end a piece, and a piece includes its first note and the hall's decay.

    Parameters
    ----------
    audio : Recording, ArrayAudio or another function's result
        The sound to divide.
    progress : callable, optional
        Called with the finished fraction, 0 to 1. It may raise `Cancelled` to stop the job.

    Returns
    -------
    list of Label
        In order of time, with the text "music", "applause" or "talk". They never overlap, and
        the quiet between them has no label.

    Raises
    ------
    StillroomError
        If the recording cannot be read.

    Examples
    --------
    >>> import numpy as np, dsp
    >>> t = np.arange(8000) / 16000
    >>> notes = [np.sin(2 * np.pi * hz * t) * np.exp(-6 * t) for hz in [262, 330, 392, 330] * 4]
    >>> twice = np.concatenate([*notes, np.zeros(10 * 16000), *notes])
    >>> [label.text for label in dsp.find_sections(dsp.ArrayAudio(0.2 * twice, 16000))]
    ['music', 'music']
    """
    heard = listen(audio, passages(audio), progress)
    chances = [answers.sections for some in heard for answers in some.values()]
    if not chances:
        return []
    return sections_of(np.concatenate(chances), Grid.at(audio.rate).hop_s, duration_s(audio))


def sections_of(chances: np.ndarray, hop_s: float, end_s: float) -> list[Label]:
    """From each frame's chance of each of `SECTIONS`."""
    starts = np.arange(0, len(chances), STEP_FRAMES)
    steps = np.add.reduceat(chances.astype(np.float32), starts) / STEP_FRAMES
    states, step_s = decode_states(np.log(steps + LEAST_CHANCE), SWITCH_COST), STEP_FRAMES * hop_s
    found, first = [], 0
    for kind, run in groupby(states.tolist()):
        stop = first + len(list(run))
        if kind != QUIET:
            found.append(_Section(kind, first * step_s, min(stop * step_s, end_s)))
        first = stop
    found = _joined(
        [s._replace(kind=MUSIC) if _is_sung(found, n) else s for n, s in enumerate(found)]
    )
    found = _joined([s for s in found if s.end_s - s.start_s >= min(SHORTEST_S[s.kind], end_s / 2)])
    return _with_margins(found, end_s)


def _is_sung(found: list[_Section], number: int) -> bool:
    """Whether a section is a short stretch of talk that music runs into and out of."""
    kind, start_s, end_s = found[number]
    if kind != TALK or end_s - start_s > LONGEST_RECITATIVE_S or not 0 < number < len(found) - 1:
        return False
    before, after = found[number - 1], found[number + 1]
    gap_s = max(start_s - before.end_s, after.start_s - end_s)
    return before.kind == after.kind == MUSIC and gap_s < 1


def _joined(found: list[_Section]) -> list[_Section]:
    joined: list[_Section] = []
    for each in found:
        last = joined[-1] if joined else None
        if (
            last
            and last.kind == each.kind
            and each.start_s - last.end_s < LONGEST_PAUSE_S[each.kind]
        ):
            each = each._replace(start_s=joined.pop().start_s)
        joined.append(each)
    return joined


def _with_margins(found: list[_Section], end_s: float) -> list[Label]:
    """Where two margins meet, the later section's comes first. Music yields to no margin."""
    starts_s = []
    for number, each in enumerate(found):
        free_s = found[number - 1].end_s if number else 0.0
        if number and found[number - 1].kind == MUSIC and each.kind != MUSIC:
            free_s = min(free_s + MARGINS_S[MUSIC][1], each.start_s)
        starts_s.append(max(each.start_s - MARGINS_S[each.kind][0], free_s))
    return [
        Label(start_s, min(each.end_s + MARGINS_S[each.kind][1], next_s), SECTIONS[each.kind])
        for each, start_s, next_s in zip(found, starts_s, [*starts_s[1:], end_s], strict=False)
    ]

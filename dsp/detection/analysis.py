"""Turns the detector's answers and the user's keywords into evidence of noises."""

from collections.abc import Callable, Iterable

import numpy as np

from dsp.audio.source import Audio, duration_s
from dsp.detection.evidence import SENSITIVITY, Calibration, Evidence, FrameEvidence
from dsp.detection.finding import Finding
from dsp.detection.kinds import KIND_OF, TALK
from dsp.detection.listening import PassageAnswers, calibration, listen, passages, silent_answers
from dsp.detection.naming import Namer, NoiseFeatures
from dsp.detection.spectra import Grid
from dsp.progress import Progress, no_progress

# The log odds that a frame gains where a built-in keyword fits it fully, and where a taught one
# does. A taught one is the very noise of this recording, and so says more.
BUILT_IN_BONUS, TAUGHT_BONUS = 2.0, 3.5
STIRRING_ODDS = (-5.0, -3.0)  # The bonus grows over these log odds, so plain music gets none.
# A rise counts from this many decibels, or from this percentile of its passage if that is more. Its
# logarithm is then added to the log odds with this weight.
LEAST_RISE_DB, USUAL_RISE_PERCENT, RISE_WEIGHT = 2.0, 95, 3.5
BREATH_BONUS = 2.0  # In log odds. The networks know only synthetic breaths, and doubt real ones.
LOUD_BREATH_DB = -20.0  # Against the voice. A quieter breath is only offered when asked for.


def find_noises(
    audio: Audio,
    *,
    keywords: Iterable[str] = (),
    sensitivity: float = SENSITIVITY.default,
    progress: Progress = no_progress,
) -> list[Finding]:
    """Find coughs, doors, phones and other passing noises.

    Applause and announcements are part of the performance, and are not offered. A noise that never
    stops is not found, and a clip under a second gives nothing.

    Parameters
    ----------
    audio : Recording, ArrayAudio or another function's result
        The sound to search.
    keywords : iterable of str
        Kinds to expect, such as "cough". These are found more readily, and others still.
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
        - `prominence_db`: its level against the music around it, both A-weighted.
        - `name`: its kind if that is probably right, or else "noise".
        - `keyword`: the best fitting of those given, or "".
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
    first_s: float = 0.0,
) -> Evidence:
    """The slow part of `find_noises`, which does not depend on the sensitivity.

    The search spreads out from `first_s`. `on_partial` is given the evidence so far, each time
    that there is more but not yet all.
    """
    words = (keywords,) if isinstance(keywords, str) else tuple(dict.fromkeys(keywords))
    hop_s, namer, spans = Grid.at(audio.rate).hop_s, Namer(words), passages(audio)
    fitted = Calibration(**calibration())
    taught = tuple(kind is None for kind in namer.kinds)
    judged = {
        span: weighed(silent_answers(span[1] - span[0]), 0, namer) for span in spans or [(0, 0)]
    }

    def evidence() -> Evidence:
        frames, noises = (
            [np.concatenate(column) for column in zip(*rows, strict=True)]
            for rows in zip(*judged.values(), strict=True)
        )
        joined = FrameEvidence(*frames), NoiseFeatures(*noises)
        return Evidence(*joined, hop_s, duration_s(audio), fitted, words, taught)

    spans.sort(key=lambda span: abs(sum(span) / 2 * hop_s - first_s))
    for some in listen(audio, spans, progress):
        judged |= {span: weighed(answers, span[0], namer) for span, answers in some.items()}
        if on_partial and spans[-1] not in some:
            on_partial(evidence())
    return evidence()


def weighed(
    answers: PassageAnswers, first_frame: int, namer: Namer
) -> tuple[FrameEvidence, NoiseFeatures]:
    """A passage's log odds with the keywords counted in, and with the breaths that are wanted."""
    found, odds = namer.described(answers.candidates, first_frame), answers.noise_odds.copy()
    wanted = KIND_OF["breath"] in namer.kinds or _may_be_loud_breath(answers)
    breath_odds = answers.breath_odds + BREATH_BONUS
    odds = np.where(wanted, np.logaddexp(odds, breath_odds), odds)
    rows = answers.candidates.frames
    breathing = np.where(wanted, np.exp(np.minimum(breath_odds - odds, 0)), 0)[rows]
    found.kinds[:] *= 1 - breathing[:, None]
    found.kinds[:, KIND_OF["breath"]] += breathing
    bonuses = [TAUGHT_BONUS if kind is None else BUILT_IN_BONUS for kind in namer.kinds]
    stirring = np.interp(odds[rows], STIRRING_ODDS, (0, 1))
    odds[rows] += stirring * (found.fits * bonuses).max(axis=1, initial=0)
    rise_odds = np.zeros_like(odds)
    rise_odds[rows] = _rise_bonus(answers.rise_db)[rows]
    return FrameEvidence(odds + rise_odds, rise_odds, *answers.powers.T), found


def _rise_bonus(rise_db: np.ndarray) -> np.ndarray:
    """The log odds that a frame gains for a broad rise of the treble which is rare in its passage.

    The network takes the faintest stirring for a noise, and doubts a short, bright one, of which
    its clean recordings hold some. This rule is wrong in other places than the network is.
    """
    if not len(rise_db):
        return rise_db
    usual_db = max(LEAST_RISE_DB, np.percentile(rise_db, USUAL_RISE_PERCENT))
    nearby_db = np.max([np.roll(rise_db, shift) for shift in range(-2, 3)], axis=0)
    return RISE_WEIGHT * np.log(np.clip(nearby_db / usual_db, 1, 6))


def _may_be_loud_breath(answers: PassageAnswers) -> np.ndarray:
    """The frames of a spoken passage in which a breath would be loud enough to disturb."""
    spoken, power = answers.sections[:, TALK] > 0.5, answers.powers.sum(axis=1)
    if not spoken.any():
        return spoken
    return spoken & (power > power[spoken].mean() * 10 ** (LOUD_BREATH_DB / 10))

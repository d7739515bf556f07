"""One span that seems to hold a noise, and the order in which such spans are offered."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from dsp.audio.labels.files import Label

# Below this likeness a decision says nothing about another finding; at 1 it moves the log odds
# by its whole weight. Lower or heavier, one rejected breath would sink real coughs too.
UNLIKE, REJECTED_WEIGHT, ACCEPTED_WEIGHT = 0.7, 2.5, 2.0

LOUD, CLEAR, FAINT = "loud", "clear", "faint"
LOUD_DB, CLEAR_DB = -6.0, -22.0  # The least prominence of a loud noise, and of a clear one.


@dataclass(frozen=True)
class Finding:
    """A span of time that seems to hold a noise."""

    start_s: float
    end_s: float
    certainty: float  # the chance that it is a noise, 0 to 1
    keyword: str = ""  # the best fitting of those given
    kind: str = ""  # its name if that is probably right, which is the keyword where that fits
    traits: tuple[float, ...] = field(default=(), compare=False, repr=False)  # a unit vector
    fit: float = field(default=1.0, compare=False, repr=False)  # how likely its keyword is right
    # Its A-weighted level against the music around it. An older project does not hold it.
    prominence_db: float | None = field(default=None, compare=False)
    # The chance that it is meant, as a clap, talk, a breath, a tone or a consonant may be.
    performed: float = field(default=0.0, compare=False, repr=False)

    @property
    def name(self) -> str:
        return self.kind or self.keyword or "noise"

    @property
    def prominence(self) -> str:
        """`prominence_db` in a word, or nothing if it is not known."""
        if (level_db := self.prominence_db) is None:
            return ""
        return LOUD if level_db >= LOUD_DB else CLEAR if level_db >= CLEAR_DB else FAINT

    def to_label(self) -> Label:
        return Label(self.start_s, self.end_s, self.name)


def ranked(
    findings: Iterable[Finding], accepted: Sequence[Finding] = (), rejected: Sequence[Finding] = ()
) -> list[Finding]:
    """Those of a keyword's kind first, then the most certain.

    What resembles an accepted finding becomes more certain, and what resembles a rejected one less.
    """
    findings = list(findings)
    certainties = taught_certainties(findings, accepted, rejected)
    pairs = zip(findings, certainties, strict=True)
    taught = [
        each if each.certainty == now else replace(each, certainty=now) for each, now in pairs
    ]
    return [taught[number] for number in rank_order(findings, certainties)]


def taught_certainties(
    findings: Sequence[Finding], accepted: Sequence[Finding], rejected: Sequence[Finding]
) -> list[float]:
    """The certainty of each finding, once the decisions on others have moved it."""
    moves = ACCEPTED_WEIGHT * _resemblance(findings, accepted)
    moves -= REJECTED_WEIGHT * _resemblance(findings, rejected)
    certainties = np.array([each.certainty for each in findings], float)
    weighted = certainties * np.exp(moves)
    return np.where(moves, weighted / (weighted + 1 - certainties), certainties).tolist()


def rank_order(findings: Sequence[Finding], certainties: Sequence[float]) -> list[int]:
    """The indices of the findings in the order to offer them. Those that tie keep their order."""
    asked_for = np.array([each.name == each.keyword for each in findings], bool)
    fits = np.where(asked_for, [each.fit for each in findings], 1)
    return np.lexsort((-fits * certainties, ~asked_for)).tolist()


def _resemblance(findings: Sequence[Finding], decided: Sequence[Finding]) -> np.ndarray:
    """For each finding, 0 to 1: how near the likest of the decided ones is."""
    size = max((len(found.traits) for found in findings), default=0) if decided else 0
    if not size:
        return np.zeros(len(findings))
    # Traits that another release stored may have another length, and then count for nothing.
    ours, theirs = (
        np.array([each.traits if len(each.traits) == size else (0.0,) * size for each in group])
        for group in (findings, decided)
    )
    return np.clip(((ours @ theirs.T).max(axis=1) - UNLIKE) / (1 - UNLIKE), 0, 1)

"""Which findings are repaired when nobody listens to them first."""

from collections.abc import Iterable
from typing import NamedTuple

from dsp.audio.source import Audio
from dsp.detection.analysis import find_noises
from dsp.detection.evidence import SENSITIVITY
from dsp.detection.finding import Finding
from dsp.progress import Progress

NEARLY_CERTAIN = 0.9  # The least chance that a finding is a noise, and no part of the performance.


class UnattendedChoice(NamedTuple):
    taken: list[Finding]
    left: list[Finding]

    @property
    def note(self) -> str:
        """Lists what was left alone, if anything was."""
        places = (
            f"{found.name} at {found.start_s:.1f} s ({int(100 * found.certainty)}%)"
            for found in sorted(self.left, key=lambda found: found.start_s)
        )
        return f"Not certain, so left alone: {', '.join(places)}." if self.left else ""


def find_unattended(
    audio: Audio, keywords: Iterable[str], sensitivity: float | None, progress: Progress
) -> UnattendedChoice:
    """Takes all that a given sensitivity finds, and without one only what is nearly certain."""
    turn, least = (SENSITIVITY.default, NEARLY_CERTAIN) if sensitivity is None else (sensitivity, 0)
    found = find_noises(audio, keywords=keywords, sensitivity=turn, progress=progress)
    choice = UnattendedChoice([], [])
    for each in found:
        meant = 0.0 if each.name == each.keyword else each.performed
        (choice.taken if each.certainty * (1 - meant) >= least else choice.left).append(each)
    return choice

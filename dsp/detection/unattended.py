"""Which findings are repaired when nobody listens to them first."""

from collections.abc import Iterable
from typing import NamedTuple

from dsp.audio.source import Audio
from dsp.detection.analysis import find_noises
from dsp.detection.evidence import SENSITIVITY
from dsp.detection.finding import Finding
from dsp.progress import Progress

NEARLY_CERTAIN = 0.9  # lower repairs more noises unheard, and more music by mistake


class Sifted(NamedTuple):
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
) -> Sifted:
    """Takes all that a given sensitivity finds, and without one only what is nearly certain."""
    turn, least = (SENSITIVITY.default, NEARLY_CERTAIN) if sensitivity is None else (sensitivity, 0)
    found = find_noises(audio, keywords=keywords, sensitivity=turn, progress=progress)
    return Sifted(
        [each for each in found if each.certainty >= least],
        [each for each in found if each.certainty < least],
    )

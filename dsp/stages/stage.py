"""What a stage declares."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from dsp.audio.source import Audio
from dsp.parameters import Declaration
from dsp.progress import Progress
from dsp.wording import counted, listed

# The usual length of a block, in seconds. Longer blocks spend less on context, and make playback
# wait longer after a jump.
BLOCK_S = 4 / 3


class Treated(NamedTuple):
    """A stretch of sound after a stage."""

    samples: np.ndarray  # Samples × channels.
    found: list[tuple[str, int]]  # Each defect's kind, such as "click", and its place in samples.


# Treats the samples from `start` to `stop`. It reads whatever it needs around them, gives the same
# whatever was asked before, and is called from any thread.
Process = Callable[[int, int], Treated]


class Tally(NamedTuple):
    """What a stage found in a sound, and how much it took out."""

    found: Counter[str]  # How many defects of each kind.
    sound_energy: float  # The sum of the squared samples, before the stage.
    removed_energy: float

    @property
    def counts(self) -> str:
        """Such as “212 clicks and 3 dropouts”."""
        return listed([counted(count, kind) for kind, count in self.found.most_common()])

    @property
    def level(self) -> str:
        """How loud the removed part is, such as “21 dB below the sound”."""
        return (
            f"{abs(10 * np.log10(self.sound_energy / self.removed_energy)):.0f} dB below the sound"
        )


@dataclass(frozen=True)
class Stage:
    name: str  # The key in files, and the flag.
    label: str
    help: str
    # Does what needs the whole recording, such as taking a noise print.
    prepare: Callable[[Audio, Mapping[str, Any], Progress], Process]
    parameters: tuple[Declaration, ...] = ()
    # Raise this whenever it would give other samples, so that stored results are ignored.
    revision: int = 1
    # Names the fault in a few words if a recording clearly has it, and is empty otherwise.
    survey: Callable[[Audio, Progress], str] = lambda audio, progress: ""
    offer: str = ""  # The button that switches it on.
    block_s: float = BLOCK_S  # How much it treats at once.
    defect: str = "defects"  # What it looks for, as in “No hum found”.
    # Says what it did to a recording that it changed.
    describe: Callable[[Tally], str] = lambda tally: f"Removed a part {tally.level}"


def block_length(rate: int, block_s: float = BLOCK_S) -> int:
    """The samples in a block. Rates within an octave, such as 44.1 and 48 kHz, get the same."""
    return round(block_s / BLOCK_S * 2 ** max(round(np.log2(rate * BLOCK_S)), 16))

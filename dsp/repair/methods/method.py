"""What a repair method declares, and the parameters that all of them share."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from dsp.graphs.hubness import HubnessCurve
from dsp.parameters import Declaration, Parameter, Words
from dsp.progress import Progress
from dsp.repair.scenes.scene import Scene

STRENGTH = Parameter(
    "strength", "Strength", 0, 100, 50, "%",
    "How readily a sound counts as noise. Raise it if noise is left, lower it if the music thins.",
)  # fmt: skip
WET = Parameter("wet", "Dry / wet", 0, 100, 100, "%", "Blends the original (0) with the repair.")
KEYWORDS = Words("keywords", "Noises", "Names the noise, such as cough (an NMF dictionary).")

Values = Mapping[str, Any]


@dataclass(frozen=True)
class Estimate:
    """A method's answer for one scene."""

    noise: np.ndarray  # Samples × channels, from scene.start to scene.stop.
    sources: np.ndarray  # The centres, in samples, of the clean moments that the method drew on.
    hubness: HubnessCurve | None = None  # The curve from which k was chosen, if that was automatic.
    advice: str = ""  # Why the method is unsure, and what the user could try.
    mends_damage: bool = False  # Whether it rebuilt clicks or dropouts, which cannot be judged.


@dataclass(frozen=True)
class Method:
    name: str
    label: str
    help: str  # A sentence or two on when to choose it.
    estimate: Callable[[Scene, Values, Progress], Estimate]
    own_parameters: tuple[Declaration, ...] = ()
    has_strength: bool = True
    needs_clean: bool = True  # Whether it is refused where nearly everything is painted.
    wants_quiet: bool = False  # Whether it draws on the quietest passages, not on similar ones.
    # The seconds that it needs on each side of a passage that the user has chosen for it.
    # None means that it takes no such passage.
    source_margin_s: float | None = None

    @property
    def parameters(self) -> tuple[Declaration, ...]:
        return (*((STRENGTH,) if self.has_strength else ()), WET, *self.own_parameters)


def noise_weight(values: Values) -> float:
    """What Strength multiplies the noise estimate by: 0 at 0%, 1 at 50% and 8 at 100%."""
    half_turns = values["strength"] / 50
    return float(half_turns if half_turns <= 1 else 8 ** (half_turns - 1))

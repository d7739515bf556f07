"""What a project holds for Separate: each track's recipe, and the faders of its stems."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

from dsp.parameters import Parameter
from dsp.project.work import TrackWork
from dsp.separate.sources import PRESETS, Recipe

LEVEL = Parameter(
    "level_db", "Level", -36, 12, 0, "dB", "How loud this stem is in the mix", low_means="off"
)


@dataclass(frozen=True)
class Fader:
    level_db: float = 0.0
    mute: bool = False
    solo: bool = False

    def __post_init__(self) -> None:
        LEVEL.check(self.level_db)


@dataclass(frozen=True)
class Separation(TrackWork):
    """How one track is taken apart, and how its stems are mixed.

    A fader belongs to a stem's name, so it survives trying another recipe.
    """

    recipe: Recipe = PRESETS["voice"].recipe
    faders: Mapping[str, Fader] = field(default_factory=dict)  # It holds those that were moved.

    def fader(self, stem: str) -> Fader:
        return self.faders.get(stem, Fader())

    def with_fader(self, stem: str, **changes: Any) -> Self:
        faders = {**self.faders, stem: replace(self.fader(stem), **changes)}
        return replace(self, faders={name: f for name, f in faders.items() if f != Fader()})

    def gains(self, stems: Sequence[str]) -> dict[str, float]:
        """As on a desk: any solo silences the stems without one, and solo overrides mute."""
        faders = {stem: self.fader(stem) for stem in stems}
        soloing = any(fader.solo for fader in faders.values())
        gains = {}
        for stem, fader in faders.items():
            heard = (fader.solo if soloing else not fader.mute) and fader.level_db > LEVEL.low
            gains[stem] = 10 ** (fader.level_db / 20) if heard else 0.0
        return gains

    @property
    def is_worth_saving(self) -> bool:
        """Choosing a preset, a mute or a solo is only listening."""
        is_preset = any(self.recipe == preset.recipe for preset in PRESETS.values())
        return not is_preset or any(fader.level_db for fader in self.faders.values())

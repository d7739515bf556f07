"""A stage that is switched on, with the values of its parameters."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from dsp.errors import StillroomError
from dsp.parameters import Value
from dsp.stages import STAGES


@dataclass(frozen=True, init=False)
class StageSettings:
    """A stage, such as "dehum", with any settings that differ from its defaults.

    Raises StillroomError for an unknown name, or a value out of range.
    """

    stage: str
    values: tuple[tuple[str, Value], ...]

    def __init__(self, stage: str, **values: Value) -> None:
        if stage not in STAGES:
            raise StillroomError(f"There is no stage {stage!r} in this version of Stillroom.")
        parameters = {parameter.name: parameter for parameter in STAGES[stage].parameters}
        for name in values.keys() - parameters.keys():
            raise StillroomError(f"The {stage} stage has no setting called {name}.")
        checked = ((n, p.check(values.get(n, p.default))) for n, p in parameters.items())
        object.__setattr__(self, "stage", stage)
        object.__setattr__(self, "values", tuple(checked))

    def replace(self, **values: Value) -> "StageSettings":
        return StageSettings(self.stage, **dict(self.values) | values)

    def for_any_recording(self) -> "StageSettings":
        """Without what belongs to one recording, such as the place of its noise print."""
        parameters = STAGES[self.stage].parameters
        return self.replace(**{each.name: each.default for each in parameters if each.advanced})

    def to_dict(self) -> dict[str, Any]:
        """The arguments that make these settings again."""
        return {"stage": self.stage, **dict(self.values)}


Stages = tuple[StageSettings, ...]


def in_order(stages: Iterable[StageSettings]) -> Stages:
    """Each stage once, as last given, in the order in which they apply."""
    given = {settings.stage: settings for settings in stages}
    return tuple(given[name] for name in STAGES if name in given)

"""A stage that is switched on, with the values of its parameters."""

from collections.abc import Iterable
from typing import Any

from dsp.errors import StillroomError
from dsp.parameters import CheckedValues, Parameter, Value
from dsp.stages import STAGES


class StageSettings(CheckedValues):
    """A whole-track stage with a checked value for each of its settings. It cannot be changed.

    Parameters
    ----------
    stage : {"declip", "declick", "dehum", "derumble", "denoise"}
        For clipped peaks; clicks and crackle; hum and whistles; rumble; or hiss.
    **values
        The settings that differ from the stage's defaults:

        - declip: `peak_amount`, 0 to 100%, default 100.
        - declick: `click_sensitivity`, 0 to 100%, default 50.
        - dehum: `hum_amount`, 0 to 100%, default 100; and `hum_hz`, the hum's lowest tone, up to
          20,000 Hz. The default, "auto" or 20, looks for it.
        - derumble: `rumble_amount`, 0 to 100%, default 100; and `lowest_note_hz`, up to 300 Hz.
          The default, "auto" or 15, looks for it.
        - denoise: `hiss_reduction_db`, 0 to 48 dB, default 24; `hiss_threshold_db`, -12 to 12 dB,
          default 0; and `noise_start_s` and `noise_end_s`, a stretch with the noise alone, in
          seconds. Without one, the noise is followed as it changes.

    Attributes
    ----------
    stage : str
    values : tuple of (str, value)
        Every setting of the stage.

    Raises
    ------
    StillroomError
        For an unknown stage or setting, or a value out of range.

    Examples
    --------
    >>> import dsp
    >>> dsp.StageSettings("dehum", hum_hz=60).to_dict()
    {'stage': 'dehum', 'hum_amount': 100.0, 'hum_hz': 60.0}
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
        vars(self).update(stage=stage, values=tuple(checked))

    def replace(self, **values: Value) -> "StageSettings":
        return StageSettings(self.stage, **dict(self.values) | values)

    def for_any_recording(self) -> "StageSettings":
        """Without what belongs to one recording, such as the place of its noise print."""
        numbers = (each for each in STAGES[self.stage].parameters if isinstance(each, Parameter))
        return self.replace(**{each.name: each.default for each in numbers if each.per_recording})

    def to_dict(self) -> dict[str, Any]:
        """The arguments that make these settings again."""
        return {"stage": self.stage, **dict(self.values)}


Stages = tuple[StageSettings, ...]


def in_order(stages: Iterable[StageSettings]) -> Stages:
    """Each stage once, as last given, in the order in which they apply."""
    given = {settings.stage: settings for settings in stages}
    return tuple(given[name] for name in STAGES if name in given)

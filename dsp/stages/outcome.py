"""What each stage found and did, in words for the window, the command and the reports."""

from typing import NamedTuple

from dsp.audio.source import Audio, Derived
from dsp.progress import Progress, no_progress, part
from dsp.stages import STAGES
from dsp.stages.staged import OnChannels, Staged


class StageOutcome(NamedTuple):
    stage: str  # its name, such as "dehum"
    label: str  # such as "Hum"
    changed: bool  # whether it changed any sample
    summary: str  # such as "Removed hum at 50 Hz, 21 dB below the sound", or "No hum found"

    def __str__(self) -> str:
        return f"{self.label}: {self.summary}"


def stage_outcomes(sound: Audio, progress: Progress = no_progress) -> tuple[StageOutcome, ...]:
    """One outcome for each stage that `sound` has passed through, in their order.

    It treats whatever has not been read yet, so it costs nothing after an export.
    """
    layers: list[Staged] = []
    while isinstance(sound, Derived):
        if isinstance(sound, Staged):
            layers.append(sound)
        sound = sound.staged if isinstance(sound, OnChannels) else sound.source
    # The last stage reads the others, which are counted on the way.
    outcomes = [
        _outcome(layer, part(progress, 1 if number else 0, 1))
        for number, layer in enumerate(layers)
    ]
    return tuple(reversed(outcomes))


def _outcome(staged: Staged, progress: Progress) -> StageOutcome:
    stage, tally = STAGES[staged.settings.stage], staged.tally(progress)
    if tally.removed_energy:
        summary = stage.describe(tally)
    elif tally.found:
        summary = f"Found {stage.defect}, but is set to remove none"
    else:
        summary = f"No {stage.defect} found"
    return StageOutcome(stage.name, stage.label, bool(tally.removed_energy), summary)

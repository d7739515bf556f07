"""What each stage found and did, in words for the window, the command and the reports."""

from operator import add
from typing import NamedTuple

from dsp.audio.source import Audio, Derived
from dsp.progress import Progress, no_progress, part
from dsp.stages import STAGES
from dsp.stages.stage import Stage, Tally
from dsp.stages.staged import OnChannels, Staged


class StageOutcome(NamedTuple):
    stage: str  # Its name, such as "dehum".
    label: str  # Its label, such as "Hum".
    changed: bool  # Whether it changed any sample.
    summary: str  # For example "No hum found".

    def __str__(self) -> str:
        return f"{self.label}: {self.summary}"


def stage_outcomes(sound: Audio, progress: Progress = no_progress) -> tuple[StageOutcome, ...]:
    """One outcome for each stage that `sound` has passed through, in their order.

    It treats whatever has not been read yet, so it costs nothing after an export.
    """
    chains = _chains(sound)
    tallies: dict[str, Tally] = {}
    for done, layers in enumerate(chains):
        own = part(progress, done / len(chains), (done + 1) / len(chains))
        # The last stage reads the others, which are counted on the way.
        for number, layer in enumerate(layers):
            tally, name = layer.tally(part(own, 1 if number else 0, 1)), layer.settings.stage
            tallies[name] = Tally(*map(add, tallies[name], tally)) if name in tallies else tally
    return tuple(_outcome(STAGES[name], tallies[name]) for name in reversed(tallies))


def _chains(sound: Audio) -> list[list[Staged]]:
    """For each group of channels that was treated, its stages from the last to the first."""
    layers: list[Staged] = []
    while isinstance(sound, Derived):
        if isinstance(sound, OnChannels):
            return [layers, *(chain for each in sound.staged.values() for chain in _chains(each))]
        if isinstance(sound, Staged):
            layers.append(sound)
        sound = sound.source
    return [layers]


def _outcome(stage: Stage, tally: Tally) -> StageOutcome:
    if tally.removed_energy:
        summary = stage.describe(tally)
    elif tally.found:
        summary = f"Found {stage.defect}, but is set to remove none"
    else:
        summary = f"No {stage.defect} found"
    return StageOutcome(stage.name, stage.label, bool(tally.removed_energy), summary)

"""Whole-track stages, which treat a recording from end to end before its regions are repaired."""

from dsp.stages.stage import Stage

_LISTED: tuple[Stage, ...] = ()  # in the order in which they apply

STAGES = {stage.name: stage for stage in _LISTED}

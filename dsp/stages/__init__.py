"""Whole-track stages, which treat a recording from end to end before its regions are repaired."""

from dsp.stages import declick, declip, dehum, denoise, derumble

# The stages, in the order in which they apply. Clipping shows only in untouched samples.
STAGES = {module.STAGE.name: module.STAGE for module in (declip, declick, dehum, derumble, denoise)}

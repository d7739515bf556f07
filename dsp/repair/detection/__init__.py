"""Finds noises: cues for each frame, the odds that they give, and a two-state HMM over those."""

from dsp.repair.detection.analysis import analyse, find_noises
from dsp.repair.detection.evidence import SENSITIVITY, Evidence, Finding

__all__ = ["SENSITIVITY", "Evidence", "Finding", "analyse", "find_noises"]

"""Finds noises: cues for each frame, the odds that they give, and a two-state HMM over those."""

from dsp.detection.analysis import analyse, find_noises
from dsp.detection.evidence import SENSITIVITY, Evidence
from dsp.detection.finding import Finding, ranked

__all__ = ["SENSITIVITY", "Evidence", "Finding", "analyse", "find_noises", "ranked"]

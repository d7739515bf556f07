"""Finds noises, applause and talk: features for each frame, a network's odds, and an HMM."""

from dsp.detection.analysis import analyse, find_noises
from dsp.detection.evidence import SENSITIVITY, Evidence
from dsp.detection.finding import Finding, ranked

__all__ = ["SENSITIVITY", "Evidence", "Finding", "analyse", "find_noises", "ranked"]

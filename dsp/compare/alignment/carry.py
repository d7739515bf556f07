"""Labels moved from one take to the same music in another."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from dsp.audio.labels.files import Label
from dsp.compare.alignment.curves import matched_runs
from dsp.compare.alignment.path import Alignment

# How far a label may lie beyond a matched stretch, whose ends are no more exact than this.
EDGE_S = 0.05


def carry_labels(labels: Iterable[Label], alignment: Alignment) -> tuple[list[Label], list[Label]]:
    """Labels of A on B's time and pitch, and those left out because B does not play them.

    A label that is partly matched shrinks to that part.
    """
    runs = matched_runs(alignment)
    carried, dropped = [], []
    for label in labels:
        spans = [
            np.interp([label.start_s, label.end_s], run_a, run_b)
            for run_a, run_b in runs
            if _touches(label, run_a[0], run_a[-1])
        ]
        if not spans:
            dropped.append(label)
            continue
        start_s = float(spans[0][0])
        end_s = float(spans[-1][1]) if label.end_s > label.start_s else start_s
        pitch = alignment.pitch_ratio(label.start_s)
        low, high = (None if hz is None else hz * pitch for hz in (label.low_hz, label.high_hz))
        carried.append(replace(label, start_s=start_s, end_s=end_s, low_hz=low, high_hz=high))
    return carried, dropped


def carry_times(times_s: np.ndarray, alignment: Alignment) -> np.ndarray:
    """Moments of A on B's time; NaN for those that B does not play."""
    carried = np.full(len(times_s), np.nan)
    for run_a, run_b in matched_runs(alignment):
        inside = (times_s >= run_a[0] - EDGE_S) & (times_s <= run_a[-1] + EDGE_S)
        carried[inside] = np.interp(times_s[inside], run_a, run_b)
    return carried


def _touches(label: Label, start_s: float, end_s: float) -> bool:
    if label.start_s == label.end_s:
        return start_s - EDGE_S <= label.start_s <= end_s + EDGE_S
    return label.start_s < end_s and label.end_s > start_s

"""A network's estimate of whether a repair left noise, lost music, or did neither."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dsp.networks import calibration_of, run_network
from dsp.repair.methods.judging import features
from dsp.repair.scenes.scene import Scene

NETWORK = "repair-judge"
GONE, LEFT, LOST = VERDICTS = "gone", "left", "lost"  # They are in the order of the outputs.
# Errors further than this many dB under the sound count as equal. What is heard of those is a ghost
# or a hole, and a repair that leaves silence in a pause would otherwise seem the best.
FAINTEST_ERROR_DB = -17.0
SHORTEST_S = 0.15  # The judge's window cannot see what happens in a shorter paint.


class Judgement(NamedTuple):
    chances: np.ndarray  # One for each of `VERDICTS`.
    # The energy by which the result is expected to differ from the clean sound. It can only be
    # compared with that of another repair of the same scene.
    error: float


def judge(scene: Scene, noise: np.ndarray, strength: float | None = None) -> Judgement | None:
    """`strength` is given if Automatic found the `noise`.

    There is no judgement without clean sound to compare with, or where a gap was filled.
    """
    start, stop = scene.paint.span
    if not scene.has_clean or stop - start < SHORTEST_S * scene.audio.rate:
        return None
    sound = scene.audio.read(scene.start, scene.stop).astype(float)
    if not np.linalg.norm(sound - noise) < 1.1 * np.linalg.norm(sound):
        return None
    seen = features.repair_features(scene, noise, strength)
    odds, share_db, _ = run_network(NETWORK, features.VERSION, cells=seen.cells, bands=seen.bands)
    chances = np.exp(odds - odds.max())
    error = seen.energy * 10 ** (max(float(share_db), FAINTEST_ERROR_DB) / 10)
    return Judgement(chances / chances.sum(), error)


def verdict_of(pieces: Sequence[Judgement]) -> str:
    """One of `VERDICTS` for a region that was repaired in these pieces."""
    gone, left, lost = np.mean([piece.chances for piece in pieces], axis=0)
    (least,) = calibration_of(NETWORK, features.VERSION)["least_chance"]
    return GONE if gone >= least else LEFT if left >= lost else LOST

"""Where in a reference one unbroken take fits, which is several places if the music repeats."""

from typing import NamedTuple

import numpy as np

from dsp.compare.alignment import keys
from dsp.compare.alignment.features import FRAME_RATE, Features, harmony, is_quiet
from dsp.compare.alignment.following import Follower, Run
from dsp.compare.alignment.match_significance import agreement, chance_agreement
from dsp.compare.alignment.multiscale import from_first_note, refined, smoothed
from dsp.compare.alignment.path import Alignment
from dsp.compare.alignment.pitch import pitched
from dsp.progress import Progress, no_progress, part

# A second place is tried if it earns at least this share of what the best one does, and is kept if
# its agreement reaches this share of the best one's.
NEARLY_AS_GOOD, AGREES_AS_WELL = 0.6, 0.92
MOST_PLACES = 8  # The most places at which one take is listed.
# No other sign makes up for an agreement below this.
LEAST_AGREEMENT = 0.9
# Two places are one if their paths come within these seconds for this share of their length.
SAME_PLACE_S, SAME_PLACE_SHARE = 1.0, 0.3
# A run of harmony at either end belongs to the take if it lasts these seconds.
SHORTEST_RUN_S = 1.0
# What follows a pause within the last seconds of a path is talk, unless its harmony is this alike.
TAIL_S, TAIL_SIMILARITY = 2.0, 0.55


class Placing(NamedTuple):
    paths: tuple[Alignment, ...] = ()  # The best comes first.
    agreement: float = -np.inf  # This is the agreement of the best path.
    chance: float = np.inf  # Unrelated music of that length agrees up to this.

    @property
    def is_sure(self) -> bool:
        return self.agreement > self.chance

    def is_likely(self, leeway: float) -> bool:
        """Whether it is the same music, given other signs that are worth `leeway` of agreement."""
        return self.is_sure or self.agreement > max(LEAST_AGREEMENT, self.chance - leeway)


def place(
    reference: Features,
    take: Features,
    key: int,
    lengths_s: tuple[float, float],
    progress: Progress = no_progress,
) -> Placing:
    """`take` lies about `key` semitones above `reference`. The two last `lengths_s`."""
    notes, played = (
        harmony(reference.chroma, keys.POOLED),
        keys.in_keys(take.chroma, key + keys.NEARBY),
    )
    # Talk or silence at the ends of the take is left out.
    music = Follower(played, notes, keys.prices(), part(progress, 0, 0.3)).runs()
    music = [run for run in music if len(run.keys) >= SHORTEST_RUN_S * keys.SEARCH_RATE]
    if not music:
        return Placing()
    first, stop = music[0].first, music[-1].stop
    found, ends = [], np.array([len(reference.chroma), len(take.chroma)]) - 1
    frames = (np.arange(first, stop) + 0.5) * keys.POOLED
    for run in _candidates(notes, played[first:stop], part(progress, 0.3, 1)):
        shifts = keys.keys_between(np.arange(ends[1] + 1), frames, key + keys.NEARBY[run.keys])
        moved = take.transposed(shifts)
        guide = np.minimum(np.c_[(run.places + 0.5) * keys.POOLED, frames], ends).astype(int)
        cells = refined(reference, moved, guide, np.zeros(2, int), ends, broken_off=True)
        cells = _until_last_note(reference, moved, from_first_note(take, cells))
        if len(points := smoothed(cells) / FRAME_RATE) > 1:
            times_a, times_b = np.vstack([[0, 0], points, lengths_s]).T.copy()
            path = Alignment(times_a, times_b, np.r_[False, np.ones(len(points), bool), False])
            agreed = agreement(reference, moved, cells)
            found.append((agreed, chance_agreement(cells), pitched(path, reference, moved)))
    if not found:
        return Placing()
    found.sort(key=lambda each: -each[0])
    best, chance, _ = found[0]
    paths = tuple(path for agreed, _, path in found if agreed >= min(best, best * AGREES_AS_WELL))
    return Placing(paths, best, chance)


def _until_last_note(reference: Features, take: Features, cells: np.ndarray) -> np.ndarray:
    """`cells` without the silence after the take, and without any word that follows it."""
    tail = cells[-round(TAIL_S * FRAME_RATE) :]
    ours, theirs = harmony(reference.chroma[tail[:, 0]]), harmony(take.chroma[tail[:, 1]])
    quiet, similarity = is_quiet(theirs), np.einsum("fk,fk->f", ours, theirs)
    for first in np.flatnonzero(np.diff(quiet, prepend=False) & quiet):
        later = similarity[first:][~quiet[first:]]
        if np.sum(later - TAIL_SIMILARITY) <= 0:
            return cells[: len(cells) - len(tail) + first]
    return cells


def _candidates(reference: np.ndarray, take: np.ndarray, progress: Progress) -> list[Run]:
    """The unbroken paths on which the harmony of `take` fits that of `reference` best."""
    search = Follower(take, reference, keys.prices(0), progress, unbroken=True)
    scores, found = search.final_scores.copy(), list[Run]()
    near = round(SAME_PLACE_S * keys.SEARCH_RATE)
    least = scores.max() - (1 - NEARLY_AS_GOOD) * abs(scores.max())
    for _ in range(3 * MOST_PLACES):
        cell = int(scores.argmax())
        if scores.flat[cell] < least or len(found) == MOST_PLACES:
            break
        run = search.runs(cell)[0]
        shared = (np.mean(np.abs(run.places - other.places) <= near) for other in found)
        if max(shared, default=0) < SAME_PLACE_SHARE:
            found.append(run)
        # A path that only hurries or lingers towards its end is no other place.
        reach = near + len(take) // 8
        scores[:, max(0, run.places[-1] - reach) : run.places[-1] + reach + 1] = -np.inf
    return found

"""Coarse to fine: harmony finds what matches, then attacks place it to within a frame.

Only the coarsest level looks at every pair of frames, and its size is bounded. Each finer one
searches a band around the path before it, so time and memory grow with the length.
"""

import numpy as np

from dsp.compare.alignment.features import FRAME_RATE, Features, detail, harmony, is_quiet
from dsp.compare.alignment.match_significance import beyond_chance
from dsp.compare.alignment.unmatched import Band, Warp, warp
from dsp.progress import Progress

# The number of frames that are averaged into one at the level that decides what matches.
POOLED = 10
# The most pairs of frames at the coarsest level, where every pair is compared.
MOST_CELLS = 3_000_000
# How far a path may stray from the one that guides it, in frames of the level being searched.
COARSE_RADIUS, FINE_RADIUS = 40, 60
# The coarse path earns for each similarity above THRESHOLD, and pays BEND for each step in one
# recording alone. To leave or rejoin the music, it pays 2 for each frame in SWITCH_S seconds.
THRESHOLD, BEND, SWITCH_S = 0.6, 0.35, 0.8
# The threshold and the bend of the fine path, and its bend where the onset network was asked.
FINE_THRESHOLD, FINE_BEND, SOFT_BEND = 0.55, 0.15, 0.2
# The price of a bend within so many frames of the ends of a take that was broken off.
END_BEND, END_FRAMES = 0.4, 50
# The number of pooled frames in a row, one second, for which music must agree to begin a match.
LASTING = FRAME_RATE // POOLED
# A pair of frames whose harmony has less power than CLEAR agrees only if they differ by at most the
# share IDENTICAL of it. That keeps applause from matching other applause.
CLEAR, IDENTICAL = 1.5, 0.01
# A disagreement that is shorter than this in both recordings is bridged.
BRIDGED_S = 3.0

Held = tuple[bool, bool]


def matched_runs(
    a: Features,
    b: Features,
    rows: slice,
    columns: slice,
    held: Held,
    progress: Progress,
) -> list[np.ndarray]:
    """The matching stretches of some frames of `a` and `b`, each as rows of (frame, frame).

    `held` says whether the first and the last frames are pinned together.
    """
    chroma_a, chroma_b = a.chroma[rows], b.chroma[columns]
    origin, size = np.array([rows.start, columns.start]), np.array([len(chroma_a), len(chroma_b)])
    guides = [
        np.minimum(run * POOLED + POOLED // 2, size - 1)
        for run in _coarse_runs(chroma_a, chroma_b, held, progress)
    ]
    runs: list[np.ndarray] = []
    for index, guide in enumerate(guides):
        progress(0.5 + 0.5 * guide[0, 0] / size[0])
        floor = runs[-1][-1] if runs else origin
        ceiling = origin + (guides[index + 1][0] if index + 1 < len(guides) else size - 1)
        at_pins = held[0] and not runs, held[1] and index + 1 == len(guides)
        if len(cells := refined(a, b, guide + origin, floor, ceiling, at_pins)):
            runs.append(cells)
    pinned = [corner for corner, on in zip((origin, origin + size - 1), held, strict=True) if on]
    return beyond_chance(a, b, runs, pinned)


def refined(
    a: Features,
    b: Features,
    guide: np.ndarray,
    floor: np.ndarray,
    ceiling: np.ndarray,
    held: Held = (False, False),
    broken_off: bool = False,
) -> np.ndarray:
    """The exact path near `guide`. Both are rows of (frame of `a`, frame of `b`).

    The ends are found again, with some room to move outwards as far as the cells `floor` and
    `ceiling`. `held` says whether those two are pins. If `b` is `broken_off` in mid-music, its
    first and last notes are kept from being drawn out over similar music in `a`.
    """
    first = np.maximum(guide[0] - FINE_RADIUS, floor)
    last = np.maximum(np.minimum(guide[-1] + FINE_RADIUS, ceiling), first)
    x, y = detail(a, slice(first[0], last[0] + 1)), detail(b, slice(first[1], last[1] + 1))
    switch = np.full(len(x), np.inf)
    switch[: 2 * FINE_RADIUS] = switch[-2 * FINE_RADIUS :] = 2.0
    bend = np.full(len(x), FINE_BEND if a.starts is None else SOFT_BEND)
    if broken_off:
        bend[: guide[0, 0] - first[0] + END_FRAMES] = END_BEND
        bend[max(0, guide[-1, 0] - first[0] - END_FRAMES) :] = END_BEND
    fine = warp(
        x,
        y,
        _band(guide - first, len(x), len(y), FINE_RADIUS),
        threshold=FINE_THRESHOLD,
        bend=bend,
        switch=switch,
        held=(held[0] and all(first == floor), held[1] and all(last == ceiling)),
    )
    return fine.cells[fine.matched] + first


def from_first_note(b: Features, cells: np.ndarray) -> np.ndarray:
    """`cells` without those that only match the silence before `b` to a faint moment of A."""
    quiet = is_quiet(harmony(b.chroma[cells[: 4 * FINE_RADIUS, 1]]))
    return cells[int(quiet.argmin()) :] if len(cells) else cells


def smoothed(cells: np.ndarray) -> np.ndarray:
    """A staircase of frames as a line that rises in both recordings."""
    # The middle of each flat stretch stands for it, first along one axis and then the other.
    points = cells.astype(float)
    for axis in (0, 1):
        _, group, counts = np.unique(points[:, axis], return_inverse=True, return_counts=True)
        points = np.stack([np.bincount(group, column) / counts for column in points.T], axis=1)
    return points


def _coarse_runs(a: np.ndarray, b: np.ndarray, held: Held, progress: Progress) -> list[np.ndarray]:
    pooled, guide = _coarsest(len(a), len(b), MOST_CELLS), None
    while True:
        progress(0.5 * POOLED / pooled)
        x, y = harmony(a, pooled), harmony(b, pooled)
        band = None if guide is None else _band(guide, len(x), len(y), COARSE_RADIUS)
        path = _coarse(x, y, band, pooled, held)
        if pooled == POOLED:
            break
        pooled, guide = pooled // 2, path.cells[path.matched] * 2
    runs: list[np.ndarray] = []
    for run in path.runs():
        if runs and (run[0] - runs[-1][-1]).max() * POOLED < BRIDGED_S * FRAME_RATE:
            run = np.concatenate([runs.pop(), run])
        runs.append(run)
    if runs and not held[0]:
        runs[0] = runs[0][_lead_in(x, y, runs[0]) :]
    if runs and not held[1]:
        runs[-1] = runs[-1][: len(runs[-1]) - _lead_in(x, y, runs[-1][::-1])]
    return runs


def _lead_in(x: np.ndarray, y: np.ndarray, run: np.ndarray) -> int:
    """How many cells at the start of a run only join one noise, such as applause, to another."""
    x, y = x[run[:, 0], :12], y[run[:, 1], :12]
    power = np.sum(x * x + y * y, axis=1)
    shared = np.sum((x - y) ** 2, axis=1) <= np.where(power > CLEAR, 1, IDENTICAL) * power
    # Noises agree now and then; music does for a second on end.
    lasting = np.convolve(shared, np.ones(LASTING), "full")[LASTING - 1 :] == LASTING
    return int(np.argmax(lasting))


def _coarse(x: np.ndarray, y: np.ndarray, band: Band | None, pooled: int, held: Held) -> Warp:
    switch = min(2 * SWITCH_S * FRAME_RATE / pooled, 0.15 * min(len(x), len(y)))
    return warp(x, y, band, threshold=THRESHOLD, bend=BEND, switch=switch, held=held)


def _coarsest(rows: int, columns: int, most_cells: int) -> int:
    pooled = POOLED
    # A short excerpt keeps enough frames to be recognised; that too grows only with the length.
    while rows * columns > most_cells * pooled**2 and min(rows, columns) > 200 * pooled:
        pooled *= 2
    return pooled


def _band(guide: np.ndarray, rows: int, columns: int, radius: int) -> Band:
    """The cells within `radius` of the line from corner to corner through `guide`."""
    corner = np.array([rows - 1, columns - 1])
    i, j = np.vstack([[0, 0], np.clip(guide, 0, corner), corner]).T
    frames = np.arange(rows)
    low = np.interp(frames - radius, i, j, left=0) - radius
    high = np.interp(frames + radius, i, j, right=columns) + radius
    low[: radius + 1] = 0
    return Band(np.maximum(low, 0).astype(np.int64), np.minimum(high, columns).astype(np.int64))

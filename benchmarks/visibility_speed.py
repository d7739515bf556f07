"""The thesis's timings of the visibility algorithms (figures 32 and 34)."""

import time
from collections.abc import Callable
from functools import partial

import numpy as np

from dsp.graphs.visibility import ALGORITHMS, VisibilityTree, visibility_graph

RNG = np.random.default_rng(0)


def conway(size: int) -> np.ndarray:
    a = [0, 1, 1]
    for t in range(3, size + 1):
        a.append(a[a[t - 1]] + a[t - a[t - 1]])
    return np.array(a[1:]) - np.arange(1, size + 1) / 2


SERIES = {
    "noise": RNG.random,
    "walk": lambda size: np.cumsum(RNG.choice([-1.0, 1.0], size)),
    "Conway": conway,
}


def timed(work: Callable[[], object]) -> tuple[float, float]:
    """Wall and CPU seconds."""
    wall, cpu = time.perf_counter(), time.process_time()
    work()
    return time.perf_counter() - wall, time.process_time() - cpu


def compare_algorithms() -> None:
    print("CPU ms for a graph, median of 5 series")
    print(f"{'':26}" + "".join(f"{name:>9}" for name in ALGORITHMS))
    for kind in ("natural", "horizontal"):
        build = partial(visibility_graph, horizontal=kind == "horizontal")
        for name, make in SERIES.items():
            for size in (100, 1000, 10_000):
                series = [make(size) for _ in range(5)]
                seconds = [
                    np.median([timed(partial(build, one, algorithm=way))[1] for one in series])
                    for way in ALGORITHMS
                ]
                print(f"{kind:11}{name:8}{size:7}" + "".join(f"{1e3 * s:9.2f}" for s in seconds))


def merge_gain(size: int, batch: int, inserting: bool) -> float:
    """The time to encode everything again, over the time to encode a batch and merge it."""
    values, times = RNG.random(size + batch), np.arange(size + batch, dtype=float)
    new = (RNG.permutation(len(times)) if inserting else times) >= size
    tree = VisibilityTree()
    # The tree is grown by insertion, as one that is fed on-line would be.
    tree.insert(values[~new], times[~new])
    online = timed(partial(tree.insert, values[new], times[new]))[1]
    return timed(partial(VisibilityTree, values, times))[1] / online


def compare_merges(size: int = 100_000) -> None:
    print(f"\nOff-line over on-line CPU time, for a batch added to {size} points, median of 10")
    print(f"{'batch':>8}{'append':>9}{'insert':>9}")
    for batch in (10, 100, 1000, 10_000, 100_000):
        gains = [
            np.median([merge_gain(size, batch, inserting) for _ in range(10)])
            for inserting in (False, True)
        ]
        print(f"{batch:8}" + "".join(f"{gain:9.1f}" for gain in gains))


if __name__ == "__main__":
    compare_algorithms()
    compare_merges()

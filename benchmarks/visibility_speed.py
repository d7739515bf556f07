"""The thesis's timings of the visibility algorithms (figures 32 and 34), and ours against ts2vg."""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from material import concert
from peers import peer_python
from scipy.signal import stft

from dsp.graphs.visibility import ALGORITHMS, VisibilityTree, spectral_degrees, visibility_graph
from dsp.threads import CORES

TARGET = 5  # times as fast as ts2vg, on two cores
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
    tree.insert(values[~new], times[~new])  # grown on-line, as a tree that is fed would be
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


def compare_with_ts2vg() -> bool:
    spectra = stft(concert(120, 44100, 1)[:, 0], nperseg=4096)[2]
    # ts2vg loses links between very small values, such as the bins above a codec's cut-off.
    # A power of two lifts them clear of that, rounds nothing and leaves the graphs as they are.
    magnitudes = np.ascontiguousarray(np.abs(spectra).T) * 2.0**60
    degrees = spectral_degrees(magnitudes)
    with tempfile.TemporaryDirectory() as folder:
        given, found = Path(folder, "magnitudes.npy"), Path(folder, "degrees.npy")
        np.save(given, magnitudes)
        script = Path(__file__).with_name("ts2vg_degrees.py")
        command = [peer_python("ts2vg", ["ts2vg"]), script, given, found]
        peer_wall, peer_cpu = json.loads(subprocess.check_output(command))
        different = np.count_nonzero(np.load(found) != degrees)
    wall, cpu = min(timed(partial(spectral_degrees, magnitudes)) for _ in range(3))
    print("\nDegrees of two minutes of music, {} frames × {} bins".format(*magnitudes.shape))
    print(f"ts2vg     {peer_wall:.2f} s ({peer_cpu:.2f} s CPU)")
    print(f"Stillroom {wall:.2f} s ({cpu:.2f} s CPU) on {CORES} cores")
    print(f"{peer_wall / wall:.1f} times as fast (target {TARGET}), {peer_cpu / cpu:.1f} by CPU")
    print(f"{different} of {degrees.size} degrees differ")
    return peer_wall / wall >= TARGET and not different


if __name__ == "__main__":
    compare_algorithms()
    compare_merges()
    sys.exit(not compare_with_ts2vg())

"""What one step costs in a long list, as a ratio to the same step in a list a tenth as long.

`python -m benchmarks.long_lists [FINDINGS REGIONS]` needs no display. Times are processor times.
"""

import os
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
import soundfile

from benchmarks.window import rest, run_until, showing
from dsp import ArrayAudio, Label, Region, Settings, repair_regions
from dsp.audio.patch import Patch, Removed
from dsp.detection import Finding
from dsp.project.review import Suggestion

RATE, SECONDS = 8000, 1200
TRAITS = 16
QUICK = Settings("attenuate")  # The cheapest method shows the list's own cost best.


def noise() -> np.ndarray:
    return np.random.default_rng(0).normal(0, 0.05, RATE * SECONDS).astype(np.float32)


def starts_s(count: int) -> list[float]:
    return np.linspace(1, SECONDS - 1, count).tolist()


def regions(count: int) -> list[Region]:
    return [Region.from_label(Label(at_s, at_s + 0.05), QUICK) for at_s in starts_s(count)]


def timed(step: Callable[[], object]) -> float:
    began = time.process_time()
    step()
    return time.process_time() - began


def read_s(count: int, path: Path) -> float:
    patches = (Patch(round(at_s * RATE), np.ones((400, 1), np.float32)) for at_s in starts_s(count))
    removed = Removed(ArrayAudio(noise(), RATE), patches)
    return timed(lambda: [removed.read(n * 1000, n * 1000 + 1024) for n in range(9000)]) / 9000


def repair_s(count: int, path: Path) -> float:
    audio, painted = ArrayAudio(noise(), RATE), regions(count)
    first_s = timed(lambda: repair_regions(audio, painted[:1]))
    return (timed(lambda: repair_regions(audio, painted)) - first_s) / (count - 1)


def repair_in_the_window_s(count: int, path: Path) -> float:
    with showing(path) as (window, _):
        track = window.session.current
        rest(3)
        track.add(regions(count), "Add")
        run_until(lambda: len(track.repairs.pending) < count - 20)
        left = len(track.repairs.pending)
        spent_s = timed(lambda: run_until(lambda: len(track.repairs.pending) < left - 100))
        return spent_s / (left - len(track.repairs.pending))


def first_reject_s(count: int, path: Path) -> float:
    random = np.random.default_rng(0)
    traits = random.normal(1, 0.5, (count, TRAITS))
    traits /= np.linalg.norm(traits, axis=1, keepdims=True)
    findings = tuple(
        Suggestion(Finding(at_s, at_s + 0.1, random.uniform(0.3, 1), traits=tuple(each)))
        for at_s, each in zip(starts_s(count), traits.tolist(), strict=True)
    )
    with showing(path) as (window, _):
        found, workspace = window.session.current.suggestions, window.workspace
        found.set_review(replace(found.review, findings=findings))
        workspace.review.choose(workspace.review.shown[:1])
        rest(1)
        began = time.thread_time()
        workspace.reviewing.reject.trigger()
        return time.thread_time() - began


def main() -> None:
    findings, painted = map(int, sys.argv[1:] or (5000, 2000))
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    with tempfile.TemporaryDirectory() as folder:
        os.environ["STILLROOM_HOME"] = folder
        soundfile.write(path := Path(folder, "long.wav"), noise(), RATE)
        for name, measure, count in (
            ("Reading 1,024 samples, patches", read_s, painted),
            ("One repair, regions", repair_s, painted),
            ("One repair in the window, regions", repair_in_the_window_s, painted),
            ("The first Reject, findings", first_reject_s, findings),
        ):
            few_ms, many_ms = (1000 * measure(each, path) for each in (count // 10, count))
            print(
                f"{name}: {few_ms:.3g} ms among {count // 10}, {many_ms:.3g} ms among {count}, "
                f"ratio {many_ms / few_ms:.1f}"
            )


if __name__ == "__main__":
    main()

"""How a long recording opens, scrolls and repairs in the real window."""

import time
from pathlib import Path

import numpy as np

from benchmarks.speed.hand import paint
from benchmarks.window import frame_times, run_until, showing


def first_picture(path: str) -> None:
    """Print how a long recording opens, scrolls and repairs."""
    with showing(Path(path)) as (window, seconds):
        print(f"First picture after {seconds:.2f} s (target 2 s)")
        times = np.concatenate(list(frame_times(window).values()))[:, 0]
        print(f"{np.mean(times <= 0.016):.1%} of frames within 16 ms")
        began, track = time.perf_counter(), window.session.current
        run_until(lambda: not track.repairs.busy)
        print(f"The brush stroke's repair took {time.perf_counter() - began:.1f} s")
        waits = [paint(window, track.duration_s * place)[0] for place in (0.2, 0.4, 0.7)]
        print(f"Later repairs were audible after {np.median(waits):.2f} s")

"""ts2vg's degrees of a saved spectrogram; visibility_speed.py runs this in the peer's environment.

It saves the degrees, and prints the wall and CPU seconds of the quickest of three runs as JSON.
"""

import json
import sys
import time

import numpy as np
from ts2vg import NaturalVG

if __name__ == "__main__":
    frames, runs = np.load(sys.argv[1]).astype(np.float64), []
    for _ in range(3):
        wall, cpu = time.perf_counter(), time.process_time()
        degrees = [NaturalVG().build(frame, only_degrees=True).degrees for frame in frames]
        runs.append((time.perf_counter() - wall, time.process_time() - cpu))
    np.save(sys.argv[2], degrees)
    print(json.dumps(min(runs)))

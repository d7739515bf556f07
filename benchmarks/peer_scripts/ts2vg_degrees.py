"""Saves ts2vg's degrees of a saved spectrogram, and prints the seconds of its quickest run."""

import sys
import timeit

import numpy as np
from ts2vg import NaturalVG

if __name__ == "__main__":
    frames = np.load(sys.argv[1]).astype(np.float64)

    def degrees() -> list[np.ndarray]:
        return [NaturalVG().build(frame, only_degrees=True).degrees for frame in frames]

    np.save(sys.argv[2], degrees())
    print(min(timeit.repeat(degrees, number=1, repeat=2)))

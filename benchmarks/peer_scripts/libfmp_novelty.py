"""Saves libfmp's phase novelty of saved samples, and prints the seconds of its quickest run."""

import sys
import timeit

import numpy as np
from libfmp.c6 import compute_novelty_phase

if __name__ == "__main__":
    samples = np.load(sys.argv[1])
    np.save(sys.argv[2], compute_novelty_phase(samples, Fs=22050)[0])
    print(min(timeit.repeat(lambda: compute_novelty_phase(samples, Fs=22050), number=1, repeat=3)))

"""Writes phase_reference.npz: a sound, and libfmp's phase novelty of it with two settings.

The saved file is from libfmp 1.3.0 (Müller and Zalkow, MIT licence). To make it again, run this
script in an environment of its own, after `pip install libfmp`.
"""

from pathlib import Path

import numpy as np
from libfmp.c6 import compute_novelty_phase

times = np.arange(22050) / 22050
sound = np.random.default_rng(0).normal(0, 0.002, len(times))
for start, hz in ((0.1, 220), (0.4, 587), (0.7, 1319)):
    sound += 0.3 * (times >= start) * np.exp(-6 * (times - start)) * np.cos(2 * np.pi * hz * times)
samples = np.rint(sound * 32768).astype(np.int16)
np.savez_compressed(
    Path(__file__).with_name("phase_reference.npz"),
    samples=samples,
    default=compute_novelty_phase(samples / 32768, Fs=22050)[0],
    raw=compute_novelty_phase(samples / 32768, Fs=22050, N=512, H=100, M=0, norm=False)[0],
)

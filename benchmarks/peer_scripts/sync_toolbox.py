"""Sync Toolbox's full pipeline, which the speed table runs in the peer's own environment.

For each folder of takes it prints seconds and the share of moments within 50 ms, as JSON.
"""

import json
import sys
import time
from pathlib import Path

import numpy as np
import soundfile
from synctoolbox.dtw.mrmsdtw import sync_via_mrmsdtw
from synctoolbox.dtw.utils import compute_optimal_chroma_shift, make_path_strictly_monotonic
from synctoolbox.feature.chroma import pitch_to_chroma, quantize_chroma, quantized_chroma_to_CENS
from synctoolbox.feature.dlnco import pitch_onset_features_to_DLNCO
from synctoolbox.feature.pitch import audio_to_pitch_features
from synctoolbox.feature.pitch_onset import audio_to_pitch_onset_features
from synctoolbox.feature.utils import estimate_tuning

RATE, FRAME_RATE = 22050, 50


def features(samples: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    tuning = estimate_tuning(samples, RATE)
    chroma = quantize_chroma(
        pitch_to_chroma(audio_to_pitch_features(samples, tuning_offset=tuning))
    )
    peaks = audio_to_pitch_onset_features(samples, tuning_offset=tuning)
    onsets = pitch_onset_features_to_DLNCO(peaks, chroma.shape[1])
    return chroma, onsets, quantized_chroma_to_CENS(chroma, 201, 50, FRAME_RATE)[0]


def path_s(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    (chroma_a, onsets_a, coarse_a), (chroma_b, onsets_b, coarse_b) = features(a), features(b)
    shift = compute_optimal_chroma_shift(coarse_a, coarse_b)
    path = sync_via_mrmsdtw(
        chroma_a,
        np.roll(chroma_b, shift, axis=0),
        onsets_a,
        np.roll(onsets_b, shift, axis=0),
        step_weights=np.array([1.5, 1.5, 2.0]),
        threshold_rec=10**6,
    )
    return make_path_strictly_monotonic(path) / FRAME_RATE


if __name__ == "__main__":
    results: list[tuple[float, float]] = []
    for pair in map(Path, sys.argv[1:]):
        a, b = (soundfile.read(pair / name)[0] for name in ("a.ogg", "b.ogg"))
        if not results:
            path_s(a[: 10 * RATE], b[: 10 * RATE])  # This first run compiles its kernels.
        start = time.perf_counter()
        path = path_s(a, b)
        seconds = time.perf_counter() - start
        truth = np.loadtxt(pair / "truth.csv", delimiter=",", skiprows=1)
        errors = np.abs(np.interp(truth[:, 0], *path) - truth[:, 1])
        results.append((seconds, float(np.mean(errors <= 0.05))))
    print("\n" + json.dumps(results))  # The newline ends the toolbox's own row of progress dots.

"""The signal processing, beside libraries that compute the same."""

import tempfile
import time
import warnings
from dataclasses import replace
from pathlib import Path

import librosa
import numpy as np
import soundfile
from sklearn.decomposition import NMF

from benchmarks.data import DATA
from benchmarks.material import concert, read
from benchmarks.speed.row import Cost, Row, against, in_own_environment, measured
from dsp import ArrayAudio, Label, Region, Settings, align, find_noises, repair_regions
from dsp.compare.alignment.dtw import dtw
from dsp.compare.onsets.novelty import phase_novelty
from dsp.graphs.visibility import spectral_degrees
from dsp.kam.medians import cross_median, kernel_median
from dsp.kam.repetition import neighbour_rows
from dsp.nmf.factorise import even_activations, factorise, random_atoms
from dsp.threads import parallel_map
from dsp.transforms.chroma import chromagram
from dsp.transforms.stft import Stft

RATE = 22050


def spectrogram(seconds: float, size: int = 2048, overlap: int = 4) -> np.ndarray:
    stft, audio = Stft(RATE, size, overlap), ArrayAudio(concert(seconds, RATE, 1), RATE)
    return stft.magnitudes(audio, range(audio.length // stft.hop))


def difference(ours: np.ndarray, theirs: np.ndarray) -> float:
    return float(np.linalg.norm(ours - theirs) / np.linalg.norm(theirs))


def kam() -> Row:
    frames, k = spectrogram(180), 21
    ours = measured(lambda: kernel_median(frames, neighbour_rows(frames, k, apart=1)))
    # Only in this mode does librosa keep the k nearest of its k + 2 candidates.
    search = {"k": k, "metric": "euclidean", "mode": "distance", "aggregate": np.median}
    theirs = measured(lambda: librosa.decompose.nn_filter(frames.T, **search).T, 1)
    off = difference(ours.result, theirs.result)
    work = "KAM neighbours and median, 3 minutes"
    return against(work, "librosa `nn_filter`", ours, theirs, 10, off < 0.02, f"{off:.1%} apart")


def nmf() -> Row:
    frames, rank, updates = spectrogram(60), 20, 100
    frames /= frames.mean()
    start = even_activations(frames, rank), random_atoms(frames, rank)

    def own() -> np.ndarray:
        activations, atoms = (part.copy() for part in start)
        factorise(frames, activations, atoms, updates)
        return activations @ atoms

    def peer() -> np.ndarray:
        model = NMF(rank, init="custom", solver="mu", beta_loss=1, max_iter=updates, tol=0)
        with warnings.catch_warnings(action="ignore"):
            return (
                model.fit_transform(frames, W=start[0].copy(), H=start[1].copy())
                @ model.components_
            )

    ours, theirs = measured(own), measured(peer, 1)
    off = difference(ours.result, theirs.result)
    return against(
        "KL-NMF, rank 20, 100 updates",
        "scikit-learn `NMF`",
        ours,
        theirs,
        5,
        off < 0.01,
        f"{off:.2%} apart",
    )


def hpss() -> Row:
    frames = spectrogram(60)

    def own() -> np.ndarray:
        steady, broad = parallel_map(lambda r: cross_median(frames, *r) ** 2, [(15, 0), (0, 15)])
        share = steady / (steady + broad + 1e-30)
        return np.stack([frames * share, frames * (1 - share)])

    ours = measured(own)
    theirs = measured(lambda: np.stack(librosa.decompose.hpss(frames.T)).transpose(0, 2, 1), 1)
    off = difference(ours.result, theirs.result)
    return against(
        "Harmonic / percussive split",
        "librosa `hpss`",
        ours,
        theirs,
        8,
        off < 1e-4,
        f"{off:.0e} apart",
    )


def full_dtw() -> Row:
    x, y = (chromagram(ArrayAudio(read(f"takes/chopin-op38/{n}.ogg", RATE, 1), RATE)) for n in "ab")
    ours = measured(lambda: dtw(x, y)[1])
    theirs = measured(lambda: librosa.sequence.dtw(x.T, y.T, metric="cosine")[0][-1, -1])
    off = abs(ours.result / theirs.result - 1)
    agrees = off < 1e-4 and ours.megabytes <= theirs.megabytes / 4
    row = against(
        "Full DTW from chroma", "librosa `dtw`", ours, theirs, 3, agrees, f"costs {off:.0e} apart"
    )
    return replace(row, target="3×, a quarter of the memory")


def alignment() -> Row:
    pairs = [truth.parent for truth in sorted(DATA.glob("takes/*/truth.csv"))]
    sounds = [[soundfile.read(pair / f"{name}.ogg") for name in "ab"] for pair in pairs]
    ours = measured(lambda: [align(*(ArrayAudio(*take) for take in takes)) for takes in sounds], 1)
    seconds, their_hits = np.array(in_own_environment("synctoolbox", "sync_toolbox.py", pairs)).T
    truths = [np.loadtxt(pair / "truth.csv", delimiter=",", skiprows=1).T for pair in pairs]
    hits = [
        np.mean(abs(path.to_b(a) - b) <= 0.05)
        for path, (a, b) in zip(ours.result, truths, strict=True)
    ]
    note = f"{np.mean(hits):.3f} within 50 ms, against {their_hits.mean():.3f}"
    agrees = np.mean(hits) >= their_hits.mean()
    return against(
        "Alignment from audio", "Sync Toolbox", ours, Cost(seconds.sum(), 0), 10, agrees, note
    )


def _through_files(package: str, script: str, given: np.ndarray) -> Cost:
    with tempfile.TemporaryDirectory() as folder:
        paths = Path(folder, "given.npy"), Path(folder, "found.npy")
        np.save(paths[0], given)
        return Cost(in_own_environment(package, script, paths), 0, np.load(paths[1]))


def novelty() -> Row:
    audio = ArrayAudio(read("music/piano.wav", RATE, 1), RATE)
    ours = measured(lambda: phase_novelty(audio))
    theirs = _through_files("libfmp", "libfmp_novelty.py", audio.samples[:, 0])
    off = difference(ours.result, theirs.result)
    return against("Phase novelty", "libfmp", ours, theirs, 4, off < 0.01, f"{off:.2%} apart")


def degrees() -> Row:
    # ts2vg takes near-empty bins to be level. Scaling changes no graph, and gets round that.
    frames = spectrogram(60) * np.float32(2**60)
    ours = measured(lambda: spectral_degrees(frames))
    theirs = _through_files("ts2vg", "ts2vg_degrees.py", frames)
    wrong = int(np.count_nonzero(ours.result != theirs.result))
    return against(
        "Visibility degrees",
        "ts2vg",
        ours,
        theirs,
        5,
        wrong <= frames.size / 1e5,
        f"{wrong} of {frames.size:,} differ",
    )


def detection() -> Row:
    samples = concert(300)  # Each run gets a new sound, since Find remembers one that it has heard.
    ours = measured(lambda: find_noises(ArrayAudio(samples, 48000), keywords=["cough"]), 1)
    return against("Detection, 48 kHz stereo", "real time", ours, Cost(300, 0), 60, True, "")


def hybrid_cost() -> Row:
    """Processor time for ten regions of a second, with the analysis that they need."""
    ratios = []
    for rate in (48000, 96000):
        audio = ArrayAudio(concert(120, rate), rate)
        ours, plain = (
            min(_repair_time(audio, method) for _ in range(3)) for method in ("auto", "similar")
        )
        ratios.append(ours / plain)
    result = ", ".join(f"{ratio:.2f}×" for ratio in ratios)
    return Row("`auto` at 48 and 96 kHz", "`similar`", result, "≤ 1.5×", max(ratios) <= 1.5)


def _repair_time(audio: ArrayAudio, method: str) -> float:
    settings = Settings(method)
    regions = [Region.from_label(Label(s, s + 1), settings) for s in range(5, 115, 11)]
    began = time.process_time()
    repair_regions(audio, regions)
    return time.process_time() - began

"""One-pass vocal separation: the gain from context, and the hubness choice of k beside a sweep.

The figures are BSS Eval SDR from mir_eval, on the first 30 s of the scorer's mixtures, in mono.
"""

import warnings

import numpy as np
from mir_eval.separation import bss_eval_sources

from benchmarks.data import DATA
from benchmarks.scorers.mixtures import sung
from dsp import ArrayAudio
from dsp.separate.separate import automatic_k, separate_stems
from dsp.separate.sources import PRESETS

EXCERPT_S = 30
RADII_S = (0, 0.1, 0.37, 1.0)
KS = (5, 10, 25, 50, 100, 200, 400)


def sdrs(truth: np.ndarray, mixture: ArrayAudio, **values: float) -> np.ndarray:
    """The SDR of the voice and of the accompaniment; without `values`, of the mixture itself."""
    if not values:
        return bss_eval(truth, np.repeat(mixture.samples.T, 2, axis=0))
    recipe = PRESETS["one-pass"].recipe
    voice, backing = recipe.sources
    stems = separate_stems(mixture, recipe.replace(sources=(voice, backing.replace(**values))))
    found = np.stack([stem.read(0, mixture.length)[:, 0] for stem in stems.values()])
    return bss_eval(truth, found)


def bss_eval(truth: np.ndarray, found: np.ndarray) -> np.ndarray:
    with warnings.catch_warnings(action="ignore", category=FutureWarning):
        return bss_eval_sources(truth, found, compute_permutation=False)[0]


def main() -> None:
    pieces = {}
    for name, rate, *parts in sung(DATA):
        truth = np.stack([part[: EXCERPT_S * rate].mean(axis=1) for part in parts])
        pieces[name] = truth, ArrayAudio(truth.sum(axis=0), rate)

    def report(title: str, **values: float) -> None:
        scores = np.array([sdrs(*piece, **values) for piece in pieces.values()])
        cells = (f"{voice:5.2f} / {backing:5.2f}" for voice, backing in (*scores, scores.mean(0)))
        print(f"{title:22}", *cells, sep="   ", flush=True)

    print(f"Voice / accompaniment SDR in dB for {', '.join(pieces)}, and their mean")
    report("not separated")
    for radius_s in RADII_S:
        report(f"k = 50, context {radius_s} s", k=50, radius_s=radius_s)
    for k in KS:
        report(f"k = {k}", k=k, radius_s=0)
    report("k by hubness", k=0, radius_s=0)
    print("Hubness chose", [automatic_k(mixture, 0) for _, mixture in pieces.values()])


if __name__ == "__main__":
    main()

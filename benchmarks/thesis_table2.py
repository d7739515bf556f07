"""Table 2 of the KAM thesis: kernels on repeated and unrepeated notes, with noise 12 dB down.

Run: python -m benchmarks.thesis_table2
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import cycle, product, zip_longest

import numpy as np
from scipy import linalg, signal

from benchmarks.data import DATA
from benchmarks.material import read
from benchmarks.rendering import Note, render_takes
from dsp import ArrayAudio, Region, Settings, repair_regions
from dsp.repair.paint.shapes import Box

RATE = 44100
SNR_DB = 12  # How far the music lies above the noise.
NOTE_S = 0.6
FILTER_TAPS = 512  # The length, in samples, of the filter that BSS Eval forgives.
# Piano, electric piano, vibraphone, organ, two guitars, violin, cello, trumpet, saxophone,
# clarinet and flute.
PROGRAMS = (0, 4, 11, 19, 24, 27, 40, 42, 56, 65, 71, 73)
NOISES = ("cough", "drawer", "door-slam", "object-drop")

# In each piece, the note or chord at REPEATED comes three times, and the one at ONCE only there.
REPEATED, ONCE = 3, 6
MELODIES = (
    (60, 64, 62, 64, 67, 65, 69, 67, 64, 60),
    (67, 69, 71, 67, 74, 72, 64, 69, 71, 67),
    (62, 65, 69, 65, 64, 62, 70, 69, 65, 62),
    (72, 71, 69, 72, 67, 69, 65, 67, 71, 72),
    (57, 60, 64, 60, 59, 57, 66, 64, 60, 57),
)
CHORDS = {
    "C": (60, 64, 67), "Dm": (62, 65, 69), "Em": (59, 64, 67), "F": (60, 65, 69),
    "G": (59, 62, 67), "Am": (57, 60, 64), "Bb": (58, 62, 65), "D": (62, 66, 69),
    "E": (59, 64, 68), "Gm": (58, 62, 67),
}  # fmt: skip
PROGRESSIONS = (
    "C F G C Am F Dm G F C",
    "Am Dm Am G C G E Am G Am",
    "G Em C G Em C D G C Em",
    "Dm F C Dm F Gm Bb C F Dm",
    "F C Dm C F Bb Am Bb C F",
)
PIECES = {
    "melody": [[(pitch,) for pitch in melody] for melody in MELODIES],
    "chords": [[CHORDS[name] for name in names.split()] for names in PROGRESSIONS],
}
COLUMNS = list(product(PIECES, (REPEATED, ONCE)))
PUBLISHED = Settings("shift", overtones="match")
ROWS: dict[str, tuple[Settings, tuple[float, ...]]] = {
    "kam": (Settings("kam"), (3.31, -2.40, 4.11, 1.26)),
    "shift, exhaustive": (PUBLISHED.replace(search="exhaustive"), (4.61, 3.87, 4.11, 2.11)),
    "shift, specmurt": (PUBLISHED.replace(search="specmurt"), (5.06, 4.22, 4.03, 1.09)),
    "shift, pruned": (PUBLISHED.replace(search="pruned"), (5.23, 4.36, 4.52, 2.10)),
    "shift, pruned, overtones kept (default)": (Settings("shift"), ()),
}


def takes(kind: str) -> list[np.ndarray]:
    """Mono renderings: every piece on every instrument."""
    rng, scores = np.random.default_rng(0), []
    for program, piece in product(PROGRAMS, PIECES[kind]):
        # Varied touch and timing keep a repeat from being the very same samples.
        notes = [
            Note(step * NOTE_S + rng.uniform(0, 0.01), NOTE_S - 0.02, pitch, velocity, program)
            for step, pitches in enumerate(piece)
            for pitch, velocity in zip(pitches, rng.integers(80, 100, 3).tolist(), strict=False)
        ]
        scores.append(notes)
    return [take.mean(axis=1, keepdims=True) for take in render_takes(scores, RATE)]


def bursts() -> Iterator[np.ndarray]:
    """The loudest note's length of each test clip, taking the kinds in turn, without end."""
    length = round(NOTE_S * RATE)
    folders = [sorted((DATA / "noise/test" / kind).iterdir()) for kind in NOISES]
    clips = []
    for path in (path for turn in zip(*folders, strict=False) for path in turn):
        clip = np.pad(read(str(path), RATE, 1), ((0, length), (0, 0)))
        energy = np.cumsum(clip.astype(float) ** 2)
        clips.append(clip[np.argmax(energy[length:] - energy[:-length]) :][:length])
    return cycle(clips)


def plain_sdr(clean: np.ndarray, estimate: np.ndarray) -> float:
    return float(20 * np.log10(np.linalg.norm(clean) / np.linalg.norm(estimate - clean)))


def bss_eval_sdr(clean: np.ndarray, estimate: np.ndarray) -> float:
    """The thesis's measure (BSS Eval 3), which forgives whatever a short filter could do."""
    clean, estimate = clean.ravel().astype(float), estimate.ravel().astype(float)
    lags = slice(len(clean) - 1, len(clean) - 1 + FILTER_TAPS)
    own, cross = (signal.correlate(x, clean, method="fft")[lags] for x in (clean, estimate))
    target = signal.fftconvolve(clean, linalg.solve_toeplitz(own, cross))
    return plain_sdr(target, np.pad(estimate, (0, FILTER_TAPS - 1)))


def nsdrs(clean: np.ndarray, burst: np.ndarray, step: int, settings: Settings) -> list[float]:
    """The gain in BSS Eval's SDR and in plain SDR, over one note that the burst covers."""
    start = round(step * NOTE_S * RATE)
    stop = start + len(burst)
    note, mixture = clean[start:stop], clean.copy()
    mixture[start:stop] += (
        burst * np.linalg.norm(note) / np.linalg.norm(burst) / 10 ** (SNR_DB / 20)
    )
    region = Region((Box(start / RATE, stop / RATE),), settings)
    result = repair_regions(ArrayAudio(mixture, RATE), [region]).read(start, stop)
    return [sdr(note, result) - sdr(note, mixture[start:stop]) for sdr in (bss_eval_sdr, plain_sdr)]


def main() -> None:
    scores = defaultdict(list)
    for kind in PIECES:
        for clean, burst in zip(takes(kind), bursts(), strict=False):
            for step, (name, (settings, _)) in product((REPEATED, ONCE), ROWS.items()):
                scores[name, kind, step].append(nsdrs(clean, burst, step, settings))
    count = len(scores["kam", "melody", ONCE])
    print(f"Mean NSDR in dB of {count} takes: by BSS Eval (in the thesis) / by plain SDR\n")
    print("| Method | Melody, repeated | Melody, once | Chords, repeated | Chords, once |")
    print("|---|---|---|---|---|")
    for name, (_, published) in ROWS.items():
        means = [np.mean(scores[name, kind, step], axis=0) for kind, step in COLUMNS]
        rows = zip_longest(means, (f" ({theirs:.2f})" for theirs in published), fillvalue="")
        cells = (f"{mean[0]:.2f}{theirs} / {mean[1]:.2f}" for mean, theirs in rows)
        print(f"| {name} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()

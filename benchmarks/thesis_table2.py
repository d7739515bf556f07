"""Table 2 of the KAM thesis: kernels on repeated and unrepeated notes, with noise 12 dB down.

Run: python benchmarks/thesis_table2.py [--all]
"""

import argparse
from collections import defaultdict
from collections.abc import Iterator
from itertools import cycle, product

import numpy as np
from material import DATA, read
from rendering import Note, render_takes

from dsp import ArrayAudio, Region, Settings, repair_regions
from dsp.repair.shapes import Box

RATE = 44100
SNR_DB = 12
NOTE_S = 0.6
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
ROWS: dict[str, tuple[Settings, tuple[float, ...]]] = {
    "kam": (Settings("kam"), (3.31, -2.40, 4.11, 1.26)),
    "shift, exhaustive": (Settings("shift", search="exhaustive"), (4.61, 3.87, 4.11, 2.11)),
    "shift, specmurt": (Settings("shift", search="specmurt"), (5.06, 4.22, 4.03, 1.09)),
    "shift, pruned": (Settings("shift", search="pruned"), (5.23, 4.36, 4.52, 2.10)),
}


def takes(kind: str, everything: bool) -> list[np.ndarray]:
    """Mono renderings: every piece on every instrument, or two of the five on each."""
    rng, scores = np.random.default_rng(0), []
    for (row, program), (column, piece) in product(enumerate(PROGRAMS), enumerate(PIECES[kind])):
        # Varied touch and timing keep a repeat from being the very same samples.
        notes = [
            Note(step * NOTE_S + rng.uniform(0, 0.01), NOTE_S - 0.02, pitch, velocity, program)
            for step, pitches in enumerate(piece)
            for pitch, velocity in zip(pitches, rng.integers(80, 100, 3).tolist(), strict=False)
        ]
        if everything or (row - column) % 5 in (0, 2):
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


def nsdr(clean: np.ndarray, burst: np.ndarray, step: int, settings: Settings) -> float:
    """How many dB the error falls, over one note that the burst covers."""
    start = round(step * NOTE_S * RATE)
    stop = start + len(burst)
    noise = burst * np.linalg.norm(clean[start:stop]) / np.linalg.norm(burst) / 10 ** (SNR_DB / 20)
    mixture = clean.copy()
    mixture[start:stop] += noise
    region = Region((Box(start / RATE, stop / RATE),), settings)
    result = repair_regions(ArrayAudio(mixture, RATE), [region]).read(start, stop)
    return float(20 * np.log10(np.linalg.norm(noise) / np.linalg.norm(result - clean[start:stop])))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--all", action="store_true", help="every piece on every instrument")
    everything = parser.parse_args().all
    scores = defaultdict(list)
    for kind in PIECES:
        for clean, burst in zip(takes(kind, everything), bursts(), strict=False):
            for step, (name, (settings, _)) in product((REPEATED, ONCE), ROWS.items()):
                scores[name, kind, step].append(nsdr(clean, burst, step, settings))
    print(f"Mean NSDR in dB of {len(scores['kam', 'melody', ONCE])} takes (the thesis's)\n")
    print("| Method | Melody, repeated | Melody, once | Chords, repeated | Chords, once |")
    print("|---|---|---|---|---|")
    for name, (_, published) in ROWS.items():
        ours = [np.mean(scores[name, kind, step]) for kind, step in COLUMNS]
        cells = (f"{mean:.2f} ({theirs:.2f})" for mean, theirs in zip(ours, published, strict=True))
        print(f"| {name} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()

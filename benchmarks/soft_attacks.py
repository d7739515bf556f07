"""Onsets, alignment and beats of rendered ensembles, with a sound font and rooms held out.

It needs FluidSynth, and the training's packed material. Real pieces are also aligned with a copy
that was stretched along a known path and put in another room.
"""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from benchmarks.material import read
from benchmarks.scorers import measures
from dsp import ArrayAudio, align, find_onsets
from dsp.compare.alignment.path import Alignment
from dsp.compare.alignment.stretch import stretch_onto
from dsp.compare.beats.tracking import guess_beats
from dsp.compare.onsets.onset_features import RATE
from training.material.library import Library
from training.onsets import studio
from training.onsets.examples import onsets_of
from training.onsets.pieces import ENSEMBLES, compose, perform

EACH, SECONDS = 4, 24
REAL = {
    "strings": "music/strings.ogg",
    "cello": "learn/programme/classical-bach-cello-suite-1-prelude-michel.ogg",
    "choir": "learn/programme/classical-tallis-if-ye-love-me-santa-pazienza.ogg",
}
Take = tuple[ArrayAudio, np.ndarray, np.ndarray]  # with its onsets, and the beats that have one


def rendered(library: Library) -> Iterator[tuple[str, Take, Take]]:
    rng, kinds = np.random.default_rng(7), [kind for kind in ENSEMBLES for _ in range(EACH)]
    pieces, sides = [compose(kind, SECONDS, rng) for kind in kinds], []
    for package in ("timgm6mb-soundfont", "fluid-soundfont-gm"):
        played = [perform(piece, rng) for piece in pieces]
        sounds = studio.record([parts for parts, _ in played], studio.sound_font(package), rng)
        side = []
        for kind, (parts, beats_s), dry in zip(kinds, played, sounds, strict=True):
            wet = studio.in_a_room(dry, library, rng.uniform(-10, 5) - 6 * (kind == "band"), rng)
            sound = studio.worn(wet, library, kind == "song" and bool(sides), rng)
            side.append((ArrayAudio(0.1 * sound, RATE), onsets_of(parts), beats_s))
        sides.append(side)
    return zip(kinds, *sides, strict=True)


def stretched(library: Library) -> Iterator[tuple[str, Take, Take]]:
    rng = np.random.default_rng(8)
    for kind, name in REAL.items():
        a = ArrayAudio(read(name, RATE, 1)[: 40 * RATE], RATE)
        in_a = np.linspace(0, a.length / RATE, 21)
        in_b = np.cumsum([0, *np.diff(in_a) * np.exp(rng.normal(0.05, 0.12, 20))])
        path = Alignment(in_b, in_a, np.ones(21, bool))
        b = stretch_onto(a, path, ArrayAudio(np.zeros(int(in_b[-1] * RATE)), RATE))
        dry = b.read(0, b.length)[:, 0]
        sound = studio.worn(studio.in_a_room(dry / dry.std(), library, 0, rng), library, False, rng)
        times_s = np.arange(1, in_a[-1] - 1, 0.25)
        yield (
            kind,
            (a, times_s, times_s),
            (ArrayAudio(0.1 * sound, RATE), times_s, path.to_a(times_s)),
        )


def share_aligned(a: Take, b: Take) -> float:
    """Of the beats on which a note begins, those that arrive within 50 ms."""
    struck = np.abs(a[2][:, None] - a[1]).min(axis=1) < 0.04
    return float(np.mean(np.abs(align(a[0], b[0]).to_b(a[2]) - b[2])[struck] <= 0.05))


if __name__ == "__main__":
    held_out, f_measure = Library(held_out=True), measures.onset_f_measure
    rows = defaultdict(list)
    for kind, a, b in rendered(held_out):
        found = [find_onsets(a[0], method=method).times_s for method in ("auto", "flux")]
        beats = f_measure(a[2], guess_beats(a[0]).array, 0.07)
        rows[kind].append([*(f_measure(a[1], each) for each in found), share_aligned(a, b), beats])
    print("| Ensemble | Onsets | With flux | Aligned within 50 ms | Beats |\n" + "|---" * 5 + "|")
    for kind, figures in rows.items():
        print(
            f"| {kind} | " + " | ".join(f"{mean:.2f}" for mean in np.mean(figures, axis=0)) + " |"
        )
    for kind, a, b in stretched(held_out):
        print(f"| real {kind}, stretched | | | {share_aligned(a, b):.2f} | |")

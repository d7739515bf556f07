"""Scores alignment, onsets, separation, and the repair of noises at one level.

Arguments after `--` go to the command. The last line printed is JSON.
"""

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import SupportsFloat

import numpy as np

from benchmarks.data import DATA
from benchmarks.recordings import expect
from benchmarks.scorers.command import (
    Command,
    in_scratch_folder,
    label_text,
    parse_with_extra,
    print_figures,
    read_labels,
    scorer_parser,
)
from benchmarks.scorers.measures import (
    band_error,
    changed_outside,
    onset_f_measure,
    scale_invariant_sdr,
    sdr,
)
from benchmarks.scorers.mixtures import Mixture, disturbed, read, sung

Figures = dict[str, SupportsFloat]


class Scorer:
    def __init__(self, command: Command, options: argparse.Namespace) -> None:
        self.command, self.options = command, options
        self.data: Path = options.data
        self.folder = command.folder

    def run(self, *arguments: object) -> None:
        self.command.run(*arguments, *self.options.extra)

    def mixtures(self) -> Iterator[Mixture]:
        expect(self.data / "music", self.data / "noise/test")
        return disturbed(self.data, self.options.snr, self.options.rounds)

    def truths(self, name: str) -> list[Path]:
        expect(self.data / "takes")
        if not (found := sorted(self.data.glob(f"takes/*/{name}"))):
            sys.exit(f"No take in {self.data / 'takes'} has a {name}. See benchmarks/README.md.")
        return found

    def keywords(self, case: Mixture) -> list[str]:
        words = sorted({burst.keyword for burst in case.bursts}) if self.options.keywords else []
        return [part for word in words for part in ("--keyword", word)]

    def repaired(self, case: Mixture, samples: np.ndarray, name: str) -> np.ndarray:
        labels, out = self.folder / "regions.txt", self.folder / f"{case.name}-{name}.wav"
        labels.write_text(label_text([burst.span for burst in case.bursts], case.rate))
        source = self.command.write("in.wav", samples, case.rate)
        self.run("repair", source, "-o", out, "--regions", labels, *self.keywords(case))
        result, rate = read(out)
        if (rate, result.shape) != (case.rate, samples.shape):
            sys.exit(f"{case.name}: rate, length or channels changed")
        return result

    def repair(self) -> Figures:
        gains, before, after, kept, changed = [], [], [], [], 0
        for case in self.mixtures():
            result = self.repaired(case, case.mix, "repaired")
            # The same regions painted on the clean music: how much a stray stroke costs.
            stray = self.repaired(case, case.clean, "stray") if case.name.endswith("-0") else None
            for burst in case.bursts:
                clean, mix, got = (sound[burst.span] for sound in (case.clean, case.mix, result))
                gains.append(sdr(clean, got) - sdr(clean, mix))
                before.append(band_error(clean, mix, case.rate))
                after.append(band_error(clean, got, case.rate))
                if stray is not None:
                    kept.append(sdr(clean, stray[burst.span]))
                print(f"{case.name:14} {burst.keyword:16} {gains[-1]:+6.2f} dB")
            spans = [burst.span for burst in case.bursts]
            changed += changed_outside(case.mix, result, spans, case.rate).sum()
        return {
            "nsdr_db": np.mean(gains),
            "nsdr_worst_tenth_db": np.percentile(gains, 10),
            "band_error_before_db": np.mean(before),
            "band_error_db": np.mean(after),
            "stray_stroke_sdr_db": np.mean(kept),
            "samples_changed_outside": changed,
            "bursts": len(gains),
        }

    def align(self) -> Figures:
        errors = []
        for truth_file in self.truths("truth.csv"):
            pair, out = truth_file.parent, self.folder / f"{truth_file.parent.name}.csv"
            self.run("align", pair / "a.ogg", pair / "b.ogg", "-o", out)
            path, truth = (np.loadtxt(f, delimiter=",", skiprows=1) for f in (out, truth_file))
            errors.append(np.abs(np.interp(truth[:, 0], path[:, 0], path[:, 1]) - truth[:, 1]))
            print(f"{pair.name:22} within 50 ms: {np.mean(errors[-1] <= 0.05):.3f}")
        pooled = np.concatenate(errors)
        return {
            "within_50ms": np.mean(pooled <= 0.05),
            "within_250ms": np.mean(pooled <= 0.25),
            "median_ms": 1000 * np.median(pooled),
            "worst_pair_within_50ms": min(np.mean(e <= 0.05) for e in errors),
        }

    def onsets(self) -> Figures:
        scores = []
        for truth_file in self.truths("a-onsets.txt"):
            out = self.folder / f"{truth_file.parent.name}.txt"
            self.run("onsets", truth_file.parent / "a.ogg", "-o", out)
            found = np.array([label.start_s for label in read_labels(out)])
            scores.append(onset_f_measure(np.loadtxt(truth_file), found))
        return {"f_measure": np.mean(scores)}

    def separate(self) -> Figures:
        expect(self.data / "music", DATA / "voices")
        gains = []
        for name, rate, voice, backing in sung(self.data):
            mix, out = voice + backing, self.folder / name
            self.run("separate", self.command.write("in.wav", mix, rate), "-o", out)
            vocals = read(out / "vocals.wav")[0]
            gains.append(scale_invariant_sdr(voice, vocals) - scale_invariant_sdr(voice, mix))
            print(f"{name:14} {gains[-1]:+6.2f} dB")
        return {"vocal_gain_db": np.mean(gains)}


def main() -> None:
    parser = scorer_parser("score", __doc__, DATA)
    parser.add_argument("job", choices=["repair", "align", "onsets", "separate"])
    parser.add_argument("--snr", type=float, default=0.0, help="of the music over each noise, dB")
    parser.add_argument("--rounds", type=int, default=3, help="mixtures from each piece")
    parser.add_argument("--keywords", action="store_true", help="name each mixture's noises")
    options = parse_with_extra(parser)
    with in_scratch_folder(options.command) as command:
        print_figures(getattr(Scorer(command, options), options.job)())


if __name__ == "__main__":
    main()

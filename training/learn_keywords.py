"""Learns a dictionary in resources/keywords for each kind of noise that has none yet."""

import argparse
import csv
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from dsp import ArrayAudio, Recording
from dsp.keywords.dictionary import learn_dictionary, write_dictionary
from training.folders import PROJECT
from training.material.synthetic_noises import breath

KEYWORDS = PROJECT / "resources" / "keywords"
RECORDINGS = PROJECT / "benchmarks" / "recordings.tsv"  # It has each recording's credit.
BREATHS, RATE = 200, 44100


def credits_for(files: set[str]) -> list[str]:
    with RECORDINGS.open(encoding="utf-8", newline="") as table:
        rows = [row for row in csv.DictReader(table, delimiter="\t") if row["file"] in files]
    lines = ("{credit}, {licence}, https://github.com/{repository}".format(**row) for row in rows)
    return list(dict.fromkeys(lines))


def opened(paths: list[Path]) -> Iterator[Recording]:
    for path in paths:
        with Recording(path) as clip:
            yield clip


def main() -> None:
    parser = argparse.ArgumentParser("python -m training.learn_keywords", description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of gathered recordings")
    data = parser.parse_args().data
    # The thesis's figures rest on the dictionaries from noise/train, so those folders win.
    kinds = [*data.glob("learn/noise/*"), *data.glob("noise/train/*")]
    for name, folder in {kind.name: kind for kind in kinds}.items():
        # A murmur is too like the sound of a hall to be told from it by its spectra.
        if name != "murmur" and not (target := KEYWORDS / f"{name}.json").exists():
            paths = sorted(folder.iterdir())
            credits = credits_for({path.relative_to(data).as_posix() for path in paths})
            learned = learn_dictionary(name, opened(paths), credits=credits, origin="built-in")
            write_dictionary(target, learned)
    if not (target := KEYWORDS / "breath.json").exists():
        rng = np.random.default_rng(0)
        clips = (ArrayAudio(0.1 * breath(RATE, rng), RATE) for _ in range(BREATHS))
        credits = ["Synthesised by Stillroom"]
        write_dictionary(
            target, learn_dictionary("breath", clips, credits=credits, origin="built-in")
        )


if __name__ == "__main__":
    main()

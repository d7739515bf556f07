"""Learns resources/keywords: one dictionary for each folder of ../shared/data/noise/train."""

import csv
import sys
from collections.abc import Iterator
from pathlib import Path

from dsp import Recording
from dsp.keywords.dictionary import learn_dictionary, write_dictionary

PROJECT = Path(__file__).resolve().parents[1]
NOISE = PROJECT.parent / "shared" / "data" / "noise"
DCASE = "DCASE 2016 task 2, recorded and labelled by Grégoire Lafay (IRCCyN)"
ESC = "ESC-10, labelled by Karol Piczak and crowd workers; CC BY 3.0"


def credits_for(paths: list[Path]) -> list[str]:
    with (NOISE / "freesound-credits.tsv").open(encoding="utf-8", newline="") as file:
        rows = {row["clip"]: row for row in csv.DictReader(file, delimiter="\t")}
    if not any(path.name in rows for path in paths):
        return [DCASE]
    lines = ("{title} by {author}, {licence}, {source}".format(**rows[p.name]) for p in paths)
    return [ESC, *dict.fromkeys(lines)]


def opened(paths: list[Path]) -> Iterator[Recording]:
    for path in paths:
        with Recording(path) as clip:
            yield clip


def main() -> None:
    if not NOISE.is_dir():
        sys.exit("Learning needs the recordings in ../shared/data/noise.")
    for folder in sorted((NOISE / "train").iterdir()):
        paths = sorted(folder.iterdir())
        dictionary = learn_dictionary(
            folder.name, opened(paths), credits=credits_for(paths), origin="built-in"
        )
        write_dictionary(PROJECT / "resources" / "keywords" / f"{folder.name}.json", dictionary)
        print(f"{folder.name}: {len(paths)} clips")


if __name__ == "__main__":
    main()

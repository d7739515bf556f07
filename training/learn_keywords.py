"""Learns resources/keywords: a dictionary for each kind of noise that has none yet."""

import csv
import sys
from collections.abc import Iterator
from pathlib import Path

from dsp import Recording
from dsp.keywords.dictionary import learn_dictionary, write_dictionary
from training.folders import LEARN, PROJECT

DATA = LEARN.parent
DCASE = "DCASE 2016 task 2, recorded and labelled by Grégoire Lafay (IRCCyN)"
ESC = "ESC-10, labelled by Karol Piczak and crowd workers; CC BY 3.0"


def credits_for(paths: list[Path]) -> list[str]:
    from_esc = _table(DATA / "noise" / "freesound-credits.tsv", "clip")
    others, lines = _table(DATA / "CREDITS.tsv", "file"), []
    for path in paths:
        if path.name in from_esc:
            lines += [ESC, "{title} by {author}, {licence}, {source}".format(**from_esc[path.name])]
        elif row := others.get(path.relative_to(DATA).as_posix()):
            lines.append("{credit}, {licence}, https://github.com/{repository}".format(**row))
        else:
            lines.append(DCASE)
    return list(dict.fromkeys(lines))


def _table(path: Path, key: str) -> dict[str, dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return {row[key]: row for row in csv.DictReader(file, delimiter="\t")}


def opened(paths: list[Path]) -> Iterator[Recording]:
    for path in paths:
        with Recording(path) as clip:
            yield clip


def main() -> None:
    if not LEARN.is_dir():
        sys.exit(f"Learning needs the recordings in {LEARN}.")
    # The thesis's figures rest on the dictionaries from noise/train, so those folders win.
    roots = (LEARN / "noise", DATA / "noise" / "train")
    for name, folder in {kind.name: kind for root in roots for kind in root.iterdir()}.items():
        if not (target := PROJECT / "resources" / "keywords" / f"{name}.json").exists():
            paths = sorted(folder.iterdir())
            credits = credits_for(paths)
            learned = learn_dictionary(name, opened(paths), credits=credits, origin="built-in")
            write_dictionary(target, learned)
            print(f"{name}: {len(paths)} clips")


if __name__ == "__main__":
    main()

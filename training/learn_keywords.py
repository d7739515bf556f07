"""Learns resources/keywords: a dictionary for each kind of noise that has none yet."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.data import DATA, require
from benchmarks.recordings import entries
from dsp import Recording
from dsp.keywords.dictionary import learn_dictionary, write_dictionary
from training.folders import LEARN, PROJECT


def credits_for(paths: list[Path]) -> list[str]:
    listed = {DATA / entry.file: entry for entry in entries()}
    clips = (listed[path] for path in paths)
    lines = (f"{c.credit}, {c.licence}, https://github.com/{c.repository}" for c in clips)
    return list(dict.fromkeys(lines))


def opened(paths: list[Path]) -> Iterator[Recording]:
    for path in paths:
        with Recording(path) as clip:
            yield clip


def main() -> None:
    # The thesis's figures rest on the dictionaries from noise/train, so those folders win.
    roots = (require(LEARN / "noise"), require(DATA / "noise" / "train"))
    for name, folder in {kind.name: kind for root in roots for kind in root.iterdir()}.items():
        if not (target := PROJECT / "resources" / "keywords" / f"{name}.json").exists():
            paths = sorted(folder.iterdir())
            credits = credits_for(paths)
            learned = learn_dictionary(name, opened(paths), credits=credits, origin="built-in")
            write_dictionary(target, learned)
            print(f"{name}: {len(paths)} clips")


if __name__ == "__main__":
    main()

"""Scores `detect` on real concerts, with nothing mixed in. Their noises are model-labelled.

A faint noise need not be found, and finding it is no mistake. Not all faint ones are labelled, so
an unlabelled finding may be real. Applause is no noise: `repair --detect` must leave it.
Arguments after `--` go to `detect`. The last line printed is JSON.
"""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import soundfile

from benchmarks.data import DATA
from benchmarks.scorers.command import (
    Command,
    Label,
    Tally,
    in_scratch_folder,
    means,
    parse_with_extra,
    print_figures,
    read_labels,
    scorer_parser,
)
from benchmarks.scorers.concerts import Concert, concerts
from benchmarks.scorers.mixtures import read

OVERLAP_S = 0.05  # A finding and an event match if they share more than this.
LONGEST_FINDING_S = 6.0  # A longer finding earns nothing, or flagging everything would win.


def overlap(one: Label, other: Label) -> bool:
    return min(one.end_s, other.end_s) - max(one.start_s, other.start_s) > OVERLAP_S


def judge(concert: Concert, findings: list[Label], tally: Tally) -> int:
    """Adds the concert's noises to `tally`, and returns how many findings match no event."""
    short = [found for found in findings if found.end_s - found.start_s < LONGEST_FINDING_S]
    missed = []
    for event, certainty in concert.events.items():
        if event.kind == "applause" or certainty == "faint":
            continue
        hit = any(overlap(event, found) for found in short)
        tally["recall"].append(hit)
        if certainty == "sure":
            tally["sure_recall"].append(hit)
        if not hit:
            missed.append(f"{event.kind} {event.start_s:.1f}")
    others = [
        f"{f.start_s:.1f}" for f in findings if not any(overlap(e, f) for e in concert.events)
    ]
    print(f"{concert.path.stem:32.32}  missed: {', '.join(missed)};  unlabelled:", *others)
    return len(others)


def applause_losses_db(command: Command, concert: Concert) -> Iterator[float]:
    """How much an unattended repair lowers each second of applause."""
    if not concert.long_applause:
        return
    command.run("repair", concert.path, "-o", "out.wav", "--detect")
    (before, rate), (after, _) = read(concert.path), read(command.folder / "out.wav")
    for applause in concert.long_applause:
        for start_s in np.arange(applause.start_s, applause.end_s - 1, 0.5):
            second = slice(round(start_s * rate), round((start_s + 1) * rate))
            yield 20 * np.log10(before[second].std() / after[second].std())


def main() -> None:
    options = parse_with_extra(scorer_parser("live", __doc__, DATA))
    tally: Tally = defaultdict(list)
    minutes, unlabelled, losses_db = 0.0, 0, list[float]()
    for concert in concerts(options.data / "concerts"):
        minutes += soundfile.info(concert.path).duration / 60
        with in_scratch_folder(options.command) as command:
            command.run("detect", concert.path, "-o", "found.txt", *options.extra)
            unlabelled += judge(concert, read_labels(command.folder / "found.txt"), tally)
            losses_db += applause_losses_db(command, concert)
    figures = means(tally) | {"unlabelled_per_minute": unlabelled / minutes}
    if losses_db:
        figures["applause_lost_db"] = max(losses_db)
    print_figures(figures)


if __name__ == "__main__":
    main()

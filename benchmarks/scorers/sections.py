"""Scores `sections`, which tells a concert's pieces from its applause and talk.

Concerts of five pieces are put together from the field recordings. The real concerts are scored for
their applause, and for music that is called something else. The last line printed is JSON.
"""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from benchmarks.data import DATA
from benchmarks.recordings import expect
from benchmarks.scorers.command import (
    Command,
    Label,
    Tally,
    in_scratch_folder,
    means,
    print_figures,
    read_labels,
    scorer_parser,
)
from benchmarks.scorers.concerts import Concert, concerts
from benchmarks.scorers.staged_concert import RATE, StagedConcert

PIECES = 5  # The number of pieces in a staged concert.
STEP_S = 0.05  # Labels are compared at moments this far apart.
# A piece is cut neatly if it begins less than this before its first note,
EARLIEST_S = 1.0
# and ends less than this after its last.
LATEST_S = 4.0


def of_kind(sections: Sequence[Label], kind: str) -> list[Label]:
    return [section for section in sections if section.kind.lower() == kind]


def covered(stretch: Label, by: Sequence[Label]) -> np.ndarray:
    """For each moment of `stretch`, whether it lies in one of the sections `by`."""
    times_s = np.arange(stretch.start_s + STEP_S, stretch.end_s - STEP_S, STEP_S)
    inside = np.zeros(len(times_s), bool)
    for section in by:
        inside |= (section.start_s <= times_s) & (times_s <= section.end_s)
    return inside


def judge_staged(found: Sequence[Label], truth: Sequence[Label], tally: Tally) -> None:
    for section in truth:
        tally[f"{section.kind}_found"].append(covered(section, of_kind(found, section.kind)).mean())
    pieces, true_pieces = of_kind(found, "music"), of_kind(truth, "music")
    for true in true_pieces:
        own = [p for p in pieces if p.start_s < true.end_s and true.start_s < p.end_s]
        whole = len(own) == 1 and bool(covered(true, own).all())
        tally["pieces_whole"].append(whole)
        tally["pieces_neat"].append(
            whole
            and true.start_s - own[0].start_s < EARLIEST_S
            and own[0].end_s - true.end_s < LATEST_S
        )
    at_least_1_s = (p._replace(end_s=max(p.end_s, p.start_s + 1)) for p in pieces)
    tally["false_pieces"].append(sum(not covered(p, true_pieces).any() for p in at_least_1_s))


def judge_real(found: Sequence[Label], concert: Concert, tally: Tally) -> None:
    for applause in concert.long_applause:
        tally["real_applause_found"].append(covered(applause, of_kind(found, "applause")).mean())
    others = [section for section in found if section.kind.lower() != "music"]
    miscalled = sum(np.sum(~covered(section, concert.applause)) for section in others)
    tally["real_music_miscalled_s"].append(STEP_S * miscalled)


def sections_of(command: Command, path: Path) -> list[Label]:
    command.run("sections", path, "-o", "found.txt")
    return read_labels(command.folder / "found.txt")


def main() -> None:
    options = scorer_parser("sections", __doc__, DATA).parse_args()
    field = options.data / "field"
    expect(field / "programme", field / "noise", field / "rooms")
    music = [p for p in sorted((field / "programme").iterdir()) if not p.name.startswith("speech")]
    music = [music[place] for place in np.random.default_rng(0).permutation(len(music))]
    tally: Tally = defaultdict(list)
    with in_scratch_folder(options.command) as command:
        for number in range(len(music) // PIECES):
            staged = StagedConcert(music[number * PIECES :][:PIECES], field, seed=number)
            path = command.write("concert.wav", staged.sound, RATE)
            judge_staged(sections_of(command, path), staged.truth, tally)
        for concert in concerts(options.data / "concerts"):
            judge_real(sections_of(command, concert.path), concert, tally)
    print_figures(means(tally))


if __name__ == "__main__":
    main()

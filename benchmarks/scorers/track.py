"""Scores the whole-track stages, each on a damaged recording and on the sound one.

Each job is run as `repair IN -o OUT --JOB`. The last line printed is JSON.
"""

from collections import defaultdict

import numpy as np

from benchmarks.data import DATA
from benchmarks.recordings import expect
from benchmarks.scorers.command import chosen, in_scratch_folder, print_figures, scorer_parser
from benchmarks.scorers.faults import FAULTS
from benchmarks.scorers.measures import opinion_score, sdr
from benchmarks.scorers.mixtures import read

EXCERPT_S = 20  # How much of each recording is used.
SILENCE_S = 2  # The fault sounds alone for this long before the music.
EVERY = 3  # One recording in this many is used.


def repaired(line: str | None, job: str, samples: np.ndarray, rate: int) -> np.ndarray:
    with in_scratch_folder(line) as command:
        out = command.folder / "out.wav"
        command.run("repair", command.write("in.wav", samples, rate), "-o", out, f"--{job}")
        return read(out)[0]


def main() -> None:
    parser = scorer_parser("track", __doc__, DATA / "field")
    parser.add_argument("jobs", nargs="*", metavar="JOB", help=", ".join(FAULTS))
    options, tally = parser.parse_args(), defaultdict(list)
    jobs = chosen(parser, options.jobs, FAULTS)
    expect(options.data / "programme")
    for number, path in enumerate(sorted((options.data / "programme").iterdir())[::EVERY]):
        whole, rate = read(path)
        sound = whole[: EXCERPT_S * rate] * 0.05 / whole[: EXCERPT_S * rate].std()
        clean = np.pad(sound, ((SILENCE_S * rate, 0), (0, 0)))
        during = slice(SILENCE_S * rate, None)
        for job in jobs:
            mix = FAULTS[job](clean, rate, np.random.default_rng(number))
            got, spared = (repaired(options.command, job, x, rate)[during] for x in (mix, clean))
            found = {
                "gain_db": sdr(sound, got) - sdr(sound, mix[during]),
                "mos_before": opinion_score(sound, mix[during], rate),
                "mos": opinion_score(sound, got, rate),
                "unharmed_sdr_db": sdr(sound, spared),
            }
            shown = (f"{name} {value:.2f}" for name, value in found.items())
            print(f"{path.stem:30.30} {job:8}", *shown, sep="  ")
            for name, value in found.items():
                tally[f"{job}_{name}"].append(value)
    print_figures({name: np.mean(values) for name, values in tally.items()})


if __name__ == "__main__":
    main()

"""Whether a finding's certainty and name are true, and what keywords and decisions are worth.

`python -m benchmarks.findings [FOLDER]` mixes the scenes of the field recordings, or of FOLDER.
"""

import sys
from collections import defaultdict
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.data import DATA
from benchmarks.scorers.scenes import scenes
from dsp import ArrayAudio
from dsp.detection import Finding, analyse, ranked
from dsp.detection.kinds import KIND_OF, NAMES

# The number of scenes from each recording, and a Sensitivity that also lists doubtful findings.
ROUNDS, HIGH_SENSITIVITY = 1, 85
# The edges of the ranges of certainty that are compared.
CERTAINTIES = (0, 0.4, 2 / 3, 0.9, 1)
Tally = dict[str, list[float]]


def kind_under(finding: Finding, scene: Any) -> str | None:
    """The keyword of the noise that was mixed in there."""
    start, stop = finding.start_s * scene.rate, finding.end_s * scene.rate
    under = (e for e in scene.events if e.noise.start < stop and start < e.noise.stop)
    return next((event.kind for event in under if event.level != "stray"), None)


def name_of(kind: str | None) -> str:
    return NAMES[KIND_OF[kind]] if kind in KIND_OF else ""


def score(scene: Any, tally: Tally) -> None:
    audio = ArrayAudio(scene.mix, scene.rate)
    evidence = analyse(audio)
    for finding in evidence.findings():
        if name := name_of(kind_under(finding, scene)):
            tally["given a name"].append(finding.name in NAMES)
            if finding.name in NAMES:
                tally["names that are right"].append(finding.name == name)
    waiting = evidence.findings(HIGH_SENSITIVITY)
    accepted: list[Finding] = []
    rejected: list[Finding] = []
    for finding in sorted(waiting, key=lambda finding: finding.start_s):
        real = kind_under(finding, scene) is not None
        tally["certainty"].append(finding.certainty)
        tally["real"].append(real)
        taught = ranked([finding], accepted, rejected)[0].certainty
        tally["squared error of certainty"].append((finding.certainty - real) ** 2)
        tally["the same, after earlier decisions"].append((taught - real) ** 2)
        (accepted if real else rejected).append(finding)
    if any(name_of(kind_under(finding, scene)) == "cough" for finding in waiting):
        first = analyse(audio, ["cough"]).findings()[:1]
        names = [name_of(kind_under(finding, scene)) for finding in first]
        tally["with the keyword, a cough comes first"].append(names == ["cough"])


def main() -> None:
    tally: Tally = defaultdict(list)
    for scene in scenes(Path(sys.argv[1]) if sys.argv[1:] else DATA / "field", ROUNDS):
        score(scene, tally)
    certainty, real = np.array(tally.pop("certainty")), np.array(tally.pop("real"))
    for low, high in pairwise(CERTAINTIES):
        if (among := (low < certainty) & (certainty <= high)).any():
            said, true = certainty[among].mean(), real[among].mean()
            print(f"Marked {low:.0%} to {high:.0%}, {said:.2f}: {true:.2f} of {among.sum()} real")
    for name, values in tally.items():
        print(f"{name}: {np.mean(values):.3f} of {len(values)}")


if __name__ == "__main__":
    main()

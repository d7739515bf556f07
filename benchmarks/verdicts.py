"""Whether a repair's verdict is true: "Noise seems gone", or else a doubt.

`python -m benchmarks.verdicts [METHOD]...` repairs the scenes of the field recordings.
"""

import sys
from collections import defaultdict

import dsp
from benchmarks.data import DATA
from benchmarks.scorers.field import GONE_DB, SCENES
from benchmarks.scorers.measures import level_errors, sdr
from benchmarks.scorers.scenes import Scene

POOR_DB, GOOD_DB = 3, 10
LOUD = ("loud", "level", "quiet")  # These levels lie from 10 dB over the music to 10 dB under it.


def score(scene: Scene, method: str, tally: dict[str, list[bool]]) -> None:
    labels = (
        dsp.Label(e.paint.start / scene.rate, e.paint.stop / scene.rate) for e in scene.events
    )
    regions = [dsp.Region.from_label(label, dsp.Settings(method)) for label in labels]
    result = dsp.repair_regions(dsp.ArrayAudio(scene.mix, scene.rate), regions)
    for event, (_, report) in zip(scene.events, result.reports, strict=True):
        clean, got = scene.clean[event.paint], result.read(event.paint.start, event.paint.stop)
        gain_db = sdr(clean, got) - sdr(clean, scene.mix[event.paint])
        if event.level == "audience":
            is_gone = max(level_errors(clean, got, scene.rate)) < GONE_DB
            group = f"faint noises that are {'gone' if is_gone else 'not gone'}"
        elif event.level in LOUD and gain_db < POOR_DB:
            group = f"loud noises that gain under {POOR_DB} dB"
        elif gain_db > GOOD_DB:
            group = f"noises that gain over {GOOD_DB} dB"
        else:
            continue
        tally[group].append(bool(report.advice))


def main() -> None:
    tallies: dict[str, dict[str, list[bool]]] = defaultdict(lambda: defaultdict(list))
    for scenes in SCENES.values():
        for scene in scenes(DATA / "field", 1):
            for method in sys.argv[1:] or ["auto"]:
                score(scene, method, tallies[method])
    for method, tally in tallies.items():
        for group, doubts in sorted(tally.items()):
            print(f"{method}: of {len(doubts)} {group}, {sum(doubts)} are marked as doubtful")


if __name__ == "__main__":
    main()

"""Scores `repair` and `detect` on real noises in real rooms, at every level and in pauses.

`--scenes levels` mixes in one short noise at each level. `audience` has many faint and distant
ones, as at a concert, and `long` has noises of 4 to 10 s. Arguments after `--` go to the command.
The last line printed is JSON.
"""

import argparse
from collections import defaultdict
from pathlib import Path

import numpy as np
import soundfile

from benchmarks.data import DATA
from benchmarks.recordings import expect
from benchmarks.scorers.audience import audience_scenes
from benchmarks.scorers.command import (
    Command,
    Tally,
    absolute,
    in_scratch_folder,
    label_text,
    means,
    parse_with_extra,
    print_figures,
    read_labels,
    scorer_parser,
)
from benchmarks.scorers.long_noises import long_scenes
from benchmarks.scorers.measures import changed_outside, is_found, level_errors, opinion_score, sdr
from benchmarks.scorers.mixtures import read
from benchmarks.scorers.scenes import Event, Scene, scenes

SCENES = {"levels": scenes, "audience": audience_scenes, "long": long_scenes}
HEARD = ("loud", "level", "quiet")  # The levels that the headline figures pool.
AROUND_S = 0.25  # The opinion score also hears this much on each side of the paint.
# An audience noise counts as gone when no octave is this much too loud or too quiet.
GONE_DB = 5.0


def saved(scene: Scene, folder: Path) -> Path:
    path = folder / f"{scene.name}-mix.wav"
    soundfile.write(path, scene.mix, scene.rate, "FLOAT")
    return path


def judge_event(scene: Scene, event: Event, result: np.ndarray) -> dict[str, float]:
    level, paint, rate = event.level, event.paint, scene.rate
    clean, mix, got = scene.clean[paint], scene.mix[paint], result[paint]
    if level == "pause":
        ghost, hole = level_errors(clean, got, rate)
        return {"pause_ghost_db": ghost, "pause_hole_db": hole}
    around = int(AROUND_S * rate)
    wide = slice(max(0, paint.start - around), paint.stop + around)
    after = opinion_score(scene.clean[wide], result[wide], rate)
    if level == "stray":
        return {"stray_mos": after, "stray_sdr_db": sdr(clean, got)}
    before = opinion_score(scene.clean[wide], scene.mix[wide], rate)
    if level == "audience":
        ghost, hole = level_errors(clean, got, rate)
        return {
            "audience_mos": after,
            "audience_mos_before": before,
            "audience_ghost_db": ghost,
            "audience_hole_db": hole,
            "gone": max(ghost, hole) < GONE_DB,
            "made_worse": after < before - 0.1,
        }
    gain = sdr(clean, got) - sdr(clean, mix)
    found = {f"{level}_mos": after, f"{level}_nsdr_db": gain, f"{level}_mos_before": before}
    found["made_worse"] = gain < -1 or after < before - 0.1
    if level in HEARD:
        found |= {"nsdr_db": gain, "mos": after, "mos_before": before}
        found |= {f"{scene.style}_nsdr_db": gain, f"{scene.style}_mos": after}
    return found


def repair(
    command: Command, options: argparse.Namespace, scene: Scene, folder: Path, tally: Tally
) -> None:
    if not scene.events:
        return
    labels, out = folder / f"{scene.name}.txt", folder / f"{scene.name}.wav"
    paints = [event.paint for event in scene.events]
    labels.write_text(label_text(paints, scene.rate))
    where = ["--detect"] if options.unattended else ["--regions", str(labels)]
    command.run("repair", saved(scene, folder), "-o", out, *where, *options.extra)
    result = read(out)[0]
    for event in scene.events:
        found, prefix = judge_event(scene, event, result), f"{event.level}_"
        if options.scenes == "long":
            found[f"{event.kind}_nsdr_db"] = found["nsdr_db"]
        for name, value in found.items():
            tally[name].append(value)
        own = (
            f"{k.removeprefix(prefix)} {v:.2f}" for k, v in found.items() if k.startswith(prefix)
        )
        print(f"{scene.name:30.30} {event.level:6} {event.kind:16}", *own, sep="  ")
    changed = changed_outside(scene.mix, result, paints, scene.rate)
    tally["share_changed_outside"].append(changed.mean())


def detect(
    command: Command, options: argparse.Namespace, scene: Scene, folder: Path, tally: Tally
) -> None:
    out = folder / f"{scene.name}-found.txt"
    command.run("detect", saved(scene, folder), "-o", out, *options.extra)
    spans = [slice(int(a * scene.rate), int(b * scene.rate)) for a, b, _ in read_labels(out)]
    energy, flagged = ((scene.mix - scene.clean) ** 2).sum(1), np.zeros(len(scene.mix), bool)
    for span in spans:
        flagged[span] = True
    for event in scene.events:
        if event.level != "stray":
            hit = is_found(energy[event.noise], flagged[event.noise])
            tally[f"{event.level}_recall"].append(hit)
            if event.level in (*HEARD, "pause", "audience"):
                tally["recall"].append(hit)
                tally[f"{scene.style}_recall"].append(hit)
    minutes = len(energy) / scene.rate / 60
    false = sum(not energy[span].any() for span in spans) / minutes
    tally["false_per_minute"].append(false)
    tally[f"{scene.style}_false_per_minute"].append(false)
    tally["clean_seconds_flagged_per_minute"].append(np.mean(flagged & (energy == 0)) * 60)
    print(f"{scene.name:30.30} {len(spans)} findings, {false:.1f} false a minute")


JOBS = {"repair": repair, "detect": detect}


def main() -> None:
    parser = scorer_parser("field", __doc__, DATA / "field")
    parser.add_argument("job", choices=JOBS)
    parser.add_argument("--scenes", choices=SCENES, default="levels")
    parser.add_argument("--unattended", action="store_true", help="repair with --detect, not paint")
    parser.add_argument("--style", help="classical, band, speech or singing")
    parser.add_argument("--rounds", type=int, default=1, help="scenes from each recording")
    parser.add_argument("--keep", type=absolute, help="a folder to save each scene in")
    options = parse_with_extra(parser)
    expect(*(options.data / part for part in ("programme", "noise", "rooms")))
    tally: Tally = defaultdict(list)
    for scene in SCENES[options.scenes](options.data, options.rounds):
        if options.style in (None, scene.style):
            with in_scratch_folder(options.command) as command:
                folder = options.keep or command.folder
                folder.mkdir(parents=True, exist_ok=True)
                JOBS[options.job](command, options, scene, folder, tally)
    print_figures(means(tally))


if __name__ == "__main__":
    main()

"""Tags, code pages and reports, whose libraries load only when a file needs them."""

from itertools import pairwise
from pathlib import Path

import numpy as np
import soundfile

import dsp
from dsp.report.contents import RepairedTrack
from dsp.report.write import write_report
from dsp.stages.chain import Chain
from stillroom.checks import expect
from stillroom.checks.tasks import demo


def tags_and_labels(folder: Path) -> str:
    name = "Кашель в зале"
    (path := folder / "labels.txt").write_text(f"1\t2\t{name}\n", "utf-16")
    expect(dsp.read_labels(path)[0].text == name, "text in UTF-16 is not recognised")
    with soundfile.SoundFile(folder / "tagged.flac", "w", 48000, 1) as file:
        file.title = name
        file.write(np.zeros(4800))
    for source, target in pairwise(folder / f"tagged{end}" for end in (".flac", ".mp3", ".ogg")):
        with dsp.Recording(source) as recording:
            dsp.export_audio(recording, target)
    with dsp.Recording(target) as recording:
        expect(recording.tags.get("title") == name, "a title was lost on export")
    return "read a label file in UTF-16, and carried a title through three formats"


def report(folder: Path) -> str:
    noisy, region = demo().noisy, dsp.Region.from_label(demo().labels[0])
    done = dsp.repair_regions(noisy, [region])
    sound = Chain(noisy, noisy, done.patches)
    page, table = folder / "report.html", folder / "report.csv"
    for path in (page, table):
        write_report(path, [RepairedTrack("demo", sound, {1: region}, done.reports)])
    text = page.read_text("utf-8")
    expect("data:image/" in text and "data:audio/" in text, "the page lacks pictures or sound")
    expect(len(table.read_text("utf-8").splitlines()) == 2, "the table lacks the repair")
    return "wrote a page with pictures and sound, and a table"

"""The libraries for tags and code pages, which load only when a file needs them."""

from itertools import pairwise
from pathlib import Path

import numpy as np
import soundfile

import dsp
from stillroom.checks import expect


def tags_and_labels(folder: Path) -> str:
    name = "Кашель в зале"
    (path := folder / "labels.txt").write_text(f"1\t2\t{name}\n", "cp1251")
    expect(dsp.read_labels(path)[0].text == name, "a Cyrillic code page is not recognised")
    with soundfile.SoundFile(folder / "tagged.flac", "w", 48000, 1) as file:
        file.title = name
        file.write(np.zeros(4800))
    for source, target in pairwise(folder / f"tagged{end}" for end in (".flac", ".mp3", ".ogg")):
        with dsp.Recording(source) as recording:
            dsp.export_audio(recording, target)
    with dsp.Recording(target) as recording:
        expect(recording.tags.get("title") == name, "a title was lost on export")
    return "recognised a code page, and carried a title through three formats"

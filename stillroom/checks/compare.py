"""The libraries that read scores and draw figures."""

from pathlib import Path

from stillroom.checks import expect
from stillroom.checks.tasks import demo


def score(folder: Path) -> str:
    from dsp.compare.score.reading import read_score

    # This is a MIDI file with a rising scale of eight quarter notes.
    events = b"".join(bytes([0, 0x90, key, 80, 96, 0x80, key, 0]) for key in range(60, 68))
    events += b"\0\xff\x2f\0"
    header = b"MThd\0\0\0\6\0\0\0\1\0\x60MTrk" + len(events).to_bytes(4)
    (path := folder / "scale.mid").write_bytes(header + events)
    expect(len(read_score(path).notes) == 8, "a MIDI file was misread")
    return "read the eight notes of a MIDI file"


def figure(folder: Path) -> str:
    from dsp.compare.alignment.path import Alignment
    from dsp.compare.differences.charts import Pair
    from dsp.compare.differences.figure import FORMATS, FigurePlan, write_figure

    noisy, clean = demo().noisy, demo().clean
    pair = Pair(noisy, clean, Alignment.identity(clean.length / clean.rate))
    for suffix in FORMATS:
        write_figure(path := folder / f"figure{suffix}", pair, FigurePlan(["loudness"]))
        expect(path.stat().st_size > 1000, f"the {suffix} figure is empty")
    return f"wrote {' '.join(FORMATS)}"

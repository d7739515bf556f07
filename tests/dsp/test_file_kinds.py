"""No kind of file is written over another, whatever the two are called."""

from itertools import permutations

import numpy as np
import pytest
import soundfile

from dsp import ArrayAudio, Label, StillroomError, export_audio, write_labels
from dsp.files import atomic_path, write_text
from dsp.project.document import Project
from dsp.project.storage import save_project
from stillroom.cli import main
from tests.material import RATE, melody


def write_picture(path):
    with atomic_path(path) as scratch:
        scratch.write_bytes(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR")


WRITERS = {
    "a.wav": lambda path: export_audio(ArrayAudio(np.zeros(99), RATE), path),
    "a.txt": lambda path: write_labels(path, [Label(1, 2, "cough")]),
    "a.csv": lambda path: write_text(path, "a_s,b_s\n0.000,0.000\n"),
    "a.png": write_picture,
    "a.stillroom": lambda path: save_project(path, Project(())),
}


@pytest.mark.parametrize(("old", "new"), list(permutations(WRITERS, 2)))
def test_the_content_decides_what_may_be_replaced(tmp_path, old, new):
    for _ in range(2):
        WRITERS[old](tmp_path / old)
    path = (tmp_path / old).rename(tmp_path / new)
    before = path.read_bytes()
    with pytest.raises(StillroomError, match="would be replaced by"):
        WRITERS[new](path)
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [before]


@pytest.mark.parametrize(
    ("name", "content", "replaced"),
    [
        ("session.rpp", b"<REAPER_PROJECT 0.1", False),
        ("session.ptx", bytes(range(256)), False),
        ("misnamed.txt", b"\x0b\x77" + bytes(99), False),
        ("edited.txt", b"Noises of the first half\n1\t2\n", True),
        ("wide.txt", "1.0\t2.0\tcough".encode("utf-16"), True),
        ("empty.wav", b"", True),
    ],
)
def test_labels_replace_only_what_could_be_labels(tmp_path, name, content, replaced):
    (path := tmp_path / name).write_bytes(content)
    try:
        write_labels(path, [])
    except StillroomError:
        assert not replaced
    assert path.read_bytes() == (b"" if replaced else content)


@pytest.mark.parametrize("suffix", [".wav", ".mp3", ".ogg"])
@pytest.mark.parametrize(
    "command",
    ["detect a.wav", "onsets a.wav", "similar a.wav --start 0 --end 1", "align a.wav a.wav"],
)
def test_no_command_writes_text_over_a_recording(tmp_path, monkeypatch, capsys, command, suffix):
    monkeypatch.chdir(tmp_path)
    for name in ("a.wav", f"other{suffix}"):
        soundfile.write(name, melody(2), RATE)
    before = (tmp_path / name).read_bytes()
    assert main([*command.split(), "-o", name]) == 1
    assert "it is a recording" in capsys.readouterr().err
    assert (tmp_path / name).read_bytes() == before

"""What Windows does differently, imitated."""

import io
from pathlib import Path

import pytest

from dsp.errors import StillroomError
from dsp.files import write_text
from stillroom.cli import main


def test_a_name_outside_the_code_page_does_not_stop_a_command(monkeypatch):
    output = io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True)
    monkeypatch.setattr("sys.stdout", output)
    monkeypatch.setattr("stillroom.commands.keywords.run", lambda _: print("Dvořák"))
    assert main(["keywords"]) == 0
    assert output.buffer.getvalue().strip() == b"Dvo\\u0159\xe1k"


def test_a_file_that_is_open_elsewhere_is_kept_and_the_cause_named(monkeypatch, tmp_path):
    def refuse(*_):
        raise PermissionError(13, "Access is denied")

    (path := tmp_path / "labels.txt").write_text("old")
    monkeypatch.setattr(Path, "replace", refuse)
    with pytest.raises(StillroomError, match="another program"):
        write_text(path, "new")
    assert path.read_text() == "old"
    assert not list(tmp_path.glob("*.part"))

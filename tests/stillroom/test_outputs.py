"""No command replaces a file unless it is forced, or leaves a file behind when it fails."""

import argparse
import importlib
import shutil

import pytest
import soundfile

from dsp.errors import StillroomError
from dsp.files import write_text
from stillroom.cli import main
from stillroom.commands import COMMANDS
from stillroom.outputs import new_outputs
from tests.material import RATE, melody, with_burst

REPAIR = "repair in.wav -o old.wav --regions labels.txt --method attenuate"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    soundfile.write("in.wav", with_burst(melody()), RATE)
    (tmp_path / "stems").mkdir()
    for name in ("old.wav", "stems/vocals.wav", "stems/demo-after.wav"):
        soundfile.write(name, melody()[:100], RATE)
    (tmp_path / "labels.txt").write_text("3.0\t3.4\tcough\n")
    for name in ("old.txt", "old.csv"):
        (tmp_path / name).write_text("Notes on the session")
    return tmp_path


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.mark.parametrize(
    "line",
    [
        REPAIR,
        "detect in.wav -o old.txt",
        "onsets in.wav -o old.txt",
        "similar in.wav --start 1 --end 2 -o old.txt",
        "report in.wav --regions labels.txt -o old.csv",
        "morph in.wav in.wav -o old.wav",
        "separate in.wav -o stems",
        "demo -o stems",
        "align in.wav in.wav -o old.csv",
        "align in.wav in.wav -o new.csv --stretched old.wav",
    ],
)
def test_an_existing_output_is_refused(folder, capsys, line):
    before = contents(folder)
    assert main(line.split()) == 1
    assert "already exists" in capsys.readouterr().err
    assert contents(folder) == before


@pytest.mark.parametrize("name", sorted(set(COMMANDS) - {"batch"}))
def test_every_command_with_an_output_can_be_forced(name):
    parser = argparse.ArgumentParser()
    importlib.import_module(f"stillroom.commands.{name}").add_arguments(parser)
    assert "--force" in parser.format_help() or "--output" not in parser.format_help()


def test_force_replaces_a_file_unless_it_is_read_only(folder, capsys):
    (folder / "old.wav").chmod(0o444)
    assert main([*REPAIR.split(), "--force"]) == 1
    assert "read-only" in capsys.readouterr().err
    (folder / "old.wav").chmod(0o644)
    assert main([*REPAIR.split(), "--force"]) == 0
    assert soundfile.info("old.wav").frames == len(melody())


def test_not_even_force_replaces_a_backup(folder):
    backup = shutil.copy("old.wav", "in (Stillroom backup 1).wav")
    assert main([*REPAIR.split(), "--force", "-o", backup]) == 1
    assert soundfile.info(backup).frames == 100


def test_a_recording_with_nothing_to_repair_is_not_overwritten(folder):
    soundfile.write("in.wav", melody(), RATE)
    before = contents(folder)
    assert main(["repair", "in.wav", "--overwrite-original", "--declip"]) == 0
    assert contents(folder) == before


def test_a_taught_keyword_is_replaced_only_by_force(folder):
    shutil.copy("in.wav", "stems")
    teach = ["train", "tram", "--from", "stems"]
    assert [main(teach), main(teach), main([*teach, "--force"])] == [0, 1, 0]


@pytest.mark.parametrize(
    "line",
    [
        "align in.wav in.wav -o old.csv --force --comp c.wav --use 500 600",
        "separate labels.txt -o new/stems",
    ],
)
def test_a_failed_command_changes_nothing(folder, line):
    before = contents(folder)
    assert main(line.split()) == 1
    assert contents(folder) == before


def test_a_file_that_appears_during_the_work_is_kept(folder):
    path, options = folder / "new.txt", argparse.Namespace(force=False)
    with pytest.raises(StillroomError, match="exists"), new_outputs(options, [(path, None)]):
        write_text(path, "Ours")
        path.write_text("Theirs")
    assert path.read_text() == "Theirs"


def test_files_go_again_if_the_last_cannot_take_its_place(folder, held):
    before, paths = contents(folder), [folder / "new.txt", folder / "old.txt"]
    held["old.txt"] = 99
    outputs = new_outputs(argparse.Namespace(force=True), [(path, None) for path in paths])
    with pytest.raises(StillroomError, match="another program"), outputs:
        for path in paths:
            write_text(path, "Ours")
    assert contents(folder) == before

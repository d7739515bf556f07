import csv
import os
from pathlib import Path

import pytest
import soundfile

from dsp import Cancelled, Settings, StillroomError, read_labels, repair_folder
from dsp.batch import runners as batch_runners
from dsp.batch.reports import TABLE_NAME as REPORT_NAME
from dsp.batch.state import STATE_NAME, read_state, write_state
from dsp.detection.kinds import NAMES
from stillroom.cli import main
from tests.material import RATE, gain_db, melody, with_burst


def record(path, seed=0):
    path.parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(path, with_burst(melody(6, seed=seed)), RATE)


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def report(folder):
    with (folder / REPORT_NAME).open(encoding="utf-8-sig", newline="") as file:
        return {row["file"]: row for row in csv.DictReader(file)}


def redone(source, output, *settings, **options):
    names = []
    repair_folder(source, output, *settings, on_file=lambda name, _: names.append(name), **options)
    return sorted(names)


@pytest.fixture
def archive(tmp_path):
    record(tmp_path / "in/a.wav")
    record(tmp_path / "in/a.flac", seed=1)
    return tmp_path / "in"


def test_a_tree_is_mirrored_as_repair_would_and_a_bad_file_stops_nothing(archive, tmp_path):
    record(archive / "第二/b.ogg")
    (archive / "=1+1.wav").write_text("no sound")
    (archive / "._a.wav").write_text("a Mac's shadow")
    before, out = contents(archive), tmp_path / "out"
    flags = ["--preset", "Thorough", "--sensitivity", "50"]
    assert main(["batch", str(archive), "-o", str(out), "--keyword", "cough", *flags]) == 1
    assert {name: (row["status"], row["output"]) for name, row in report(out).items()} == {
        "'=1+1.wav": ("failed", ""),
        "a.flac": ("done", "a.flac"),
        "a.wav": ("done", "a.wav"),
        "第二/b.ogg": ("done", "第二/b.ogg.wav"),
    }
    assert contents(archive) == before
    (label,) = read_labels(out / "a.wav.txt")
    assert label.start_s < 3.1 < label.end_s and label.text in (*NAMES, "noise")
    noisy, fixed = (soundfile.read(f / "a.wav", always_2d=True)[0] for f in (archive, out))
    assert gain_db(melody(6), noisy, fixed) > 3
    one = tmp_path / "one.wav"
    main(["repair", str(archive / "a.wav"), "-o", str(one), "--detect", "--keyword=cough", *flags])
    assert (soundfile.read(one, always_2d=True)[0] == fixed).all()


def test_a_rerun_redoes_only_what_it_must(archive):
    out, both = archive / "out", ["a.flac", "a.wav"]
    assert redone(archive, out) == both
    assert redone(archive, out) == []
    assert sorted(report(out)) == both
    (out / "a.flac.txt").unlink()
    assert redone(archive, out) == ["a.flac"]
    (archive / "a.wav").write_text("damaged")
    assert redone(archive, out) == redone(archive, out) == ["a.wav"]
    record(archive / "a.wav", seed=5)
    assert redone(archive, out) == ["a.wav"]
    assert redone(archive, out, sensitivity=30) == both
    assert redone(archive, out, Settings(wet=50), sensitivity=30) == both
    assert redone(archive, archive / "second") == both
    assert "Passed over 3 results" in repair_folder(archive, archive / "second").summary


def test_cancelling_keeps_what_is_finished(archive, tmp_path, monkeypatch):
    monkeypatch.setattr(batch_runners, "MOST_THREADS", 1)
    record(archive / "z.wav")
    out, seen = tmp_path / "out", []

    def stop(fraction):
        if seen:
            raise Cancelled

    with pytest.raises(Cancelled):
        repair_folder(archive, out, progress=stop, on_file=lambda name, _: seen.append(name))
    waiting = [name for name, row in report(out).items() if row["status"] == "waiting"]
    assert waiting and not list(out.glob("*.part"))
    assert redone(archive, out) == waiting
    assert sorted(seen + waiting) == ["a.flac", "a.wav", "z.wav"]


@pytest.mark.parametrize("output", [".", "..", "disc 2", "disc 2/.."])
def test_a_folder_of_originals_is_refused_as_the_output(archive, output):
    record(archive / "disc 2/a.wav")
    before = contents(archive.parent)
    with pytest.raises(StillroomError, match="holds"):
        repair_folder(archive, archive / output)
    assert contents(archive.parent) == before


def test_a_file_of_the_user_is_never_replaced(archive, tmp_path):
    record(tmp_path / "out/a.wav", seed=9)
    theirs = (tmp_path / "out/a.wav").read_bytes()
    for _ in range(2):
        assert repair_folder(archive, tmp_path / "out").failed == ["a.wav"]
    assert (tmp_path / "out/a.wav").read_bytes() == theirs


@pytest.mark.skipif(os.name == "nt", reason="links need a privilege on Windows")
def test_links_neither_loop_nor_lead_a_result_onto_an_original(archive, tmp_path):
    record(archive / "b/a.wav", seed=3)
    (archive / "b/again").symlink_to(archive)
    (tmp_path / "out").mkdir()
    (tmp_path / "out/b").symlink_to(archive)
    before = (archive / "a.wav").read_bytes()
    result = repair_folder(archive, tmp_path / "out")
    assert len(result.outcomes) == 3 and result.failed == ["b/a.wav"]
    assert (archive / "a.wav").read_bytes() == before


def test_a_fault_in_one_file_is_an_outcome(archive, tmp_path, monkeypatch):
    monkeypatch.setattr("dsp.batch.review.find_unattended", lambda *_, **__: 1 / 0)
    assert len(repair_folder(archive, tmp_path / "out").failed) == 2
    assert "ZeroDivisionError" in report(tmp_path / "out")["a.wav"]["message"]


def test_names_never_meet_and_stay_as_they_were(tmp_path):
    def outputs(*names):
        for name in names:
            (tmp_path / "in" / name).parent.mkdir(parents=True, exist_ok=True)
            soundfile.write(tmp_path / "in" / name, [0.0] * 100, RATE, format="WAV")
        result = repair_folder(tmp_path / "in", tmp_path / "out")
        return [result.entries[name].output for name in names]

    assert outputs("a.mp3.wav", "a.mp3", "b.ogg", "b.ogg.wav/c.wav", "d.mp3") == [
        *("a.mp3.wav", "a.mp3 (2).wav", "b.ogg (2).wav", "b.ogg.wav/c.wav", "d.mp3.wav")
    ]
    assert outputs("D.mp3.wav") == ["D.mp3 (2).wav"]


def test_no_name_becomes_a_formula(tmp_path):
    names = ["=a.wav", "+a.wav", "-a.wav", "@a.wav", " =b;=c,d.wav"]
    (tmp_path / "in").mkdir()
    for name in names:
        soundfile.write(tmp_path / "in" / name, [0.0] * 100, RATE)
    repair_folder(tmp_path / "in", tmp_path / "out")
    cells = {(r["file"], r["output"], r["labels"]) for r in report(tmp_path / "out").values()}
    assert cells == {(f"'{name}", f"'{name}", f"'{name}.txt") for name in names}


@pytest.mark.parametrize("version", [1, 2])
def test_the_saved_examples_are_read_and_a_newer_state_is_refused(archive, tmp_path, version):
    example = (Path(__file__).parents[2] / f"examples/batch-v{version}.json").read_text()
    (out := tmp_path / "out").mkdir()
    (out / STATE_NAME).write_text(example)
    state = read_state(out)
    assert (state.files[0].file, state.files[0].outcome.noises) == ("1998/encore.mp3", 4)
    write_state(out, state)
    assert read_state(out) == state
    (out / STATE_NAME).write_text(example.replace(f'"version": {version}', '"version": 3'))
    with pytest.raises(StillroomError, match="newer"):
        repair_folder(archive, out)


def test_backups_are_passed_over(archive, tmp_path):
    record(archive / "a (Stillroom backup 1).wav")
    assert redone(archive, tmp_path / "out") == ["a.flac", "a.wav"]


@pytest.mark.parametrize(
    ("refusals", "name"), [(2, REPORT_NAME), (4, REPORT_NAME), (999, "stillroom-report (2).csv")]
)
def test_a_report_that_is_open_elsewhere_stops_nothing(archive, tmp_path, held, refusals, name):
    held[REPORT_NAME], held[STATE_NAME] = refusals, 2
    result = repair_folder(archive, tmp_path / "out")
    assert (result.failed, result.report.name) == ([], name)
    assert result.report.read_text("utf-8").count('"done"') == 2
    assert (name in result.summary) == (name != REPORT_NAME)

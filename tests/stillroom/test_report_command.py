import csv

import pytest
import soundfile

from dsp.project.document import Project, ProjectTrack
from dsp.project.storage import save_project
from stillroom.cli import main
from tests.material import RATE, melody, span, with_burst


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    soundfile.write("take.wav", with_burst(melody()), RATE)
    (tmp_path / "labels.txt").write_text("2.9\t3.5\tCough\n")
    gone = ProjectTrack(tmp_path / "gone.wav", (span(1, 2),))
    save_project(tmp_path / "p.stillroom", Project((gone,)))


def test_a_recording_with_labels_and_settings(tmp_path):
    assert not main(
        ["report", "take.wav", "--regions", "labels.txt", "--method", "attenuate", "-o", "r.csv"]
    )
    (row,) = csv.DictReader((tmp_path / "r.csv").read_text(encoding="utf-8-sig").splitlines())
    assert (row["recording"], row["name"], row["method"]) == ("take.wav", "Cough", "Attenuate")
    assert (row["start_s"], row["end_s"]) == ("2.9", "3.5") and float(row["removed_db"]) > 6


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("take.wav -o r.csv", "--regions"),
        ("take.wav --regions labels.txt -o r.pdf", ".html or .csv"),
        ("take.wav --regions labels.txt -o labels.txt", "is an input"),
        ("p.stillroom --strength 5 -o r.csv", "its own regions and settings"),
        ("p.stillroom -o r.csv", "gone.wav is not there"),
    ],
)
def test_a_mistake_gets_one_line_and_no_file(tmp_path, capsys, words, cause):
    assert main(["report", *words.split()])
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line and not list(tmp_path.glob("r.*"))

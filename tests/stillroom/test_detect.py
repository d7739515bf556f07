import numpy as np
import pytest
import soundfile

from dsp import read_labels
from dsp.detection.kinds import NAMES
from stillroom.cli import main
from tests.material import RATE, melody, with_burst


@pytest.fixture
def take(tmp_path):
    samples = with_burst(with_burst(melody(20), 3, 3.4, level=0.04), 12, 12.4, level=0.2)
    soundfile.write(tmp_path / "take.wav", samples, RATE, "FLOAT")
    return tmp_path / "take.wav"


@pytest.mark.parametrize("flags", [[], ["--keyword", "cough"]])
def test_labels_are_named_and_written_in_order_of_time(take, flags):
    out = take.with_suffix(".txt")
    assert not main(["detect", str(take), "-o", str(out), *flags])
    labels = read_labels(out)
    assert len(labels) == 2 and all(label.text in (*NAMES, "noise") for label in labels)
    assert np.allclose([label.start_s for label in labels], [2.85, 11.85], atol=0.15)


@pytest.mark.parametrize("flags", [["--sensitivity", "high"], ["--keyword", "zeppelin"]])
def test_a_mistake_gets_one_line_and_no_file(take, flags, capsys, monkeypatch):
    monkeypatch.delenv("FREESOUND_API_KEY", raising=False)
    out = take.with_suffix(".txt")
    assert main(["detect", str(take), "-o", str(out), *flags])
    (line,) = capsys.readouterr().err.splitlines()
    assert flags[1] in line and not out.exists()


def test_the_recording_is_never_overwritten(take):
    before = take.read_bytes()
    assert main(["detect", str(take), "-o", str(take)])
    assert take.read_bytes() == before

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


def test_repair_grows_a_point_over_its_noise_and_names_one_that_has_none(take, capsys):
    labels, out = take.with_suffix(".txt"), take.with_name("out.wav")
    labels.write_text("7.25\t7.25\tnothing\n12.5\t12.5\tcough\n")
    assert not main(["repair", str(take), "-o", str(out), "--regions", str(labels)])
    burst, clean = slice(12 * RATE, round(12.4 * RATE)), melody(20)[:, 0]
    before, after = (soundfile.read(path)[0] - clean for path in (take, out))
    assert after[burst].std() < before[burst].std() / 4
    assert np.array_equal(after[: 11 * RATE], before[: 11 * RATE])
    said = capsys.readouterr().err
    assert "No noise was found at 7.25 s" in said and "Repaired 1 region" in said

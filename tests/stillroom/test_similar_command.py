import pytest
import soundfile

from dsp import read_labels
from stillroom.cli import main
from tests.material import RATE, melody, with_burst


@pytest.fixture
def take(tmp_path):
    samples = with_burst(with_burst(melody(12), 3, 3.4, level=0.1), 9.1, 9.5, level=0.1)
    soundfile.write(tmp_path / "take.wav", samples, RATE, "FLOAT")
    return tmp_path / "take.wav"


def similar(take, out, *flags):
    return main(["similar", str(take), "--start", "2.9", "--end", "3.5", "-o", str(out), *flags])


def test_the_best_match_is_the_first_label_and_keeps_the_band(take):
    out = take.with_suffix(".txt")
    assert not similar(take, out, "--count", "2", "--low-hz", "500", "--high-hz", "6000")
    best, _ = read_labels(out)
    assert (best.start_s, best.end_s) == pytest.approx((9.0, 9.6), abs=0.05)
    assert (best.low_hz, best.high_hz) == (500, 6000)


@pytest.mark.parametrize("flags", [["--end", "1"], ["--feature", "hue"], ["--low-hz", "nan"]])
def test_a_mistake_gets_one_line_and_no_file(take, flags, capsys):
    out = take.with_suffix(".txt")
    assert similar(take, out, *flags)
    assert len(capsys.readouterr().err.splitlines()) == 1 and not out.exists()


def test_the_recording_is_never_overwritten(take):
    before = take.read_bytes()
    assert similar(take, take)
    assert take.read_bytes() == before

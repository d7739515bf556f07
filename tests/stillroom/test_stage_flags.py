import numpy as np
import pytest
import soundfile

from stillroom.cli import main
from tests.material import RATE, gain_db, mains, played

CLEAN = played(4)
HUMMING = CLEAN + mains(len(CLEAN))


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in").mkdir()
    soundfile.write("in/a.wav", HUMMING, RATE, "FLOAT")


def repair(*words):
    assert main(["repair", "in/a.wav", "-o", "out.wav", *words]) == 0
    return soundfile.read("out.wav")[0]


def test_a_stage_needs_no_regions_and_keeps_to_the_chosen_channels():
    result = repair("--dehum", "--channels", "2")
    assert gain_db(CLEAN[:, 1], HUMMING[:, 1], result[:, 1]) > 15
    assert np.array_equal(result[:, 0], HUMMING[:, 0].astype(np.float32))


def test_each_stage_says_what_it_did_or_that_it_found_nothing(capsys):
    repair("--dehum", "--declick")
    clicks, hum, last = capsys.readouterr().err.splitlines()[-3:]
    assert clicks == "Clicks: No clicks found" and hum.startswith("Hum: Removed a tone at 50 Hz")
    assert last == "Repaired hum: out.wav"
    repair("--declip", "--force")
    assert capsys.readouterr().err.endswith("No clipping found\nChanged nothing: out.wav\n")


def test_a_flag_changes_a_stage_of_a_preset():
    result = repair("--preset", "tape transfer", "--hum-amount", "50", "--hiss-reduction-db", "0")
    assert gain_db(CLEAN, HUMMING, result) == pytest.approx(6, abs=0.5)


def test_a_knob_without_its_stage_is_refused(capsys):
    assert main(["repair", "in/a.wav", "-o", "out.wav", "--declip", "--hum-hz", "60"])
    assert "--hum-hz only has an effect with --dehum" in capsys.readouterr().err


def test_rebuilt_peaks_fit_once_the_level_is_lowered():
    loud = 1.4 * CLEAN / np.abs(CLEAN).max()
    soundfile.write("in/a.wav", loud.clip(-1, 1), RATE, "PCM_16")
    result = repair("--declip", "--lower-level")
    assert 0.95 < np.abs(result).max() < 1
    restored = result * np.vdot(result, loud) / np.vdot(result, result)
    assert gain_db(loud, loud.clip(-1, 1), restored) > 6


def test_a_batch_is_redone_when_a_stage_is_added():
    for words, least_db in (([], -1), (["--dehum"], 15)):
        assert main(["batch", "in", "-o", "out", *words]) == 0
        assert gain_db(CLEAN, HUMMING, soundfile.read("out/a.wav")[0]) > least_db

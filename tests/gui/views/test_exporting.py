import numpy as np
import pytest
import soundfile
from PySide6.QtWidgets import QFileDialog

import dsp
from stillroom.cli import main


def test_the_window_and_the_command_dither_alike(user, tmp_path, monkeypatch):
    (labels := tmp_path / "labels.txt").write_text("2.97\t3.28\n")
    user.will_choose(labels)
    user.repair.commands.import_labels.trigger()
    user.wait()

    def choose_16_bits(parent, title, suggestion, kinds, first):
        (kind,) = (kind for kind in kinds.split(";;") if kind.startswith("WAV, 16"))
        return str(tmp_path / "window.wav"), kind

    monkeypatch.setattr(QFileDialog, "getSaveFileName", choose_16_bits)
    user.press("Ctrl+E")
    user.wait()
    out = tmp_path / "command.wav"
    command = ["repair", str(user.path), "-o", str(out), "--regions", str(labels)]
    assert main([*command, "--bit-depth", "16"]) == 0
    assert (len(user.regions), soundfile.info(out).subtype) == (1, "PCM_16")
    assert out.read_bytes() == (tmp_path / "window.wav").read_bytes()


@pytest.fixture
def loud(tmp_path):
    sound = np.zeros(32000)
    sound[16000:16003] = 2
    soundfile.write(tmp_path / "loud.wav", sound, 16000, "FLOAT")
    return tmp_path / "loud.wav"


def test_the_window_lowers_what_would_clip_and_says_so(newcomer, loud, tmp_path):
    newcomer.open(loud)
    newcomer.export(out := tmp_path / "out.flac")
    assert soundfile.read(out)[0].max() == pytest.approx(0.98, abs=0.01)
    assert "lowered by 6.2 dB" in newcomer.window.shell.notices.text


def test_the_command_lowers_what_would_clip_and_says_so(loud, tmp_path, capsys):
    dsp.write_labels(labels := tmp_path / "labels.txt", [dsp.Label(0.1, 0.2)])
    command = ["repair", str(loud), "-o", str(tmp_path / "o.wav"), "--regions", str(labels)]
    assert main([*command, "--bit-depth", "24"]) == 0
    assert "lowered by 6.2 dB" in "".join(capsys.readouterr())

import numpy as np
import pytest
import soundfile
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox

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


@pytest.mark.parametrize(
    ("answer", "name", "peak"),
    [("Export as float WAV", "out.wav", 2), ("Clip and export", "out.flac", 1), ("Cancel", "", 0)],
)
def test_clipping_is_asked_about_first(newcomer, loud, tmp_path, answer, name, peak):
    (out := tmp_path / "out.flac").write_text("earlier")
    newcomer.open(loud)
    newcomer.export(out)
    box = newcomer.window.findChild(QMessageBox)
    assert "3 samples are up to 6.0 dB" in box.text()
    assert out.read_text() == "earlier"

    newcomer.will_choose(tmp_path / "out.wav")
    (button,) = (button for button in box.buttons() if button.text().replace("&", "") == answer)
    newcomer.qtbot.mouseClick(button, Qt.MouseButton.LeftButton)
    newcomer.wait()
    assert (out.read_bytes() == b"earlier") == (name != "out.flac")
    assert (tmp_path / "out.wav").exists() == (name == "out.wav")
    if name:
        assert soundfile.read(tmp_path / name)[0].max() == pytest.approx(peak, abs=1e-6)


def test_the_command_warns_of_clipping(loud, tmp_path, capsys):
    dsp.write_labels(labels := tmp_path / "labels.txt", [dsp.Label(0.1, 0.2)])
    command = ["repair", str(loud), "-o", str(tmp_path / "o.wav"), "--regions", str(labels)]
    assert main([*command, "--bit-depth", "24"]) == 0
    assert "3 samples were above full scale" in "".join(capsys.readouterr())

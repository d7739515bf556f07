import numpy as np
import soundfile
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QApplication, QInputDialog, QPushButton

from dsp import StageSettings
from dsp.repair.presets import list_presets
from tests.material import RATE, gain_db, mains, played

LEFT = Qt.MouseButton.LeftButton
CLEAN = played(5)


def open_and_survey(user, samples, subtype="FLOAT"):
    soundfile.write(user.path, samples, RATE, subtype)
    user.open()
    user.qtbot.waitUntil(
        lambda: user.repair.stages.faults.of(user.track) is not None, timeout=90_000
    )


def click(user, parent, text):
    QApplication.processEvents()  # Qt shows a new button on the next turn of its loop
    buttons = (each for each in parent.findChildren(QPushButton) if each.isVisible())
    user.qtbot.mouseClick(next(each for each in buttons if each.text().startswith(text)), LEFT)
    user.wait()


def test_hum_is_noticed_and_one_click_removes_it(newcomer):
    user, humming = newcomer, CLEAN + mains(len(CLEAN))
    open_and_survey(user, humming)
    assert user.shell.notices.text == "take.wav: Hum at 50 Hz."
    assert user.repair.stages.presets.combo.placeholderText() == "None"
    click(user, user.shell.notices, "Remove hum")
    assert user.repair.stages.presets.combo.placeholderText() == "Custom"
    module = user.repair.stages.modules["dehum"]
    assert module.isVisible() and module.switch.isChecked() and not user.shell.notices.text
    assert gain_db(CLEAN, humming, user.heard()) > 15
    user.qtbot.waitUntil(lambda: "Removed a tone at 50 Hz" in module.status.text(), timeout=60_000)
    user.press("Ctrl+Z")
    user.wait()
    assert not module.switch.isChecked() and np.allclose(user.heard(), humming)


def test_a_sound_recording_gets_no_notice_and_the_modules_still_work(newcomer, qtbot):
    user, rack = newcomer, newcomer.repair.stages
    open_and_survey(user, CLEAN)
    assert not user.shell.notices.text
    click(user, user.repair.racks, "Whole track")
    hiss = rack.modules["denoise"]
    qtbot.keyClick(hiss.knobs["hiss_threshold_db"].dial, Qt.Key.Key_End)
    turned = StageSettings("denoise", hiss_threshold_db=12)
    assert user.track.repairs.stages == (turned,) and not rack.learn.isEnabled()
    user.track.timeline.select((0.1, 0.8))
    click(user, rack, "Learn")
    assert user.track.repairs.stages == (turned.replace(noise_start_s=0.1, noise_end_s=0.8),)
    user.monkeypatch.setattr(QInputDialog, "getText", lambda *_: ("Mine", True))
    qtbot.mouseClick(rack.presets.save_button, LEFT)
    assert list_presets()["Mine"].stages == (turned,)
    user.track.timeline.select((0.1, 0.15))
    click(user, rack, "Learn")
    assert "at least 0.2 s" in rack.problem.text()
    qtbot.mouseClick(hiss.switch, LEFT, pos=QPoint(6, hiss.switch.height() // 2))
    assert user.track.repairs.stages == () and not rack.problem.text()
    qtbot.keyClick(rack.presets.combo, Qt.Key.Key_Down)
    assert user.track.repairs.stages == list_presets()["Record transfer"].stages


def test_the_export_keeps_rebuilt_peaks(newcomer, tmp_path):
    user, loud = newcomer, 2 * played(10) / np.abs(CLEAN).max()
    open_and_survey(user, loud.clip(-1, 1), "PCM_16")
    click(user, user.shell.notices, "Rebuild peaks")
    user.export(tmp_path / "out.wav")
    assert "32-bit float" in user.shell.notices.text
    result = soundfile.read(tmp_path / "out.wav")[0]
    assert gain_db(loud, loud.clip(-1, 1), result) > 3


def test_the_offer_goes_once_its_stage_is_on(newcomer):
    open_and_survey(newcomer, CLEAN + mains(len(CLEAN)))
    assert "Hum at" in newcomer.shell.notices.text
    newcomer.repair.stages.modules["dehum"].switch.click()
    newcomer.wait()
    assert not newcomer.shell.notices.text

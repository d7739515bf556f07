import shutil

import numpy as np
import soundfile
from PySide6.QtCore import Qt

from dsp import read_labels, repair_folder
from gui.views.shell.dialogs import Button
from gui.views.window.batch import BatchDialog


def test_a_folder_is_repaired_after_a_cancel(user, qtbot, tmp_path):
    (archive := tmp_path / "archive").mkdir()
    shutil.copy(user.path, archive)
    (archive / "bad.wav").write_text("no sound")
    qtbot.mouseClick(user.window.welcome.batch_button, Qt.LeftButton)
    dialog = user.window.findChild(BatchDialog)
    assert not dialog.start_button.isEnabled() and "Choose" in dialog.start_button.toolTip()
    dialog.source.setText(str(archive))
    qtbot.keyClicks(dialog.keywords.line, "cough")
    dialog.start_button.click()
    dialog.close_button.click()
    assert "Stopped" in dialog.message.text()
    qtbot.mouseClick(dialog.start_button, Qt.LeftButton)
    qtbot.waitUntil(dialog.show_button.isEnabled, timeout=60000)
    assert "1 failed" in dialog.message.text()
    assert [dialog.files.model().index(n, 0).data() for n in (0, 1)] == ["bad.wav", "take.wav"]
    (label,) = read_labels(tmp_path / "archive repaired/take.wav.txt")
    assert label.start_s < 3.1 < label.end_s
    assert "(cough)" in (tmp_path / "archive repaired/stillroom-report.csv").read_text("utf-8")

    dialog.output.setText(str(archive))
    dialog.start_button.click()
    qtbot.waitUntil(lambda: "holds the originals" in dialog.message.text())
    dialog.close()


def test_only_the_nearly_certain_is_repaired_until_the_box_is_cleared(
    newcomer, qtbot, monkeypatch, tmp_path
):
    asked = []

    def noted(*arguments, **options):
        asked.append(options["sensitivity"])
        return repair_folder(*arguments, **options)

    monkeypatch.setattr("gui.views.window.batch.repair_folder", noted)
    (archive := tmp_path / "archive").mkdir()
    shutil.copy(newcomer.path, archive)
    qtbot.mouseClick(newcomer.window.welcome.batch_button, Qt.LeftButton)
    dialog = newcomer.window.findChild(BatchDialog)
    dialog.source.setText(str(archive))
    for careful in (True, False):
        assert dialog.careful.isChecked() == careful
        assert dialog.sensitivity.isEnabled() != careful
        assert ("Clear the box" in dialog.advice.text()) == careful
        dialog.output.setText(str(tmp_path / f"careful {careful}"))
        qtbot.mouseClick(dialog.start_button, Qt.LeftButton)
        qtbot.waitUntil(dialog.start_button.isEnabled, timeout=60000)
        assert (tmp_path / f"careful {careful}" / "take.wav.txt").exists()
        qtbot.keyClick(dialog.careful, Qt.Key_Space)
    assert asked == [None, dialog.sensitivity.value]
    dialog.close()


def test_a_row_opens_for_review_and_saving_updates_the_result(newcomer, qtbot, tmp_path):
    user, out = newcomer, tmp_path / "out"
    (archive := tmp_path / "archive").mkdir()
    shutil.copy(user.path, archive)
    repair_folder(archive, out, sensitivity=50)
    repaired = soundfile.read(out / "take.wav", dtype="float32")[0]
    user.window.commands.batch.trigger()
    dialog = user.window.findChild(BatchDialog)
    dialog.output.setText(str(out))
    qtbot.waitUntil(dialog.report_button.isEnabled)
    dialog.files.setCurrentIndex(dialog.files.model().index(0, 0))
    dialog.review_button.click()
    user.wait()
    assert user.track.path == archive / "take.wav" and user.track.suggestions.listed
    assert np.allclose(user.heard(), repaired, atol=1e-6) and not user.session.modified
    assert not np.array_equal(repaired, user.noisy)
    user.track.switch(list(user.track.regions), False)
    user.window.documents.save()
    user.wait()
    assert np.array_equal(soundfile.read(out / "take.wav", dtype="float32")[0], user.noisy)
    assert (out / "take.wav.txt").read_text() == ""
    user.shell.notices.message.button.click()
    qtbot.waitUntil(lambda: "Corrected" in dialog.files.model().index(0, 1).data())
    dialog.close()
    assert repair_folder(archive, out, sensitivity=90).kept == 1

    user.track.switch(list(user.track.regions), True)
    user.answer = Button.Save
    user.window.close()
    qtbot.waitUntil(user.window.isHidden, timeout=60000)
    assert np.allclose(soundfile.read(out / "take.wav")[0], repaired, atol=1e-6)

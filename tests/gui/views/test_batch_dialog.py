import shutil

from PySide6.QtCore import Qt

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
    assert "cough" in (tmp_path / "archive repaired/take.wav.txt").read_text()

    dialog.output.setText(str(archive))
    dialog.start_button.click()
    qtbot.waitUntil(lambda: "holds the originals" in dialog.message.text())
    dialog.close()

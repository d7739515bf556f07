import shutil

from PySide6.QtCore import Qt

from dsp import repair_folder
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

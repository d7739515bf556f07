from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QInputDialog

from dsp.keywords.freesound_key import stored_key
from dsp.keywords.store import load_keyword, resolve_keyword, teach_from_folder
from dsp.repair.settings import Settings
from gui.models.keywords import notifier
from gui.views.keywords import KeywordField, keyword_actions
from gui.views.keywords.freesound import FreesoundDialog
from gui.views.keywords.manager import KeywordManager
from gui.views.keywords.teaching import FolderDialog, RegionsDialog
from gui.views.shell import dialogs
from tests.freesound_server import KEY, SEARCH, squeak


@pytest.fixture
def field(newcomer, qtbot):
    field = KeywordField(newcomer.shell)
    qtbot.addWidget(field)
    field.edits = []
    field.edited.connect(field.edits.append)
    field.show()
    return field


@pytest.fixture
def clips(tmp_path):
    (tmp_path / "clips").mkdir()
    (tmp_path / "clips" / "one.wav").write_bytes(squeak("WAV"))
    return tmp_path / "clips"


def enter(field, text):
    QTest.keyClicks(field.line, text)
    QTest.keyClick(QApplication.activePopupWidget() or field.line, Qt.Key.Key_Return)


def click(button):
    QTest.mouseClick(button, Qt.MouseButton.LeftButton)


def test_words_complete_and_variants_are_understood(field):
    enter(field, "sne")
    enter(field, ", Coughing, door")
    assert field.edits == [("sneeze",), ("sneeze", "cough", "door-slam")]
    assert not field.warning.isVisible() and field.minimumSizeHint().width() <= 230
    field.set_words(["phone"])
    assert (field.line.text(), len(field.edits)) == ("phone", 2)


def test_an_unknown_word_counts_once_it_is_taught(field, clips, qtbot):
    enter(field, "cough, zither")
    assert field.words() == ("cough",) and "“zither” is not known" in field.warning.text()
    menu = field.learn_button.menu()
    menu.aboutToShow.emit()
    assert [action.isEnabled() for action in menu.actions()] == [True, True, False]
    menu.actions()[1].trigger()
    dialog = field.findChild(FolderDialog)
    dialog.folder.setText(str(clips))
    click(dialog.start_button)
    qtbot.waitUntil(lambda: field.words() == ("cough", "zither"))
    assert not field.warning.isVisible()


def test_teaching_from_painted_regions(user, qtbot):
    action = keyword_actions(user.shell, user.window)[-1]
    assert not action.isEnabled() and "Paint" in action.toolTip()
    user.paint_the_noise()
    action.trigger()
    dialog = user.window.findChild(RegionsDialog)
    assert not dialog.start_button.isEnabled()
    QTest.keyClicks(dialog.name, "zither")
    with qtbot.waitSignal(dialog.taught, timeout=10_000):
        click(dialog.start_button)
    assert load_keyword("zither").origin == "taught"


def test_freesound_keeps_only_a_key_that_worked(newcomer, freesound, qtbot):
    dialog = FreesoundDialog(newcomer.shell, newcomer.window, "zither")
    dialog.open()
    assert not dialog.start_button.isEnabled()
    dialog.name.setFocus()
    QTest.keyClick(dialog.name, Qt.Key.Key_Tab)
    QTest.keyClicks(dialog.focusWidget(), "mistyped")
    click(dialog.start_button)
    qtbot.waitUntil(lambda: "refused" in dialog.message.text())
    assert stored_key() == ""
    dialog.key.setText(KEY)
    freesound.script["/clips/0"] = [(200, b"not sound", {})]
    with qtbot.waitSignal(dialog.taught):
        click(dialog.start_button)
    assert "squeak 0" in dialog.warnings.toPlainText() and stored_key() == KEY


def test_cancel_stops_a_search(newcomer, freesound, qtbot):
    freesound.script[SEARCH] = [freesound.stall]
    dialog = FreesoundDialog(newcomer.shell, newcomer.window, "zither")
    dialog.open()
    dialog.key.setText(KEY)
    click(dialog.start_button)
    qtbot.waitUntil(lambda: bool(freesound.requests))
    with qtbot.waitSignal(notifier().changed):
        click(dialog.close_button)
    assert dialog.start_button.isEnabled() and resolve_keyword("zither") is None


def test_rename_carries_regions_along_and_delete_asks(user, clips, qtbot, monkeypatch):
    teach_from_folder("zither", clips)
    user.paint_the_noise()
    region = replace(user.regions[0], settings=Settings(keywords=("cough", "Zithers")))
    user.track.change({user.track.selected: region}, "Name the noise")
    manager = KeywordManager(user.shell, user.window)
    manager.open()
    manager.select("cough")
    assert manager.credits.toPlainText() and not manager.delete_button.isEnabled()
    manager.select("zither")
    monkeypatch.setattr(QInputDialog, "getText", lambda *_, **__: ("<b>hinge", True))
    click(manager.rename_button)
    qtbot.waitUntil(lambda: "Renamed" in manager.message.text())
    assert user.regions[0].settings["keywords"] == ("cough", "<b>hinge")
    user.answer = dialogs.Button.Yes
    with qtbot.waitSignal(notifier().changed):
        click(manager.delete_button)
    assert "Open regions use it" in user.questions[-1] and resolve_keyword("<b>hinge") is None

import pytest
from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMessageBox, QScrollArea

from dsp.repair.methods import METHODS
from dsp.repair.presets import list_presets
from dsp.repair.settings import Settings
from gui.views.repair.settings.rack import Rack

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def rack(qtbot):
    rack = Rack()
    qtbot.addWidget(rack)
    rack.edits = []
    rack.settings_edited.connect(lambda settings, *_: rack.edits.append(settings))
    rack.show()
    return rack


def answer(action):
    QTimer.singleShot(0, lambda: action(QApplication.activeModalWidget()))


@pytest.mark.parametrize("method", METHODS)
def test_showing_settings_is_not_an_edit(rack, method):
    rack.set_settings(Settings(method, wet=12))
    assert set(rack.form.controls) == {p.name for p in METHODS[method].parameters}
    assert rack.form.controls["wet"].field.text() == "12 %"
    assert rack.edits == []


def test_no_two_methods_have_one_name(rack):
    names = [rack.method.itemText(row) for row in range(rack.method.count())]
    assert len(set(names)) == len(names)


def test_knob_and_method_edit_the_settings(qtbot, rack):
    qtbot.keyClick(rack.form.controls["strength"].dial, Qt.Key.Key_End)
    assert rack.presets.combo.currentIndex() == -1
    qtbot.keyClick(rack.method, Qt.Key.Key_Down)
    strong = Settings(strength=100)
    assert rack.edits == [strong, strong.replace(method=list(METHODS)[1])]


def test_scrolling_the_rack_turns_no_knob_that_passes_by(qtbot, rack):
    rack.set_settings(Settings("kam"))
    rack.form.fold.button.setChecked(True)
    rack.resize(250, 220)
    qtbot.wait(10)
    rack.findChild(QScrollArea).verticalScrollBar().setValue(0)
    dial = rack.form.controls["wet"].dial
    start = dial.mapTo(rack, dial.rect().center())
    pointer = QPoint(start.x(), rack.advice.mapTo(rack, rack.advice.rect().center()).y())
    for _ in range(20):
        QTest.wheelEvent(rack.windowHandle(), pointer, QPoint(0, -30))
    assert dial.mapTo(rack, dial.rect().center()).y() < pointer.y()
    assert rack.edits == []


def test_choosing_a_preset_applies_it(qtbot, rack):
    qtbot.keyClick(rack.presets.combo, Qt.Key.Key_Down)
    assert rack.edits == [list_presets()[rack.presets.combo.currentText()].settings]
    assert not rack.presets.delete_button.isEnabled()


def test_own_presets_are_saved_and_deleted(qtbot, rack):
    rack.set_settings(Settings(strength=13))
    answer(lambda dialog: (dialog.setTextValue(" <b>Hall</b> "), dialog.accept()))
    qtbot.mouseClick(rack.presets.save_button, LEFT)
    assert list_presets()["<b>Hall</b>"].settings == Settings(strength=13)
    assert rack.presets.combo.currentText() == "<b>Hall</b>"
    answer(lambda box: box.button(QMessageBox.StandardButton.Yes).click())
    qtbot.mouseClick(rack.presets.delete_button, LEFT)
    assert "<b>Hall</b>" not in list_presets()


def test_a_damaged_presets_file_is_named_and_the_rack_still_opens(qtbot, private_home):
    (private_home / "presets.json").write_text("{")
    rack = Rack()
    qtbot.addWidget(rack)
    assert "presets.json" in rack.presets.combo.toolTip()


def test_bypass_reports_clicks_only(qtbot, rack):
    toggles = []
    rack.bypass_toggled.connect(toggles.append)
    rack.set_bypassed(True)
    qtbot.mouseClick(rack.bypass, LEFT)
    assert toggles == [False]

import pytest
from PySide6.QtCore import Qt

from gui.widgets.meter import Meter


def test_levels_are_decibels_that_fall_and_clipping_stays_lit_until_clicked(qtbot):
    meter = Meter()
    qtbot.addWidget(meter)
    meter.show()
    meter.set_levels([0.1, 1.0])
    assert meter.levels_db == pytest.approx([-20, 0]) and not meter.clipped
    meter.set_levels([1.2, 0.0])
    qtbot.waitUntil(lambda: max(meter.levels_db) < -3)
    assert meter.clipped
    qtbot.mouseClick(meter, Qt.MouseButton.LeftButton)
    assert not meter.clipped

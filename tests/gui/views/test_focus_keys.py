"""The control that has the focus owns its keys, although the window has shortcuts for them."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QCheckBox

from dsp.parameters import Parameter
from gui.widgets.knob import Knob


def shown(user, widget):
    user.shell.transport.parts.addWidget(widget)
    widget.show()
    return widget


@pytest.mark.parametrize(("typed", "value"), [("-15", -15), ("+6", 6), ("-0,5", -0.5)])
def test_a_signed_number_reaches_a_knob(user, typed, value):
    knob = shown(user, Knob(Parameter("level", "Level", -24, 12, 0, "dB", "")))
    user.press("+")
    view = user.track.timeline.view
    knob.setFocus()
    for letter in typed + "\r":
        QTest.keyClick(user.window.focusWidget(), letter)
    assert (knob.value, user.track.timeline.view) == (value, view)


@pytest.mark.parametrize("key", ["Space", "Return"])
def test_a_box_is_ticked_by_keyboard_but_space_plays_after_a_click(user, key):
    box, plays = shown(user, QCheckBox("Option")), []
    user.shell.transport.play_action.triggered.connect(lambda: plays.append(1))
    box.setFocus(Qt.FocusReason.TabFocusReason)
    user.press(key)
    user.qtbot.waitUntil(box.isChecked)
    assert not plays
    QTest.mouseClick(box, Qt.MouseButton.LeftButton)
    user.press("Space")
    assert plays and not box.isChecked()


def test_the_arrows_stay_with_an_open_menu(user):
    user.press("+")
    view, bar = user.track.timeline.view, user.window.menuBar()
    bar.setActiveAction(bar.actions()[0])
    user.press("Right")
    assert user.track.timeline.view == view
    bar.setActiveAction(None)

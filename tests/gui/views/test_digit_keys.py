from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QApplication

from gui.views.window.digit_keys import TOP_ROW

CONTROL, PLAIN = Qt.KeyboardModifier.ControlModifier, Qt.KeyboardModifier.NoModifier


def press(user, digit, text, modifiers=PLAIN):
    """Press the key in the place of `digit`, which types `text`. True if it is kept from Qt."""
    code, widget = TOP_ROW[digit - 1], user.window.focusWidget()
    asked, pressed = (
        QKeyEvent(kind, ord(text.upper()), modifiers, code, code, 0, text)
        for kind in (QEvent.Type.ShortcutOverride, QEvent.Type.KeyPress)
    )
    QApplication.sendEvent(widget, asked)
    if asked.isAccepted():
        QApplication.sendEvent(widget, pressed)
    return asked.isAccepted()


def test_the_top_row_acts_as_digits_where_those_are_shortcuts(user):
    timeline = user.track.timeline
    timeline.show_times(1, 2)
    assert press(user, 0, "à") and timeline.view.span_s == user.track.duration_s
    assert not press(user, 6, "-")  # A French keyboard still zooms out with it in Repair.
    assert press(user, 2, "ě", CONTROL) and user.window.workspace.title == "Compare"
    assert press(user, 1, "&", CONTROL) and user.window.workspace.title == "Repair"


def test_a_text_field_gets_the_letter(user):
    user.press("Ctrl+G")
    field = user.window.focusWidget()
    press(user, 0, "à")
    assert "à" in field.text()

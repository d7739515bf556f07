import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QAccessible, QShortcut, QWheelEvent
from PySide6.QtWidgets import QApplication

from dsp.parameters import Choice, Parameter
from gui.widgets.knob import Knob
from gui.widgets.parameter_form import ParameterForm

LEFT = Qt.MouseButton.LeftButton
STRENGTH = Parameter("strength", "Strength", 0, 100, 50, "%", "How much.")
WINDOW = Parameter("window_ms", "Window", 10, 1000, 100, "ms", "How long.", logarithmic=True)
COUNT = Parameter("k", "Count", 0, 8, 2, "", "How many.", whole=True, low_means="auto")


@pytest.fixture
def make(qtbot):
    def make(parameter):
        knob, edits = Knob(parameter), []
        knob.edited.connect(lambda value, gesture: edits.append((value, gesture)))
        qtbot.addWidget(knob)
        with qtbot.waitActive(knob):
            knob.show()
        knob.setFocus()
        return knob, edits

    return make


def drag(qtbot, knob, *heights):
    qtbot.mousePress(knob.dial, LEFT, pos=QPoint(20, 20))
    for height in heights:
        qtbot.mouseMove(knob.dial, QPoint(20, 20 - height))
    qtbot.mouseRelease(knob.dial, LEFT, pos=QPoint(20, 20 - heights[-1]))


def scroll(knob, delta):
    event = QWheelEvent(
        *(QPointF(), QPointF(), QPoint(), QPoint(0, delta), Qt.MouseButton.NoButton),
        *(Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase, False),
    )
    QApplication.sendEvent(knob.dial, event)


def test_a_drag_is_one_gesture_and_a_double_click_resets(qtbot, make):
    knob, edits = make(STRENGTH)
    drag(qtbot, knob, 18, 36)
    drag(qtbot, knob, -500)
    qtbot.mouseDClick(knob.dial, LEFT)
    values, gestures = zip(*edits, strict=True)
    assert values == (60, 70, 0, 50)
    assert gestures[0] == gestures[1] and len(set(gestures)) == 3


def test_a_logarithmic_knob_turns_through_ratios(qtbot, make):
    knob, _ = make(WINDOW)
    assert knob.fraction == pytest.approx(0.5)
    drag(qtbot, knob, -45)
    assert knob.value == 32


def test_the_wheel_adds_up_a_trackpads_small_steps(make):
    knob, edits = make(STRENGTH)
    for delta in (120, 40, 40, 40):
        scroll(knob, delta)
    assert [value for value, _ in edits] == [51, 52]
    assert edits[0][1] == edits[1][1]


def test_keys_turn_it_even_where_the_window_uses_them(qtbot, make):
    knob, edits = make(COUNT)
    QShortcut(Qt.Key.Key_Home, knob)
    for key in (Qt.Key.Key_Up, Qt.Key.Key_End, Qt.Key.Key_Left, Qt.Key.Key_Home):
        qtbot.keyClick(knob.dial, key)
    assert [value for value, _ in edits] == [3, 8, 7, 0]
    assert knob.field.text() == "auto"


@pytest.mark.parametrize(
    ("typed", "value"), [("72", 72), ("7,5 %", 7.5), ("900", 100), ("1x", 50), ("1e999", 50)]
)
def test_typing_on_a_knob_enters_a_value(qtbot, make, typed, value):
    knob, _ = make(STRENGTH)
    qtbot.keyClicks(knob.dial, typed[0])
    qtbot.keyClicks(knob.field, typed[1:])
    qtbot.keyClick(knob.field, Qt.Key.Key_Return)
    assert (knob.value, knob.field.text()) == (value, f"{value} %")
    assert knob.dial.hasFocus()


def test_escape_and_set_value_edit_nothing(qtbot, make):
    knob, edits = make(STRENGTH)
    knob.set_value(12.34)
    qtbot.keyClicks(knob.dial, "9")
    qtbot.keyClick(knob.field, Qt.Key.Key_Escape)
    assert (edits, knob.field.text()) == ([], "12.34 %")


def test_a_screen_reader_can_name_and_turn_it(make):
    knob, _ = make(STRENGTH)
    interface = QAccessible.queryAccessibleInterface(knob.dial)
    assert interface.text(QAccessible.Text.Name) == "Strength"
    interface.valueInterface().setCurrentValue(knob.dial.maximum())
    assert knob.value == 100


def test_a_form_folds_advanced_controls_away(qtbot):
    form = ParameterForm()
    qtbot.addWidget(form)
    form.set_parameters([STRENGTH, Choice("mask", "Mask", ("soft", "hard"), "soft", "", True)])
    form.show()
    assert form.controls["strength"].isVisible() and not form.controls["mask"].isVisible()
    qtbot.mouseClick(form.fold.button, LEFT)
    assert form.controls["mask"].isVisible()
    with qtbot.waitSignal(form.edited) as edit:
        qtbot.keyClick(form.controls["mask"], Qt.Key.Key_Down)
    assert edit.args[:2] == ["mask", "hard"]

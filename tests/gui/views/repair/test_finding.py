"""Going through suggestions. A scripted detector makes the order and the counts known."""

import shutil
import threading

import numpy as np
import pytest
from PySide6.QtCore import Qt

from dsp.detection import SENSITIVITY, Finding
from dsp.errors import StillroomError
from gui.models.track import suggestions

LEFT = Qt.MouseButton.LeftButton
SURE, LIKELY = Finding(3.0, 3.3, 0.99, "cough"), Finding(1.0, 1.2, 0.8, "")
FAINT = Finding(5.0, 5.2, 0.3, "")


class Script:
    def __init__(self):
        self.searches, self.go, self.known = [], threading.Event(), [SURE, LIKELY]
        self.go.set()

    def analyse(self, audio, keywords, progress):
        self.searches.append(keywords)
        while not self.go.wait(0.01):
            progress(0.5)
        return self

    def findings(self, sensitivity):
        return self.known + [FAINT] * (sensitivity == SENSITIVITY.high)


@pytest.fixture
def script(monkeypatch):
    script = Script()
    monkeypatch.setattr(suggestions, "analyse", script.analyse)
    return script


def find(user):
    user.qtbot.mouseClick(user.repair.find_panel.button, LEFT)
    found = user.track.suggestions
    user.qtbot.waitUntil(lambda: not found.searching, timeout=60_000)
    return found


def test_the_real_detector_leads_to_a_repair(user):
    found = find(user)
    assert found.current.start_s < 3.05 < 3.2 < found.current.end_s
    user.press("A")
    user.wait()
    assert np.sum((user.heard() - user.clean) ** 2) < np.sum((user.noisy - user.clean) ** 2) / 4


def test_stepping_accepting_and_rejecting_can_be_undone(user, script):
    user.qtbot.keyClicks(user.repair.find_panel.field.line, "Coughing")
    assert not user.repair.find_panel.field.completer.popup().isVisible()  # it would cover Find
    user.qtbot.keyClick(user.repair.rack.form.controls["strength"].dial, Qt.Key.Key_End)
    user.window.activateWindow()
    found = find(user)
    assert script.searches == [("cough",)]
    assert user.repair.find_panel.status.text().startswith("1 of 2: Cough at 0:03.0")
    user.repair.finding.next.trigger()
    assert found.current == LIKELY
    user.repair.finding.reject.trigger()
    user.repair.finding.accept.trigger()
    (region,) = user.regions
    assert (region.name, region.bounds[:2], region.settings["strength"]) == ("Cough", (3, 3.3), 100)
    assert find(user).offered == []
    user.session.undo.undo()
    assert (user.regions, found.offered) == ([], [SURE])
    user.session.undo.undo()
    assert (found.offered, found.current) == ([SURE, LIKELY], LIKELY)


def test_every_step_has_a_key(user, script, monkeypatch):
    played = []
    monkeypatch.setattr(user.shell.player, "play_range", lambda *span, audio: played.append(span))
    found = find(user)
    user.press("N")
    assert found.current == LIKELY
    user.press("Shift+N")
    user.press("S")
    assert played == [(2.0, 3.8)]
    user.press("X")
    assert found.offered == [LIKELY]
    user.press("Ctrl+Z")
    user.press("Shift+A")
    assert [region.bounds.start_s for region in user.regions] == [1.0, 3.0]
    user.press("Ctrl+Z")
    assert (user.regions, found.offered) == ([], [SURE, LIKELY])


def test_sensitivity_answers_without_another_search(user, script):
    user.paint_the_noise()
    found = find(user)
    assert found.offered == [LIKELY]
    user.qtbot.keyClick(user.repair.find_panel.sensitivity.dial, Qt.Key.Key_End)
    user.qtbot.waitUntil(lambda: found.offered == [LIKELY, FAINT])
    assert len(script.searches) == 1


def test_suggestions_stay_with_their_track(user, script):
    first = user.track
    find(user)
    user.open(shutil.copy(user.path, user.path.with_name("other.wav")))
    assert not user.repair.finding.accept.isEnabled()
    assert user.repair.marks.entries == []
    user.session.set_current(first)
    assert user.repair.finding.accept.isEnabled()


def test_a_search_shows_progress_and_can_be_cancelled(user, script):
    script.go.clear()
    panel = user.repair.find_panel
    user.press("Ctrl+F")
    user.qtbot.waitUntil(lambda: panel.bar.value() == 50)
    user.qtbot.mouseClick(panel.button, LEFT)
    assert (panel.button.text(), user.track.suggestions.searching) == ("Find", False)


def test_no_result_and_a_failure_are_explained(user, script, monkeypatch):
    script.known = []
    find(user)
    assert "Nothing found. Try more Sensitivity" in user.repair.find_panel.status.text()

    def refuse(audio, keywords, progress):
        raise StillroomError("Too short.")

    monkeypatch.setattr(suggestions, "analyse", refuse)
    find(user)
    assert user.repair.find_panel.status.text() == "Too short."


def test_an_unknown_word_is_not_silently_dropped(user, script):
    user.qtbot.keyClicks(user.repair.find_panel.field.line, "zither")
    find(user)
    assert script.searches == []
    assert "zither" in user.shell.notices.text

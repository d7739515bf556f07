"""Searching for noises."""

import shutil

import numpy as np
from PySide6.QtCore import Qt

from dsp.errors import StillroomError
from dsp.project.review import State
from gui.models.track import suggestions

LEFT = Qt.MouseButton.LeftButton


def find(user):
    user.qtbot.mouseClick(user.repair.find_panel.button, LEFT)
    user.qtbot.waitUntil(lambda: not user.track.suggestions.searching, timeout=60_000)


def offered(user):
    return [row.suggestion.finding for row in user.repair.review.shown if row.state == State.OPEN]


def current(user):
    return user.repair.review.current.suggestion.finding


def test_the_real_detector_leads_to_a_repair(user):
    find(user)
    assert current(user).start_s < 3.05 < 3.2 < current(user).end_s
    user.press("A")
    user.wait()
    assert np.sum((user.heard() - user.clean) ** 2) < np.sum((user.noisy - user.clean) ** 2) / 4


def test_stepping_accepting_and_rejecting_can_be_undone(user, script):
    user.qtbot.keyClicks(user.repair.find_panel.field.line, "Coughing")
    assert not user.repair.find_panel.field.completer.popup().isVisible()  # it would cover Find
    user.qtbot.keyClick(user.repair.rack.form.controls["strength"].dial, Qt.Key.Key_End)
    user.window.activateWindow()
    find(user)
    assert script.searches == [("cough",)]
    assert user.repair.find_panel.status.text().startswith("1 of 2: Cough at 0:03.0")
    user.repair.reviewing.next.trigger()
    assert current(user) == script.LIKELY
    user.repair.reviewing.reject.trigger()
    user.repair.reviewing.accept.trigger()
    (region,) = user.regions
    assert (region.name, region.bounds[:2], region.settings["strength"]) == (
        "Cough",
        (2.95, 3.3),
        100,
    )
    find(user)
    assert offered(user) == []
    user.session.undo.undo()
    assert (user.regions, offered(user)) == ([], [script.SURE])
    user.session.undo.undo()
    assert (offered(user), current(user)) == ([script.SURE, script.LIKELY], script.LIKELY)


def test_every_step_has_a_key(user, script, played):
    find(user)
    user.press("N")
    assert current(user) == script.LIKELY
    user.press("Shift+N")
    user.qtbot.waitUntil(lambda: not user.repair.reviewing.previews.busy, timeout=60_000)
    played.clear()
    user.press("S")
    assert [span for span, _ in played] == [(2.95 - 1, 3.8)]
    user.press("X")
    assert offered(user) == [script.LIKELY]
    user.press("Ctrl+Z")
    user.press("Shift+A")
    assert [region.bounds.start_s for region in user.regions] == [1.0, 2.95]
    user.press("Ctrl+Z")
    assert (user.regions, offered(user)) == ([], [script.SURE, script.LIKELY])


def test_sensitivity_answers_without_another_search(user, script):
    user.paint_the_noise()
    find(user)
    assert offered(user) == [script.LIKELY]
    user.qtbot.keyClick(user.repair.find_panel.sensitivity.dial, Qt.Key.Key_End)
    user.qtbot.waitUntil(lambda: offered(user) == [script.LIKELY, script.FAINT])
    assert len(script.searches) == 1


def test_suggestions_stay_with_their_track(user, script):
    first = user.track
    find(user)
    user.open(shutil.copy(user.path, user.path.with_name("other.wav")))
    assert not user.repair.reviewing.accept.isEnabled()
    assert user.repair.marks.entries == []
    user.press("N")
    assert user.track is first and user.repair.reviewing.accept.isEnabled()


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

    def refuse(audio, **_):
        raise StillroomError("Too short.")

    monkeypatch.setattr(suggestions, "analyse", refuse)
    find(user)
    assert user.repair.find_panel.status.text() == "Too short."


def test_an_unknown_word_is_not_silently_dropped(user, script):
    user.qtbot.keyClicks(user.repair.find_panel.field.line, "zither")
    find(user)
    assert script.searches == []
    assert "zither" in user.shell.notices.text

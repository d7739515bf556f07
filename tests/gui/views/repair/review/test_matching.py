"""Find similar, on a piece in which the same squeak comes at known times."""

import subprocess
import sys
import threading

import numpy as np
import pytest
import soundfile
from PySide6.QtCore import Qt

from dsp.detection import Finding
from dsp.errors import StillroomError
from gui.models.repair import matches

LEFT = Qt.MouseButton.LeftButton
RATE = 16000


def with_squeaks(user, name, times_s):
    times = np.arange(RATE // 5) / RATE
    squeak = 0.2 * np.hanning(len(times)) * np.sin(2 * np.pi * (2500 * times + 2000 * times**2))
    sound = user.clean + np.random.default_rng(len(times_s)).normal(0, 0.002, user.clean.shape)
    for time_s in times_s:
        sound[round(time_s * RATE) :][: len(squeak)] += squeak[:, None]
    soundfile.write(path := user.path.with_name(name), sound, RATE, "FLOAT")
    user.open(path)
    return user.track


@pytest.fixture
def painter(newcomer):
    """A user who has brushed over the first of three squeaks and opened the tab."""
    with_squeaks(newcomer, "first.wav", [1.0, 2.7, 4.4])
    newcomer.drag((1.02, 2550), (1.1, 2900), (1.18, 3250))
    newcomer.qtbot.mouseClick(newcomer.repair.search_tabs.switch.buttons["Similar"], LEFT)
    return newcomer


def find(user):
    user.qtbot.mouseClick(user.repair.similar_panel.button, LEFT)
    user.qtbot.waitUntil(lambda: not user.repair.matching.matches.searching, timeout=60_000)
    user.qtbot.wait(1)
    return user.repair.review


def click_row(user, row, held=Qt.KeyboardModifier.NoModifier):
    tree = user.repair.review_panel.tree
    at = tree.visualRect(tree.rows.index(row, 0)).center()
    user.qtbot.mouseClick(tree.viewport(), LEFT, held, at)


def test_one_squeak_painted_finds_its_siblings_and_one_undo_takes_them_back(painter):
    found = find(painter)
    assert list(found.marked_in(painter.track)) == found.shown[:2] != found.shown
    assert "Matches" in dict(painter.repair.marks.entries)
    painter.press(",")
    painter.qtbot.keyClick(painter.repair.rack.form.controls["strength"].dial, Qt.Key.Key_End)
    (model,) = painter.regions
    assert model.settings["strength"] == 100
    assert not painter.repair.reviewing.accept_all.isEnabled()
    click_row(painter, 0)
    click_row(painter, 1, Qt.KeyboardModifier.ShiftModifier)
    painter.press("A")
    assert len(painter.regions) == 3
    for region, later_s in zip(painter.regions[1:], (1.7, 3.4), strict=True):
        moved = np.array(region.shapes[0].points) - model.shapes[0].points
        assert moved == pytest.approx(np.tile([later_s, 0], (len(moved), 1)), abs=0.03)
        assert region.settings == model.settings
    assert painter.repair.review_panel.tree.rows.index(0, 0).data().endswith("Accepted")
    painter.press("Ctrl+Z")
    assert (painter.regions, {row.state for row in found.shown}) == ([model], {"To review"})
    painter.press("Esc")
    before = found.shown
    painter.qtbot.keyClick(painter.repair.similar_panel.feature, Qt.Key.Key_Down)
    assert find(painter).shown != before  # with no region selected, it looks for the same one


def test_matches_in_other_tracks_are_heard_visited_and_repaired(painter, played):
    first, second = painter.track, with_squeaks(painter, "second.wav", [3.3])
    painter.session.set_current(first)
    painter.qtbot.keyClick(painter.repair.similar_panel.scope, Qt.Key.Key_Down)
    found = find(painter)
    click_row(painter, [each.track for each in found.shown[:3]].index(second))
    assert painter.track is second
    painter.press("S")
    painter.qtbot.waitUntil(lambda: bool(played), timeout=60_000)
    (start_s, end_s), heard = played[-1]
    assert 2.0 < start_s < 3.3 < 3.5 < end_s < 4.2
    before, after = (
        np.sum((each - painter.clean)[round(3.3 * RATE) : round(3.5 * RATE)] ** 2)
        for each in (second.audio.read(0, len(heard)), heard)
    )
    assert after < before / 4
    click_row(painter, 0)
    click_row(painter, 2, Qt.KeyboardModifier.ShiftModifier)
    painter.press("A")
    assert (len(first.regions), len(second.regions)) == (3, 1)
    painter.press("Ctrl+Z")
    assert (len(first.regions), len(second.regions)) == (1, 0)
    painter.session.remove(second)
    assert {each.track for each in found.shown} == {first}
    painter.session.clear()
    assert (found.every, found.current, painter.repair.matching.matches.like) == ([], None, "")


def test_findings_and_matches_share_a_list_and_a_project(painter, script, tmp_path):
    script.known = [Finding(2.7, 2.9, 0.9, kind="squeak"), script.FAINT]
    painter.press("Ctrl+F")
    painter.qtbot.waitUntil(lambda: bool(painter.repair.review.current))
    painter.press(",")
    painter.press("Ctrl+Shift+F")
    found = painter.repair.review
    painter.qtbot.waitUntil(lambda: not painter.repair.matching.matches.searching, timeout=60_000)
    assert {row.title for row in found.shown} == {"Like Region 1"}
    painter.qtbot.keyClick(painter.repair.rack.form.controls["strength"].dial, Qt.Key.Key_End)
    painter.session.save(tmp_path / "p.stillroom")
    painter.press("Ctrl+Shift+W")
    painter.open(tmp_path / "p.stillroom")
    assert [row.title for row in found.shown[:3]] == ["Squeak", "Noise", "Like Region 1"]
    click_row(painter, 2)
    painter.press("A")
    painter.press("A")
    model, *accepted = painter.regions
    assert [region.settings["strength"] for region in painter.regions] == [50, 100, 100]
    assert {len(region.shapes[0].points) for region in accepted} == {len(model.shapes[0].points)}
    assert found.shown[0].state == "Painted"


def test_choices_reach_a_search_that_shows_progress_and_can_be_cancelled(painter, monkeypatch):
    asked, never = {}, threading.Event()

    def search(*_, progress, **options):
        asked.update(options)
        while not never.wait(0.01):
            progress(0.5)

    monkeypatch.setattr(matches, "find_similar", search)
    panel = painter.repair.similar_panel
    for box in (panel.feature, panel.feature, panel.distance):
        painter.qtbot.keyClick(box, Qt.Key.Key_Down)
    painter.qtbot.mouseClick(panel.button, LEFT)
    painter.qtbot.waitUntil(lambda: panel.bar.value() == 50)
    assert (asked["feature"], asked["distance"]) == ("distribution", "euclidean")
    assert "Degree distribution" in panel.feature.toolTip()
    assert 1500 < asked["low_hz"] < 2550 < 3250 < asked["high_hz"] < 5000
    painter.qtbot.mouseClick(panel.button, LEFT)
    assert (panel.button.text(), painter.repair.matching.matches.searching) == ("Find", False)


def test_a_failure_and_a_missing_selection_are_explained(painter, monkeypatch):
    def refuse(*_, **__):
        raise StillroomError("Too short.")

    monkeypatch.setattr(matches, "find_similar", refuse)
    panel = painter.repair.similar_panel
    find(painter)
    assert panel.status.text() == "Too short."
    painter.press("Esc")
    assert (panel.button.isEnabled(), panel.button.toolTip()) == (False, "Select a region first")


def test_the_search_does_not_slow_the_launch():
    code = "import sys, gui.views.repair.workspace; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0

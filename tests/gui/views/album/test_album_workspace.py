"""From a recording to tagged tracks, by the gestures and keys of the Album workspace."""

import mutagen
import numpy as np
import pytest
import soundfile
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QDialog, QTabBar
from pytest import approx

from dsp import Label
from gui.views.album import piece_actions
from gui.views.shell import dialogs
from stillroom.cli import main

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def page(user):
    """The workspace, with pieces from 0.5 to 2.5 s and from 3 to 5.5 s."""
    user.press("Ctrl+5")
    for span_s in ((3.0, 5.5), (0.5, 2.5)):
        user.track.timeline.select(span_s)
        user.press("A")
    return user.window.workspace


def spans(page):
    return np.array([(piece.start_s, piece.end_s) for piece in page.pieces.all])


def place(page, time_s, y=60):
    return QPoint(round(page.lane.x_of(time_s)), y)


def drag(page, start, end):
    QTest.mousePress(page.lane, LEFT, pos=start)
    QTest.mouseMove(page.lane, end)
    page.lane.repaint()
    QTest.mouseRelease(page.lane, LEFT, pos=end)


def heard(user, page):
    user.qtbot.waitUntil(lambda: page.mastering.levels is not None, timeout=60_000)
    sound = user.shell.player.sources["Album"]
    return sound.read(0, sound.length)


def test_the_tab_is_there_only_while_pieces_are_in_use(user):
    tabs = user.window.findChild(QTabBar)
    assert not tabs.isTabVisible(4)
    user.press("Ctrl+5")
    user.track.timeline.select((1, 2))
    user.press("A")
    user.press("Ctrl+1")
    assert tabs.isTabVisible(4) and tabs.tabRect(0).left() == 0 and user.session.modified
    assert "Pieces" in user.repair.marks.accessibleDescription()
    user.press("Ctrl+Z")
    assert not tabs.isTabVisible(4) and not user.session.modified


def test_ends_and_fades_are_dragged_in_one_undo_step_each(user, page):
    drag(page, place(page, 0.5), place(page, 1))
    drag(page, page.lane.handle(1, "fade_out_s").toPoint(), place(page, 4.5))
    assert spans(page) == approx(np.array([(1, 2.5), (3, 5.5)]), abs=0.02)
    assert page.pieces.all[1].fade_out_s == approx(1, abs=0.02)
    drag(page, place(page, 5.5), place(page, 0))
    assert spans(page)[1] == approx((3, 3.1))
    for _ in range(3):
        user.press("Ctrl+Z")
    assert spans(page).tolist() == [[0.5, 2.5], [3, 5.5]]


def test_a_split_sounds_the_same_and_its_boundary_moves_as_one(user, page):
    before = heard(user, page)
    QTest.mouseClick(page.lane, LEFT, pos=place(page, 4))
    user.press("S")
    drag(page, place(page, 4), place(page, 4.5))
    assert spans(page)[1, 1] == spans(page)[2, 0] == approx(4.5, abs=0.02)
    assert np.array_equal(heard(user, page), before)
    page.pieces.select(1)
    user.press("M")
    assert spans(page).tolist() == [[0.5, 2.5], [3, 5.5]]


def test_the_playhead_stays_on_the_recording_whichever_is_heard(user, page):
    player, timeline = user.shell.player, user.track.timeline
    user.press("Alt+Down")
    QTest.mouseClick(page.lane, LEFT, pos=place(page, 1))
    assert (player.selected, player.position_s) == ("Album", approx(5, abs=0.02))
    user.press("Ctrl+Z")
    assert (player.position_s, timeline.playhead_s) == approx((0.5, 1), abs=0.02)
    QTest.mouseClick(page.lane, LEFT, pos=place(page, 2.75))
    assert (player.selected, timeline.playhead_s) == ("Recording", approx(2.75, abs=0.02))
    user.press("Ctrl+1")
    assert (player.time_map, player.position_s) == (None, approx(2.75, abs=0.02))


def test_what_is_heard_is_exported_saved_and_given_by_the_command(user, page, tmp_path):
    user.press("Ctrl+1")
    user.paint_the_noise()
    user.press("Ctrl+5")
    user.wait()
    user.track.timeline.select((4, 4.5))
    user.press("X")
    page.pieces.select(0)
    user.press("F2")
    QTest.keyClicks(user.window.focusWidget(), "<b>Kyrie")
    user.press("Return")
    user.qtbot.waitUntil(lambda: page.pieces.all[0].name == "<b>Kyrie")
    page.rack.knobs["gap_s"].enter(0.5)
    page.rack.has_target.click()
    page.rack.target.enter(-30)
    samples = heard(user, page)
    assert len(samples) == 4.5 * 16000 and page.mastering.levels.album.lufs == approx(-30)

    def export():
        user.window.export_button.click()
        dialog = user.window.findChildren(QDialog)[-1]
        dialog.tags["ALBUM"].setText("Vespers")
        dialog.formats["flac"].setChecked(True)
        dialog.bit_depth.setCurrentIndex(3)
        dialog.start.click()
        user.wait()
        return dialog

    export()
    folder = tmp_path / "take album"
    assert "Exported 2 pieces" in user.shell.notices.text
    files = sorted(folder.glob("*.wav"))
    assert np.array_equal(
        np.vstack([soundfile.read(p, dtype="float32")[0] for p in files]), samples
    )
    tagged = mutagen.File(folder / "01 -b-Kyrie.flac")
    assert (tagged["title"], tagged["album"]) == (["<b>Kyrie"], ["Vespers"])
    user.answer = dialogs.Button.No
    export().reject()
    assert "4 files" in user.questions[-1]

    album = page.pieces.album
    user.session.save(project := tmp_path / "p.stillroom")
    assert main(["export", str(project), "-o", str(tmp_path / "again")]) == 0
    for path in folder.iterdir():
        assert path.read_bytes() == (tmp_path / "again" / path.name).read_bytes()
    user.session.clear()
    user.open(project)
    assert page.pieces.album == album and np.array_equal(heard(user, page), samples)


def test_an_edit_that_cannot_be_made_says_why(user, page):
    user.track.timeline.select((0, 2.9))
    user.press("X")
    assert "leave nothing" in user.shell.notices.text and len(page.pieces.all) == 2


def test_markers_become_pieces_that_run_on(user, page):
    user.shell.player.select("Recording")
    for time_s in (0, 2):
        user.shell.player.seek(time_s)
        user.press("Q")
    page.commands.from_markers.trigger()
    assert spans(page).tolist() == [[0, 2], [2, 6]]
    assert np.array_equal(heard(user, page)[999:-9000], user.noisy[999:-9000])


def test_any_run_of_edits_can_be_played_and_undone(user, page):
    random, before, steps = np.random.default_rng(0), page.pieces.album, user.session.undo.index()
    keys = ["A", "A", "S", "S", "M", "X", "Shift+X", "[", "]", "Alt+Up", "Alt+Down", "Del", "B"]
    for _ in range(150):
        times_s = random.uniform(0, 6, 2)
        QTest.mouseClick(page.lane, LEFT, pos=place(page, times_s[0]))
        if random.random() < 0.4:
            drag(page, place(page, times_s[0]), place(page, times_s[1]))
        elif page.pieces.all and random.random() < 0.3:
            drag(page, place(page, page.pieces.all[-1].start_s), place(page, times_s[1]))
        user.press(keys[random.integers(len(keys))])
        if sound := page.mastering.sound:
            pieces = page.pieces.all
            length_s = sum(each.length_s + each.gap_s for each in pieces) - pieces[-1].gap_s
            assert len(sound.read(0, sound.length)) / 16000 == approx(length_s, abs=0.01)
        assert not page.mastering.problem
    assert user.session.undo.index() > steps + 40
    user.session.undo.setIndex(steps)
    assert page.pieces.album == before


def test_one_click_turns_the_sections_into_pieces_with_or_without_applause(user, monkeypatch):
    sections = [Label(0, 1, "talk"), Label(2, 4, "music"), Label(4, 5.5, "applause")]
    monkeypatch.setattr(piece_actions, "find_sections", lambda audio, progress: sections)
    user.window.cut_up.trigger()
    user.wait()
    page = user.window.workspace
    assert spans(page).tolist() == [[1.5, 4]] and user.shell.player.selected == "Album"
    page.commands.applause.trigger()
    assert spans(page).tolist() == [[1.5, 5.5]]
    user.press("Ctrl+Z")
    assert spans(page).tolist() == [[1.5, 4]] and not page.commands.applause.isChecked()
    sections.pop(1)
    user.press("Ctrl+F")
    user.wait()
    assert "No music was found" in user.shell.notices.text and len(page.pieces.all) == 1

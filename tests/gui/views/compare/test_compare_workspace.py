"""Two takes of one tune, the second a quarter slower and half as loud, in the real window."""

import json

import numpy as np
import pytest
import soundfile
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QTabBar

from dsp.audio.labels.files import read_labels
from dsp.audio.listening.mixer import Mixer
from gui.models.compare.alignment_settings import AlignmentSettings
from tests.gui.views.compare.material import (
    LEFT,
    RATE,
    RIGHT,
    SLOWER,
    drag,
    point,
    settle,
    show,
    tune,
)


def test_aligning_waits_for_the_workspace_and_can_be_cancelled(takes):
    aligned = takes.window.workspaces[1].aligned
    assert aligned.aligning is None
    takes.window.findChild(QTabBar).setCurrentIndex(1)
    stop = takes.window.workspace.panel.stop
    stop.click()
    assert aligned.aligning is None and aligned.takes[1].alignment is None
    takes.press("Ctrl+E")
    assert "not aligned yet" in takes.shell.notices.text
    stop.click()
    settle(takes)
    assert aligned.takes[1].alignment.to_b(8.0) == pytest.approx(10.0, abs=0.05)


def test_a_number_key_crosses_to_the_same_moment_at_the_same_loudness(takes, compare):
    player = takes.shell.player
    QTest.mouseClick(compare.stack, LEFT, pos=point(compare, 0, 8.0))
    compare.panel.matching.click()
    levels = [np.std(sound.read(0, sound.length)) for sound in player.sources.values()]
    assert levels[0] == pytest.approx(levels[1], rel=0.15)
    mixer = Mixer(RATE, 1)
    mixer.set_audio(player.sources[player.selected])
    mixer.play(8.0)
    before = mixer.render(RATE // 5)
    player._edited.connect(lambda run, edit: edit(mixer))
    takes.press("2")
    assert player.position_s == pytest.approx(10.0, abs=0.07)
    assert mixer.position_s == pytest.approx(8.2 * SLOWER, abs=0.07)
    steps = np.abs(np.diff(np.concatenate([before, mixer.render(RATE // 20)])[:, 0]))
    assert steps[len(before) - 1 :].max() <= steps[: len(before) - 1].max()  # no click


def test_pins_are_dragged_undone_saved_and_removed(takes, compare, tmp_path):
    def pins():
        return AlignmentSettings(takes.session).pins(*takes.session.tracks)

    drag(compare, point(compare, 1, 11.0), point(compare, 0, 8.0))
    (pin,) = pins()
    assert pin == pytest.approx((8.0, 11.0), abs=0.03) and takes.session.modified
    settle(takes)
    assert compare.aligned.takes[1].alignment.to_b(pin[0]) == pytest.approx(pin[1], abs=0.02)
    drag(compare, point(compare, 0, 9.0), point(compare, 1, 5.0))
    assert "cross" in takes.shell.notices.text and pins() == (pin,)
    takes.press("Ctrl+Z")
    assert pins() == ()
    takes.press("Ctrl+Y")
    takes.session.tracks[0].use_reference(takes.session.tracks[1])
    takes.session.save(project := tmp_path / "p.stillroom")
    takes.open(project)
    assert pins() == (pin,) and not takes.session.modified
    assert takes.session.tracks[0].reference is takes.session.tracks[1]
    drag(compare, compare.stack.pin_heads()[1][3].toPoint(), point(compare, 1, 10.0))
    assert pins()[0] == pytest.approx((8.0, 10.0), abs=0.03)
    QTest.mouseClick(compare.stack, RIGHT, pos=compare.stack.pin_heads()[0][3].toPoint())
    assert pins() == () and takes.session.modified


def test_damaged_pins_do_not_keep_a_project_from_opening(takes, tmp_path):
    takes.session.save(project := tmp_path / "p.stillroom")
    state = {"pins": [{"track": 1, "other": 2, "seconds": [[1, 900]]}]}
    project.write_text(json.dumps(json.loads(project.read_text()) | state))
    takes.open(project)
    assert len(takes.session.tracks) == 2 and "outside" in takes.shell.notices.text


@pytest.mark.parametrize("kind", ["Waveform", "Chromagram"])
def test_zoom_is_linked_and_reference_time_lines_the_takes_up(takes, compare, kind):
    compare.kinds.buttons[kind].click()
    takes.press("+")
    first, second = compare.stack.lanes
    assert second.view.time_s(0.5) == pytest.approx(first.view.time_s(0.5) * SLOWER, abs=0.7)
    assert first.view.span_s == pytest.approx(10.0)
    takes.press("T")
    takes.qtbot.waitUntil(
        lambda: first.picture.complete and second.picture.complete, timeout=60_000
    )
    images = first.image(), second.image()
    greens = [np.frombuffer(image.constBits(), np.uint8)[1::4] for image in images]
    assert np.corrcoef(*greens)[0, 1] > 0.7


def test_exports(takes, compare, tmp_path):
    def export(action, name):
        takes.will_choose(tmp_path / name)
        action.trigger()
        takes.wait()
        return tmp_path / name

    outputs = compare.outputs
    path = np.loadtxt(export(outputs.path, "p.csv"), delimiter=",", skiprows=1)
    assert np.median(np.abs(path[:, 0] * SLOWER - path[:, 1])) < 0.05
    assert soundfile.info(export(outputs.stretched, "s.wav")).duration == pytest.approx(
        16, abs=0.01
    )
    (tmp_path / "l.txt").write_text("4\t4.4\tbar\n")
    export(outputs.labels_as_regions, "l.txt")
    (region,) = takes.session.tracks[1].regions.values()
    (label,) = read_labels(export(outputs.labels, "l.txt"))
    assert (label.start_s, label.end_s) == pytest.approx((5.0, 5.5), abs=0.06)
    assert region.bounds[:2] == pytest.approx((5.0, 5.5), abs=0.06)


def test_one_track_is_compared_before_and_after_its_repair(user):
    assert "Add another take" in show(user).empty.text()
    show(user, 0)
    user.paint_the_noise()
    user.wait()
    assert show(user).stack.isVisible()
    assert not np.array_equal(user.heard(), user.noisy)
    user.press("1")
    assert np.array_equal(user.heard(), user.noisy)


def test_closing_the_reference_and_undoing_that(takes, compare):
    takes.press("1")
    takes.press("Ctrl+W")
    assert compare.empty.isVisible()
    takes.press("Ctrl+Z")
    assert [take.name for take in compare.aligned.takes] == ["a.wav", "b.wav"]


def test_another_reference_and_method_realign_and_are_saved(takes, compare, tmp_path):
    for box in (compare.panel.reference, compare.panel.method):
        QTest.keyClick(box, Qt.Key.Key_Down)
    settle(takes)
    assert compare.aligned.takes[1].alignment.to_b(10.0) == pytest.approx(8.0, abs=0.25)
    takes.session.save(project := tmp_path / "p.stillroom")
    takes.press("Ctrl+Shift+W")
    assert AlignmentSettings(takes.session).method == "auto"
    takes.open(project)
    assert [take.name for take in compare.aligned.takes] == ["b.wav", "a.wav"]
    assert compare.panel.method.currentText() == "Plain chroma"


def test_harmonics_and_the_spectrum_of_the_take_under_the_cursor(qtbot, takes, compare):
    takes.press("G")
    takes.press("I")
    assert compare.kinds.buttons["Harmonics"].isChecked()
    picture = compare.stack.lanes[1].picture
    qtbot.waitUntil(lambda: picture.complete, timeout=60_000)
    assert picture.describe(1, 500).endswith("links")
    qtbot.wait(30)
    QTest.mouseMove(compare.stack, point(compare, 1, 1.5))
    qtbot.waitUntil(lambda: takes.window.analyser.ready, timeout=60_000)
    assert takes.window.analyser.caption.text().startswith(("0:01.4", "0:01.5"))


def test_the_inspector_ends_where_the_reference_does_beside_a_scroll_bar(takes, tmp_path):
    more = [tmp_path / f"{name}.wav" for name in "cdef"]
    for path in more:
        soundfile.write(path, tune(0.1), RATE)
    takes.open(*more)
    compare = show(takes)
    settle(takes)
    takes.qtbot.waitUntil(lambda: compare.stack.width() < compare.width())
    reference = compare.stack.lanes[0]
    takes.qtbot.waitUntil(lambda: compare.inspector.pane.width() == reference.rect.right() + 1)
    assert compare.inspector.ruler.width() == compare.ruler.width()


def test_a_missing_track_is_not_exported_as_silence(compare, monkeypatch):
    assert compare.exports()
    track = compare.aligned.inspected.track
    monkeypatch.setattr(track, "is_missing", True)
    assert not compare.exports()
    assert "b.wav is missing" in compare.why_no_export()


def test_own_time_has_one_scale_so_the_shorter_take_looks_shorter(takes, compare):
    for _ in range(3):
        first, second = compare.stack.lanes
        scales = [lane.rect.width() / lane.view.span_s for lane in (first, second)]
        assert scales[0] == pytest.approx(scales[1], rel=0.005)
        takes.qtbot.waitUntil(lambda lane=first: compare.ruler.width() == lane.rect.width())
        takes.press("+")
    takes.press("0")
    assert second.rect.width() == pytest.approx(SLOWER * first.rect.width(), abs=2)


def test_a_take_is_left_out_and_the_others_keep_their_numbers(takes, tmp_path):
    soundfile.write(tmp_path / "c.wav", tune(0.3), RATE)
    takes.open(tmp_path / "c.wav")
    compare = show(takes)
    menu = compare.panel.included.choices
    menu.aboutToShow.emit()
    assert [action.isEnabled() for action in menu.actions()] == [False, True, True]
    menu.actions()[1].trigger()
    settle(takes)
    takes.press("1")
    takes.press("3")
    assert [take.number for take in compare.aligned.takes] == [1, 3]
    assert takes.shell.player.selected == "3  c"
    takes.session.save(project := tmp_path / "p.stillroom")
    takes.press("Ctrl+Z")
    assert len(compare.stack.lanes) == 3
    takes.open(project)
    assert len(compare.stack.lanes) == 2


def test_a_loop_keeps_to_its_passage_in_whichever_take_is_heard(takes, compare):
    player = takes.shell.player
    drag(compare, point(compare, 1, 5.0), point(compare, 1, 10.0))
    takes.press("2")
    takes.press("L")
    second = player.loop
    takes.press("1")
    assert second == pytest.approx((5, 10), abs=0.1)
    assert player.loop == pytest.approx((4, 8), abs=0.1)

"""The other take needs 5 s for what the reference plays from 4 to 8 s."""

import numpy as np
import pytest
import soundfile
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest
from pytest import approx

from dsp.audio.labels.files import read_labels
from gui.models.compare.alignment_settings import AlignmentSettings
from tests.gui.views.compare.material import LEFT, RATE, drag, point, settle


def lengths(user, compare):
    user.qtbot.waitUntil(lambda: not compare.comping.busy, timeout=60_000)
    comp = compare.comping.comp
    return [(each.stop - each.start) / RATE for each in comp.parts] if comp else []


@pytest.fixture
def comped(takes, compare):
    takes.press("2")
    assert not compare.comp_page.use.isEnabled()
    drag(compare, point(compare, 0, 4.1), point(compare, 0, 7.9))
    takes.press("U")
    assert lengths(takes, compare) == approx([4, 5, 8], abs=0.05)
    return compare


def test_the_comp_is_heard_at_the_same_moment_and_follows_undo(takes, comped):
    player, strip = takes.shell.player, comped.comp_strip
    QTest.mouseClick(strip, LEFT, pos=QPoint(round(strip.x_of(12.0)), 10))
    assert (player.selected, player.position_s) == ("Comp", approx(13, abs=0.06))
    assert not comped.grab().isNull()
    takes.press("2")
    assert player.position_s == approx(15, abs=0.1)
    takes.press("Shift+U")
    takes.press("Ctrl+Z")
    assert "Comp" not in player.sources and not strip.isVisible()
    assert player.position_s == approx(15, abs=0.1)


def test_the_reference_takes_a_passage_back_and_all_is_saved(takes, comped, tmp_path):
    takes.press("1")
    drag(comped, point(comped, 0, 6.0), point(comped, 0, 9.0))
    takes.press("U")
    comped.comp_page.crossfade.setValue(80)
    comped.comp_page.level.click()
    takes.session.save(project := tmp_path / "p.stillroom")
    takes.press("Ctrl+Shift+W")
    takes.open(project)
    settle(takes)
    assert lengths(takes, comped) == approx([4, 2.5, 10], abs=0.05)
    middle = comped.comping.comp.parts[1]
    assert (middle.gain, middle.join.fade_s) == (1, 0.08) and not takes.session.modified


def test_it_is_exported_and_becomes_a_track(takes, comped, tmp_path):
    takes.export(tmp_path / "out.wav")
    for action, name in ((comped.comp_page.edits, "e.txt"), (comped.comp_page.make, "comp.wav")):
        takes.will_choose(tmp_path / name)
        action.trigger()
        takes.wait()
    sound = soundfile.read(tmp_path / "out.wav")[0]
    assert len(sound) == approx(17 * RATE, abs=400)
    assert np.std(sound[4 * RATE : 9 * RATE]) == approx(np.std(sound[: 4 * RATE]), rel=0.1)
    assert takes.track.name == "comp.wav"
    assert takes.track.audio.read(0, len(sound))[:, 0] == approx(sound, abs=1e-3)
    joins = [label.start_s for label in read_labels(tmp_path / "e.txt")]
    assert [marker.start_s for marker in takes.track.timeline.markers] == approx(joins, abs=1e-5)


def test_a_take_that_is_closed_leaves_the_comp(takes, comped):
    takes.press("Shift+U")
    takes.press("Ctrl+W")
    assert comped.comping.comp is None and not comped.comp_page.make.isEnabled()
    takes.press("Ctrl+Z")
    settle(takes)
    assert len(lengths(takes, comped)) == 3


def test_a_join_is_dragged_heard_and_given_its_own_crossfade(takes, comped):
    strip, comping = comped.comp_strip, comped.comping
    start, end = (QPoint(round(strip.x_of(s)), 10) for s in (3.98, 5.1))
    QTest.mousePress(strip, LEFT, pos=start)
    QTest.mouseMove(strip, end)
    QTest.mouseRelease(strip, LEFT, pos=end)
    assert lengths(takes, comped) == approx([5.2, 3.5, 8], abs=0.05)
    comped.comp_page.own_crossfade.setValue(120)
    lengths(takes, comped)
    assert [each.join.fade_s for each in comping.comp.parts[1:]] == [0.12, 0.04]
    takes.press("Shift+H")
    assert (comping.selected, takes.shell.player.selected) == (2, "Comp")
    assert takes.shell.player.position_s == approx(8.7 - 2.5, abs=0.3)
    takes.press("Ctrl+Z")
    takes.press("Ctrl+Z")
    assert lengths(takes, comped) == approx([4, 5, 8], abs=0.05)


def test_another_alignment_moves_no_saved_join(takes, comped, tmp_path):
    before = [each.own_s for each in comped.comping.comp.parts]
    takes.session.save(project := tmp_path / "p.stillroom")
    takes.press("Ctrl+Shift+W")
    takes.open(project)
    settle(takes)
    AlignmentSettings(takes.session).add_pin(*takes.session.tracks, (4.0, 6.5))
    settle(takes)
    assert comped.aligned.inspected.from_reference(4.0) == approx(6.5) and lengths(takes, comped)
    assert [each.own_s for each in comped.comping.comp.parts] == before

"""Morphing two made-up notes, whose pitches are known, with real gestures."""

import threading

import numpy as np
import pytest
import soundfile
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QTabBar

from dsp.project.morph import MorphChoices
from gui.models.morph import renderer

RATE = 16000
LEFT = Qt.MouseButton.LeftButton


def tone(hz):
    times = np.arange(RATE // 2) / RATE
    envelope = np.minimum(1, np.minimum(times, 0.5 - times) / 0.04)
    return 0.2 * envelope * sum(np.sin(2 * np.pi * hz * k * times) / k**2 for k in range(1, 6))


def strongest_hz(samples):
    size = 2**17
    return np.abs(np.fft.rfft(np.ravel(samples), size)).argmax() * RATE / size


def heard(user):
    audio = user.shell.player.sources[user.shell.player.selected]
    return audio.read(0, audio.length)


def settle(user):
    user.wait()
    user.qtbot.waitUntil(lambda: not user.morph.renderer.busy, timeout=60_000)


def enter(user, **sounds):
    paths = [user.path.with_name(f"{name}.wav") for name in sounds]
    for path, samples in zip(paths, sounds.values(), strict=True):
        soundfile.write(path, samples, RATE)
    user.open(*paths)
    user.morph = next(w for w in user.window.workspaces if w.title == "Morph")
    user.press(f"Ctrl+{user.window.workspaces.index(user.morph) + 1}")
    settle(user)
    return user.morph


def drag(widget, *points):
    QTest.mousePress(widget, LEFT, pos=points[0])
    for point in points[1:]:
        QTest.mouseMove(widget, point)
    QTest.mouseRelease(widget, LEFT, pos=points[-1])


def select(strip, *times_s):
    drag(strip, *(QPoint(round(strip.view.across(s) * strip.width()), 20) for s in times_s))


def turn_to_b(morph):
    drag(morph.rack.knob.dial, *(QPoint(80, 140 - 20 * step) for step in range(7)))


def click(box):
    QTest.mouseClick(box, LEFT, pos=QPoint(8, box.height() // 2))


@pytest.fixture
def morph(newcomer):
    return enter(newcomer, low=tone(220), high=tone(330))


def test_a_drag_of_the_knob_is_heard_and_is_one_undo_step(newcomer, morph, monkeypatch):
    player, played = newcomer.shell.player, []
    monkeypatch.setattr(player, "play", lambda: played.append(player.selected))
    assert list(player.sources) == ["A", "Morph", "B"]
    assert strongest_hz(heard(newcomer)) == pytest.approx((220 * 330) ** 0.5, rel=0.01)
    newcomer.press("B")
    turn_to_b(morph)
    settle(newcomer)
    assert set(played) == {"Morph"}
    assert strongest_hz(heard(newcomer)) == pytest.approx(330, rel=0.01)
    assert newcomer.session.undo.count() == 1
    newcomer.press("Ctrl+Z")
    settle(newcomer)
    assert morph.rack.knob.value == 0.5
    assert strongest_hz(heard(newcomer)) == pytest.approx((220 * 330) ** 0.5, rel=0.01)


def test_only_the_newest_setting_follows_a_render_in_a_worker(newcomer, morph, monkeypatch):
    calls, render = [], renderer.render_morph

    def spy(matching, amount, **options):
        calls.append((amount, threading.current_thread() is threading.main_thread()))
        return render(matching, amount, **options)

    monkeypatch.setattr(renderer, "render_morph", spy)
    for amount in (0.1, 0.2, 0.3, 0.4):
        morph.rack.knob.enter(amount)
    settle(newcomer)
    assert calls == [(0.1, False), (0.4, False)]


def test_the_exported_glide_is_what_is_heard(newcomer, morph, tmp_path):
    click(morph.rack.glide)
    settle(newcomer)
    assert not morph.rack.knob.isEnabled()
    newcomer.export(tmp_path / "out.wav")
    written = soundfile.read(tmp_path / "out.wav")[0]
    np.testing.assert_allclose(written, heard(newcomer)[:, 0], atol=1e-3)
    assert strongest_hz(written[:1600]) < 245
    assert strongest_hz(written[-1600:]) > 300


def test_two_notes_are_dragged_out_of_one_track_and_saved(newcomer, tmp_path):
    gap = np.zeros(RATE // 2)
    morph = enter(newcomer, scale=np.concatenate([gap, tone(220), gap, tone(330), gap]))
    a, b = morph.choosers
    QTest.keyClick(b.tracks, Qt.Key.Key_Down)
    select(a.strip, 0.48, 0.7, 1.02)
    select(b.strip, 2.02, 1.48)
    morph.rack.knob.enter(0.25)
    settle(newcomer)
    assert "A3" in a.facts.text()
    assert "E4" in b.facts.text()
    QTest.mouseClick(newcomer.shell.transport.switch.buttons["B"], LEFT)
    assert len(heard(newcomer)) == pytest.approx(0.54 * RATE, rel=0.03)
    assert strongest_hz(heard(newcomer)) == pytest.approx(330, rel=0.01)
    spans = [pick.span_s for pick in morph.morph_settings.picks]

    newcomer.will_choose(tmp_path / "p.stillroom")
    newcomer.press("Ctrl+S")
    newcomer.press("Ctrl+Shift+W")
    assert morph.morph_settings.chosen == MorphChoices()
    newcomer.open(tmp_path / "p.stillroom")
    settle(newcomer)
    assert [pick.span_s for pick in morph.morph_settings.picks] == spans
    assert strongest_hz(heard(newcomer)) == pytest.approx(220 * 1.5**0.25, rel=0.01)
    assert not newcomer.session.modified


def test_a_selection_is_made_while_zoomed_then_trimmed_and_dropped(newcomer, morph):
    strip, middle = morph.choosers[0].strip, QPointF(morph.choosers[0].strip.width() / 2, 20)
    nothing = (Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier)
    phase = Qt.ScrollPhase.NoScrollPhase
    wheel = QWheelEvent(middle, middle, QPoint(), QPoint(0, 240), *nothing, phase, False)
    QApplication.sendEvent(strip, wheel)
    assert strip.view.span_s < 0.4
    select(strip, 0.15, 0.35)
    select(strip, 0.35, 0.39)
    assert morph.morph_settings.picks[0].span_s == pytest.approx((0.15, 0.39), abs=0.003)
    QTest.mouseDClick(strip, LEFT)
    assert morph.morph_settings.picks[0].span_s is None


def test_each_panel_says_what_it_needs(newcomer, tmp_path):
    morph = enter(newcomer, quiet=np.zeros(RATE))
    first, second = morph.picture.messages
    assert "silen" in first.text().lower()
    assert "Choose note B" in second.text()
    newcomer.press("Ctrl+E")
    assert "two single notes" in newcomer.shell.notices.text
    soundfile.write(tmp_path / "note.wav", tone(330), RATE)
    newcomer.will_choose(tmp_path / "note.wav")
    QTest.mouseClick(morph.choosers[1].open, LEFT)
    settle(newcomer)
    assert second.text() == ""
    newcomer.press("X")
    settle(newcomer)
    assert first.text() == ""
    assert "silen" in second.text().lower()


def test_closing_a_track_empties_its_side_until_undone(newcomer, morph):
    newcomer.press("Ctrl+W")
    settle(newcomer)
    assert list(newcomer.shell.player.sources) == ["A"]
    newcomer.press("Ctrl+Z")
    settle(newcomer)
    assert morph.picture.matching.pairs


def test_another_analysis_finds_the_partials_again(newcomer, morph):
    before, box = morph.renderer.matching, morph.rack.analysis
    QTest.mouseClick(morph.rack.fold.button, LEFT)
    QTest.keyClick(box, Qt.Key.Key_Up if box.currentIndex() else Qt.Key.Key_Down)
    settle(newcomer)
    assert morph.morph_settings.chosen.analysis != MorphChoices.analysis
    assert morph.renderer.matching not in (None, before)


def test_nothing_is_done_out_of_sight(newcomer, morph):
    turn_to_b(morph)
    newcomer.press("Ctrl+1")
    newcomer.press("Ctrl+Z")
    assert not morph.renderer.busy
    assert "Morph" not in newcomer.shell.player.sources


def test_every_tab_fits_the_smallest_window(newcomer, morph):
    tabs = newcomer.window.findChild(QTabBar)
    assert newcomer.window.minimumSizeHint().width() <= 1280
    assert tabs.tabRect(tabs.count() - 1).right() < tabs.width()


def test_the_pitch_lock_is_heard_drawn_saved_and_undone(newcomer):
    morph = enter(newcomer, low=tone(200), high=tone(450))
    QTest.mouseClick(morph.rack.pitch.buttons["Lock to B"], LEFT)
    settle(newcomer)
    assert strongest_hz(heard(newcomer)) == pytest.approx(450, abs=2)
    assert strongest_hz(morph.result.view.picture.audio.read(0, RATE)) == pytest.approx(450, abs=2)
    assert newcomer.session.project().morph.pitch == "b"
    newcomer.press("Ctrl+Z")
    settle(newcomer)
    assert strongest_hz(heard(newcomer)) == pytest.approx(300, abs=2)

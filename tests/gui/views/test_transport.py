import numpy as np
import pytest
from PySide6.QtCore import Qt

from dsp.audio.listening.mixer import Mixer
from dsp.audio.source import ArrayAudio
from gui.audio_output import PlaybackState
from gui.playback import NO_DEVICE, Player
from gui.views.shell.transport import TransportBar, clock

RATE = 1000


def steady(level):
    return ArrayAudio(np.full(10 * RATE, level), RATE)


class DeskPlayer(Player):
    """The real player and mixer, with the test in place of the device."""

    mixer = None

    def _find_device(self):
        self._output = self.mixer
        self._set_problem("" if self.mixer else NO_DEVICE)

    def _send(self, edit):
        if self.mixer:
            edit(self.mixer)

    def listen(self, seconds):
        level = self.mixer.render(round(seconds * RATE))[-1, 0]
        self._on_heard(PlaybackState(self._run, self.mixer.position_s, self.mixer.playing, [level]))
        return level


@pytest.fixture
def bar(qtbot):
    player = DeskPlayer()
    player.mixer = Mixer(RATE, 1)
    bar = TransportBar(player)
    qtbot.addWidget(bar)
    with qtbot.waitActive(bar):
        bar.show()
    player.set_sources({"Original": steady(0.5), "Repaired": steady(0.25)})
    yield bar
    player.close()


def test_space_plays_and_b_switches_in_place(qtbot, bar):
    qtbot.keyClick(bar, Qt.Key.Key_Space)
    assert bar.player.listen(1) == 0.5
    qtbot.keyClick(bar, Qt.Key.Key_B)
    assert bar.player.listen(1) == 0.25
    assert bar.switch.buttons["Repaired"].isChecked()
    qtbot.mouseClick(bar.switch.buttons["Original"], Qt.MouseButton.LeftButton)
    assert bar.player.listen(1) == 0.5
    qtbot.keyClick(bar, Qt.Key.Key_Space)
    assert (bar.player.listen(1), bar.player.position_s) == (0, 3)


def test_the_loop_has_pre_roll_and_follows_the_region(qtbot, bar):
    bar.set_focus((4.0, 5.0), None)
    qtbot.keyClick(bar, Qt.Key.Key_L)
    qtbot.keyClick(bar, Qt.Key.Key_Space)
    assert bar.player.position_s == 3
    bar.player.listen(3)
    assert bar.player.position_s == 3.5
    bar.set_focus((8.0, 9.0), None)
    assert bar.player.position_s == 7
    qtbot.keyClick(bar, Qt.Key.Key_L)
    bar.player.listen(4)
    assert (bar.player.playing, bar.time.text()) == (False, "0:10.00")
    qtbot.keyClick(bar, Qt.Key.Key_Space)
    assert bar.player.position_s == 0


def test_the_painted_area_plays_once_and_the_source_returns(qtbot, bar):
    assert not bar.area_action.isEnabled() and "region first" in bar.area_action.toolTip()
    bar.set_focus((4.0, 5.0), steady(0.125))
    qtbot.keyClick(bar, Qt.Key.Key_P)
    assert bar.player.listen(0.5) == 0.125
    assert (bar.player.listen(1), bar.player.playing) == (0, False)
    qtbot.keyClick(bar, Qt.Key.Key_Space)
    assert bar.player.listen(0.5) == 0.5


def test_without_a_device_there_is_a_notice_and_seeking_works(qtbot, bar):
    bar.player.mixer = None
    bar.player.seek(2.5)
    qtbot.keyClick(bar, Qt.Key.Key_Space)
    assert (bar.player.playing, bar.notice.text(), bar.time.text()) == (False, NO_DEVICE, "0:02.50")


def test_closing_the_last_track_stops_playback(bar):
    bar.player.play()
    bar.player.listen(1)
    bar.player.set_sources({})
    assert (bar.player.listen(1), bar.player.position_s) == (0, 0)
    assert not bar.play_action.isEnabled()


def test_the_clock_carries():
    assert (clock(59.999, 100), clock(3725.5, 7200)) == ("1:00.00", "1:02:05.50")

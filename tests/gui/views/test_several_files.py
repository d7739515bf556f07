import numpy as np
import pytest
import soundfile
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QDialog, QFileDialog

from dsp import Recording
from dsp.audio.markers import Marker
from dsp.audio.mix import mixed
from dsp.project.render import cues_of
from gui.views.shell.dialogs import Button
from tests.concert import microphones, player, recorder_files, write
from tests.material import RATE, with_burst

SOUNDS = [with_burst(sound, 3, 3.25) for sound in microphones(6)]


def click(widget):
    QTest.mouseClick(widget, Qt.MouseButton.LeftButton)


def accept_the_offer(user, paths, words):
    user.open(*paths)
    user.qtbot.waitUntil(lambda: words in user.shell.notices.text, timeout=60_000)
    click(user.shell.notices.message.button)
    user.wait()


@pytest.fixture
def paths(tmp_path):
    return recorder_files(tmp_path, SOUNDS, split_s=3.1)


@pytest.fixture
def engineer(newcomer, paths):
    accept_the_offer(newcomer, paths, "look like the microphones")
    return newcomer


def test_dropped_microphones_are_painted_once_and_each_file_comes_back(engineer, paths, tmp_path):
    assert engineer.session.tracks == [engineer.track] and engineer.track.audio.channels == 4
    engineer.paint_the_noise()
    engineer.track.mark([Marker(4.1, "Solo")], "Mark")
    engineer.monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(tmp_path))
    engineer.press("Ctrl+E")
    engineer.wait()
    cues = [cues_of(Recording(tmp_path / "Repaired" / path.name)) for path in paths]
    assert cues == [()] * 3 + [(Marker(1.0, "Solo"),)] * 3
    parts = [soundfile.read(tmp_path / "Repaired" / p.name, always_2d=True)[0] for p in paths]
    exported = np.vstack([np.hstack(parts[:3]), np.hstack(parts[3:])])
    assert np.allclose(exported, engineer.track.sound.repaired.read(0, 6 * RATE), atol=1e-6)
    assert (np.abs(exported - np.hstack(SOUNDS)).max(axis=0) > 0.1).all()
    engineer.answer = Button.No
    engineer.press("Ctrl+E")
    assert "already has 6 files" in engineer.questions[-1] and not engineer.shell.notices.tasks


def test_undo_brings_the_separate_tracks_back(engineer):
    engineer.press("Ctrl+Z")
    assert [len(track.recordings) for track in engineer.session.tracks] == [1] * 6
    assert "Mix" not in engineer.repair.racks.switch.buttons


def test_the_mix_is_heard_undone_and_saved(engineer, paths, tmp_path):
    def heard():
        return engineer.shell.player._audible().read(0, 6 * RATE)

    engineer.repair.racks.show_mix.trigger()
    strip, everyone = engineer.repair.mix.strips[1], heard()
    click(strip.switches["solo"])
    assert np.corrcoef(heard()[:, 0], SOUNDS[1][:, 0])[0, 1] > 0.999
    engineer.press("Ctrl+Z")
    assert np.array_equal(heard(), everyone) and not strip.switches["solo"].isChecked()
    strip.name.setFocus()
    strip.name.selectAll()
    QTest.keyClicks(strip.name, "<b>Voice & lute\r")
    strip.knobs["level_db"].edited.emit(-12.0, 1)
    wanted, project = heard(), tmp_path / "concert.stillroom"
    engineer.session.save(project)
    engineer.session.clear()
    engineer.open(project)
    assert np.array_equal(heard(), wanted) and not engineer.session.modified
    assert engineer.track.describe_channels((3, 4)) == "<b>Voice & lute, Tr4"
    engineer.session.clear()
    paths[4].unlink()
    engineer.open(project)
    assert engineer.track.is_missing and paths[4].name in engineer.shell.notices.text


def test_lanes_and_paint_go_by_microphone(engineer):
    engineer.repair.pictures.split.trigger()
    lanes = engineer.repair.pictures.lanes
    assert [lane.button.text() for lane in lanes] == ["TrLR", "Tr3", "Tr4"]
    click(lanes[0].button)
    engineer.paint_the_noise()
    assert engineer.regions[0].channels == (1, 2)


def test_parts_export_as_one_file(newcomer, paths, tmp_path):
    accept_the_offer(newcomer, paths[3::-3], "look like the parts")
    newcomer.export(tmp_path / "whole.wav")
    assert np.allclose(soundfile.read(tmp_path / "whole.wav")[0], SOUNDS[0], atol=1e-6)


def test_files_that_do_not_fit_are_refused_and_nothing_changes(user, tmp_path):
    names = [str(write(tmp_path / f"{n}.wav", player(n, 3), rate=8000 * n)) for n in (1, 2)]
    user.monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: (names, ""))
    user.window.commands.open_as[0].trigger()
    user.wait()
    assert "rates differ" in user.shell.notices.text and len(user.session.tracks) == 1


def test_the_dropped_files_become_tagged_tracks_of_the_mix(engineer, tmp_path):
    engineer.paint_the_noise()
    engineer.press("Ctrl+5")
    engineer.track.timeline.select((1, 5))
    engineer.press("A")
    engineer.press("Ctrl+E")
    dialog = engineer.window.findChild(QDialog)
    dialog.tags["ARTIST"].setText("The Duo")
    dialog.folder.setText(str(tmp_path / "album"))
    dialog.start.click()
    engineer.wait()
    with soundfile.SoundFile(tmp_path / "album/01 Piece 1.wav") as file:
        assert (file.artist, file.channels, file.frames) == ("The Duo", 2, 4 * RATE)
        mix = mixed(engineer.track.sound.repaired, engineer.track.faders).read(RATE, 4 * RATE)
        assert np.allclose(file.read(3 * RATE)[999:], mix[999:], atol=1e-6)


def test_files_that_are_handed_over_one_at_a_time_are_offered_together(newcomer, paths):
    for path in paths[:-1]:
        newcomer.window.documents.open([path])
    accept_the_offer(newcomer, paths[-1:], "These 6 files")
    assert [len(track.recordings) for track in newcomer.session.tracks] == [6]

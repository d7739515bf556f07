"""A clip comes from a DAW, goes back with one key, and comes again with its regions."""

import os
import shutil
import struct
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile
from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtGui import QDrag
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from dsp import Label, Recording, Region, Settings
from dsp.audio.kept_originals import clip_of, kept_originals, next_original
from dsp.audio.metadata.source import read_metadata
from gui.app import take_files
from gui.handover import Handover
from tests.cameras import Sound, clicks, film, heard, shown
from tests.gui.views.test_originals import save

SENDER = """
import sys
from stillroom.cli import main
assert main(sys.argv[1:]) == 0 and not {"numpy", "PySide6.QtWidgets"} & set(sys.modules)
"""


def send(user, answer=None):
    def click():
        buttons = QApplication.activeModalWidget().buttons()
        next(button for button in buttons if answer in button.text()).click()

    user.wait()
    if answer:
        QTimer.singleShot(0, click)
    user.window.commands.sending_back.send.trigger()
    user.wait()


def sound(path):
    return soundfile.read(path, dtype="float32")[0]


@pytest.fixture
def from_daw(newcomer):
    """Sends a file from a second process, as a DAW does."""
    handover, arrived = Handover(), []
    handover.received.connect(lambda paths: arrived.append(take_files(newcomer.window, paths)))
    handover.listen()

    def run(path):
        arrived.clear()
        environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[3])}
        command = [sys.executable, "-c", SENDER, path.name]
        with subprocess.Popen(command, cwd=path.parent, env=environment) as child:
            newcomer.qtbot.waitUntil(lambda: child.poll() is not None, timeout=60_000)
        assert child.returncode == 0 and arrived
        newcomer.wait()

    yield run
    handover.close()


def test_there_and_back_and_there_again(newcomer, from_daw, tmp_path):
    user, original = newcomer, newcomer.path.read_bytes()
    from_daw(user.path)
    user.paint_the_noise()
    send(user, "Over the clip")
    regions, repaired = user.regions, user.heard()
    assert np.allclose(sound(user.path), repaired, atol=1e-6) and user.track.name == "take.wav"
    assert list(tmp_path.iterdir()) == [user.path]
    from_daw(user.path)
    assert len(user.session.tracks) == 1
    user.window.documents.close_project()
    assert user.questions == []

    from_daw(user.path)
    assert user.regions == regions and np.array_equal(user.heard(), repaired)
    assert not user.session.modified
    user.track.switch(list(user.track.regions), False)
    assert user.session.modified
    send(user)
    assert np.array_equal(sound(user.path), user.noisy) and not user.session.modified
    user.track.switch(list(user.track.regions), True)
    send(user)
    assert [path.read_bytes() for path in kept_originals(user.path)] == [original]
    user.window.commands.sending_back.restore.trigger()
    user.wait()
    assert user.path.read_bytes() == original
    from_daw(user.path)
    assert len(user.session.tracks) == 1 and user.regions == regions


def test_a_new_take_leaves_the_clip_alone_and_both_bring_the_regions(user, tmp_path):
    user.paint_the_noise()
    send(user, "new take")
    send(user)
    regions, repaired = user.regions, user.heard()
    assert np.array_equal(sound(user.path), user.noisy)
    assert np.allclose(sound(tmp_path / "take repaired 2.wav"), repaired, atol=1e-6)
    for name in ("take repaired.wav", "take.wav"):
        user.window.documents.close_project()
        user.open(tmp_path / name)
        assert (user.track.name, user.regions) == (name, regions)
        assert np.array_equal(user.heard(), repaired)
    assert user.questions == []


def test_a_copy_with_an_added_chunk_is_known_and_an_edited_clip_is_not(user, tmp_path):
    user.paint_the_noise()
    send(user, "Over the clip")
    regions, content = user.regions, user.path.read_bytes()
    copy, longer = tmp_path / "copy.wav", bytearray(content + b"LGWV\4\0\0\0abcd")
    struct.pack_into("<I", longer, 4, len(longer) - 8)
    copy.write_bytes(longer)
    user.open(copy)
    assert (user.track.name, user.regions) == ("copy.wav", regions)
    user.track.switch(list(user.track.regions), False)
    send(user)
    assert np.array_equal(sound(copy), user.noisy) and user.path.read_bytes() == content

    soundfile.write(user.path, edited := sound(user.path) / 2, 16000, "FLOAT")
    user.session.set_current(user.session.tracks[0])
    send(user)
    assert "has changed" in user.shell.notices.text and np.array_equal(sound(user.path), edited)
    user.open()
    assert user.regions == [] and np.array_equal(user.heard(), edited)


def test_a_project_from_before_the_sending_does_not_repair_twice(user, tmp_path):
    user.paint_the_noise()
    project = save(user, tmp_path / "p.stillroom")
    send(user, "Over the clip")
    repaired = user.heard()
    user.window.documents.close_project()
    user.open(project)
    assert np.array_equal(user.heard(), repaired)


def test_the_saved_example_of_a_clips_record_is_read(tmp_path):
    kept = next_original(tmp_path / "item1.wav")
    shutil.copy(Path(__file__).parents[2] / "examples/clip-v1.json", kept.parents[1] / "clip.json")
    assert clip_of(kept) == Path("Sessions/Brahms/Media/item1.wav")


def test_a_selection_is_dragged_out_as_a_file_with_its_time_stamp(user, monkeypatch):
    dropped, handle, left = [], user.window.drag_handle, Qt.MouseButton.LeftButton
    monkeypatch.setattr(QDrag, "exec", lambda drag, _: dropped.extend(drag.mimeData().urls()))
    monkeypatch.setattr(QApplication, "mouseButtons", lambda: left)
    user.paint_the_noise()
    user.track.timeline.select((2.5, 4.0))
    for _ in range(2):
        QTest.mousePress(handle, left, pos=QPoint(2, 2))
        QTest.mouseMove(handle, QPoint(20, 20))
        user.wait()
        QTest.mouseRelease(handle, left, pos=QPoint(20, 20))
    assert len(dropped) == 2 and dropped[0] == dropped[1]
    with Recording(dropped[0].toLocalFile()) as file:
        assert np.allclose(file.read(0, file.length), user.heard()[40000:64000], atol=1e-6)
        assert read_metadata(file).time_reference == 40000


def test_a_stem_is_copied_as_a_file(user):
    separate = user.window.workspaces[2]
    user.window.show_workspace(separate)
    separate.run.trigger()
    user.wait()
    separate.lanes.stems["vocals"].handle.click()
    user.wait()
    (url,) = QApplication.clipboard().mimeData().urls()
    QApplication.clipboard().clear()
    vocals = separate.stems.whole.stems["vocals"]
    assert np.allclose(sound(url.toLocalFile()), vocals.read(0, vocals.length), atol=1e-6)


def test_a_video_with_two_sound_tracks_makes_the_round_trip(newcomer, tmp_path):
    user, clip = newcomer, tmp_path / "film.mov"
    film(clip, [Sound(clicks([at_s], 2)) for at_s in (0.5, 1.5)])
    picture = shown(clip)
    user.open(clip)
    user.track.add([Region.from_label(Label(1.4, 1.6), Settings("attenuate"))], "Paint")
    send(user, "Over the clip")
    assert np.array_equal(shown(clip), picture)
    assert heard(clip, 0)[0].max() > 0.7 and heard(clip, 1)[0].max() < 0.4
    user.window.documents.close_project()
    user.open(clip)
    assert len(user.regions) == 1 and len(user.track.recordings) == 2 and user.questions == []

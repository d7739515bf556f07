import numpy as np
import soundfile
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from dsp.project.document import Project, ProjectTrack
from dsp.project.storage import load_project, save_project
from stillroom.cli import main


def tick(user, *actions):
    menu = user.repair.channels.menu()
    menu.popup(user.repair.channels.mapToGlobal(user.repair.channels.rect().center()))
    for action in actions:
        assert menu.isVisible()
        QTest.mouseClick(menu, Qt.MouseButton.LeftButton, pos=menu.actionGeometry(action).center())
    menu.close()
    user.window.activateWindow()
    user.qtbot.waitUntil(user.window.isActiveWindow)


def changed_channels(user):
    user.wait()
    return (user.heard() != user.noisy).any(axis=0).tolist()


def test_the_choice_sets_the_picture_and_new_regions(user, tmp_path):
    choice = user.repair.channels
    tick(user, choice.each[1])
    assert np.array_equal(user.repair.view.picture.audio.read(0, 9000), user.noisy[:9000, 1:])
    user.paint_the_noise()
    assert changed_channels(user) == [False, True]
    assert user.repair.view.picture.audio.channels == 1

    save_project(tmp_path / "a.stillroom", Project((ProjectTrack(user.path, user.regions),)))
    assert load_project(tmp_path / "a.stillroom").tracks[0].regions[0].channels == (2,)

    tick(user, choice.each[0], choice.each[0], choice.apply)
    assert changed_channels(user) == [True, False]
    user.press("Ctrl+Z")
    assert changed_channels(user) == [False, True]


def test_a_stroke_does_not_join_a_region_on_another_channel(user):
    choice = user.repair.channels
    for actions in ([choice.each[0]], [choice.all, choice.each[1]]):
        tick(user, *actions)
        user.drag((3.0, 1000), (3.25, 1000))
    assert [region.channels for region in user.regions] == [(1,), (2,)]
    assert changed_channels(user) == [True, True]


def test_a_mono_track_offers_no_choice(user, tmp_path):
    assert user.repair.channels.isVisible()
    soundfile.write(tmp_path / "mono.wav", user.noisy[:, 0], 16000)
    user.open(tmp_path / "mono.wav")
    assert not user.repair.channels.isVisible()


def test_untidy_labels_give_the_clean_samples_in_window_and_command(user, tmp_path):
    clean, untidy = tmp_path / "clean.txt", tmp_path / "untidy.txt"
    clean.write_text("1\t1.2\n2.9\t3.3\n3.1\t3.4\n\\\t500\t4000\n")
    untidy.write_text("3.4\t3.1\n\\\t4000\t500\n3.3\t3\n1\t1.2\n2.9\t3.1\n1.2\t1\tagain\n3.05\n")
    results = []
    for labels in (clean, untidy):
        out = labels.with_suffix(".wav")
        assert main(["repair", str(user.path), "-o", str(out), "--regions", str(labels)]) == 0
        results.append(soundfile.read(out, dtype="float32")[0])
    user.will_choose(untidy)
    user.repair.commands.import_labels.trigger()
    assert changed_channels(user) == [True, True]
    assert len(user.regions) == 3
    assert np.array_equal(results[0], results[1])
    assert np.array_equal(results[0], user.heard())

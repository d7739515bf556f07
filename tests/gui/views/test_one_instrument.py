"""What holds in every workspace alike."""

from collections import defaultdict

import numpy as np
import pytest
import soundfile
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractSpinBox,
    QComboBox,
    QSlider,
    QTreeView,
    QWidget,
)

from dsp.audio.markers import Marker
from dsp.audio.missing import MissingRecording
from dsp.errors import StillroomError
from dsp.stages.settings import StageSettings
from gui import theme
from gui.models.morph.settings import Pick
from gui.models.preferences import Preferences
from gui.views.window.shortcuts import ShortcutSheet, shortcut_groups
from gui.widgets.knob import Knob

CONTROLS = (QAbstractButton, QAbstractSpinBox, QComboBox, QTreeView, QSlider, Knob)
SHARED_KEYS = (
    "+",
    "-",
    "0",
    "Left",
    "Right",
    "Space",
    "L",
    "Home",
    "PgUp",
    "Z",
    "I",
    "Esc",
    "Ctrl+E",
    "Ctrl+Z",
    "F1",
)


def test_every_workspace_keeps_the_same_rules(user):
    window, faults, meanings = user.window, [], defaultdict(set)
    for workspace in window.workspaces:
        window.show_workspace(workspace)
        user.wait()
        rows = [row for rows in shortcut_groups(window).values() for row in rows]
        keys = [(key.toString(), name) for name, keys in rows for key in keys]
        assert len(keys) > 15
        for key, name in keys:
            meanings[key].add(name.split()[0] if key == "Ctrl+Z" else name)
            if [other for other, _ in keys].count(key) > 1:
                faults.append((workspace.title, "shared key", key, name))
        for control in window.findChildren(QWidget):
            if not (isinstance(control, CONTROLS) and control.isVisible()):
                continue
            text = control.text() if isinstance(control, QAbstractButton) else ""
            name = control.accessibleName() or text
            if not name:
                faults.append((workspace.title, "no name", control))
            if not control.isEnabled() and control.toolTip() in ("", name):
                faults.append((workspace.title, "no reason", name))
        least = window.minimumSizeHint()
        if least.width() > 1280 or least.height() > 720:
            faults.append((workspace.title, "too large", least))
    faults += [(key, meanings[key]) for key in SHARED_KEYS if len(meanings[key]) != 1]
    assert not faults, "\n".join(map(str, faults))


def test_the_sheet_lists_the_keys_of_the_workspace_in_view(user):
    user.window.show_workspace(user.window.workspaces[3])
    user.press("F1")
    sheet = user.window.findChild(ShortcutSheet)
    assert "Swap A and B" in sheet.page.toPlainText()
    sheet.reject()


def test_a_hint_is_shown_once(user):
    window = user.window
    assert window.hints.isVisible()
    window.hints.button.click()
    assert not window.hints.isVisible()
    window.show_workspace(window.workspaces[2])
    assert window.hints.isVisible()
    window.show_workspace(window.workspaces[0])
    assert not window.hints.isVisible()
    assert Preferences.load().hints_seen == ["Repair", "Separate"]


def test_morph_hears_a_track_with_its_repairs(user):
    user.paint_the_noise()
    user.wait()
    repaired = user.heard()
    assert not np.array_equal(repaired, user.noisy)
    morph = user.window.workspaces[3]
    user.window.show_workspace(morph)
    morph.renderer.slots[0].want(Pick(user.track), morph.morph_settings.chosen.analysis, False)
    assert np.array_equal(morph.renderer.slots[0].audio.read(0, len(repaired)), repaired)


def test_a_missing_track_gives_no_silent_stems(user):
    track = user.session.add(MissingRecording(user.path, None, 1.0))
    with pytest.raises(StillroomError, match="is missing"):
        user.window.workspaces[2].stems.job(track)(lambda _: None)


def test_a_stage_reaches_every_workspace_and_the_export(user, echo_stage, tmp_path):
    user.track.set_stage("echo", StageSettings("echo"))
    user.wait()
    expected = user.noisy + 0.5 * np.pad(user.noisy, ((100, 0), (0, 0)))[:-100]
    user.export(tmp_path / "out.wav")
    sounds = [user.heard(), soundfile.read(tmp_path / "out.wav", dtype="float32")[0]]
    for keys in ("Ctrl+3", "Ctrl+4"):
        user.press(keys)
        sounds.append(user.heard())
    assert all(np.array_equal(sound, expected) for sound in sounds)
    user.press("Ctrl+1")
    user.press("Ctrl+Z")
    user.wait()
    assert np.array_equal(user.heard(), user.noisy)


@pytest.mark.parametrize("count", [2, 4, 9])
def test_a_crowded_window_still_fits_a_small_screen(newcomer, tmp_path, count):
    paths = [tmp_path / f"The whole second half of the concert, take {n}.wav" for n in range(count)]
    for path in paths:
        soundfile.write(path, newcomer.clean[:16000], 16000)
    newcomer.window.setStyleSheet(theme.style_sheet())  # its padding counts
    newcomer.open(*paths)
    for track in newcomer.session.tracks:
        track.mark([Marker(n / 10, "A long name " * 9) for n in range(9)], "Mark")
    newcomer.press("Ctrl+R")
    newcomer.press("I")
    for workspace in newcomer.window.workspaces[:3]:
        newcomer.window.show_workspace(workspace)
        newcomer.press("Ctrl+G")
        newcomer.wait()
        least = newcomer.window.minimumSizeHint()
        assert least.width() <= 1280 and least.height() <= 720, (workspace.title, least)

import numpy as np
import pytest
import soundfile
from PySide6.QtWidgets import QTabBar

from dsp.audio.source import ArrayAudio
from gui.views.shell.workspace import Export, Workspace
from gui.views.window import workspaces

TONE = ArrayAudio(np.full(8000, 0.25), 8000)


class Other(Workspace):
    title = "Other"

    def set_active(self, active):
        if active:
            self.shell.player.set_sources({"Tone": TONE})

    def exports(self):
        return [Export(self.shell.session.current.path, "tone", lambda progress: TONE)]


@pytest.fixture(autouse=True)
def second_workspace(monkeypatch):
    monkeypatch.setattr(workspaces, "WORKSPACES", (*workspaces.WORKSPACES, Other))


def test_only_the_workspace_in_view_has_the_keys_the_player_and_the_export(user, tmp_path):
    user.paint_the_noise()
    tabs = user.window.findChild(QTabBar)
    tabs.setCurrentIndex(tabs.count() - 1)
    user.press("Del")
    user.export(tmp_path / "out.wav")
    assert len(user.regions) == 1 and list(user.shell.player.sources) == ["Tone"]
    assert np.allclose(soundfile.read(tmp_path / "out.wav")[0], 0.25, atol=1e-3)
    tabs.setCurrentIndex(0)
    assert user.shell.player.selected == "Repaired"
    assert not np.array_equal(user.heard(), user.noisy)


def test_what_follows_a_closed_project_opens_in_repair(user):
    user.window.show_workspace(user.window.workspaces[-1])
    user.press("Ctrl+Shift+W")
    assert not user.session.tracks and user.window.workspace is user.repair

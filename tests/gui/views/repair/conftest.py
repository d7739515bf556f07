"""A scripted detector, which makes the order and the counts known, and an ear on the player."""

import threading
from types import SimpleNamespace

import pytest

from dsp.detection import SENSITIVITY, Finding
from gui.models.track import suggestions


class Script:
    SURE, LIKELY = Finding(2.95, 3.3, 0.99, "cough"), Finding(1.0, 1.2, 0.8)
    FAINT = Finding(5.0, 5.2, 0.3)

    def __init__(self):
        self.searches, self.go, self.known = [], threading.Event(), [self.SURE, self.LIKELY]
        self.early = []  # what it has found while it is held up
        self.go.set()

    def analyse(self, audio, keywords, progress, on_partial, first_s):
        self.searches.append(keywords)
        while not self.go.wait(0.01):
            if self.early:
                on_partial(SimpleNamespace(findings=lambda _: self.early))
            progress(0.5)
        return self

    def findings(self, sensitivity):
        return self.known + [self.FAINT] * (sensitivity == SENSITIVITY.high)


@pytest.fixture
def script(monkeypatch):
    script = Script()
    monkeypatch.setattr(suggestions, "analyse", script.analyse)
    monkeypatch.setattr(suggestions, "SHOW_EVERY_S", 0.0)
    return script


@pytest.fixture
def played(newcomer, monkeypatch):
    """Each span that was played once, with all that the player held at that moment."""
    plays = []
    monkeypatch.setattr(
        newcomer.shell.player, "play_range", lambda *span: plays.append((span, newcomer.heard()))
    )
    return plays

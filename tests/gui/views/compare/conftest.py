"""Two takes of one tune, the second a quarter slower and half as loud."""

import pytest
import soundfile

from tests.gui.views.compare.material import RATE, SLOWER, settle, show, tune


@pytest.fixture
def takes(newcomer, tmp_path):
    soundfile.write(tmp_path / "a.wav", tune(0.4), RATE)
    soundfile.write(tmp_path / "b.wav", tune(0.4 * SLOWER) / 2, RATE)
    newcomer.open(tmp_path / "a.wav", tmp_path / "b.wav")
    return newcomer


@pytest.fixture
def compare(takes):
    workspace = show(takes)
    settle(takes)
    return workspace

"""A picture that comes from disk is the one that would have been computed."""

import os

import numpy as np
import pytest
import soundfile

from dsp import Recording
from dsp.audio.patch import Patch, Repaired
from dsp.disk_cache import cache_folder, empty_cache
from gui.widgets.spectrogram import SpectrogramView
from gui.widgets.tile_source import LevelSource

RATE, LENGTH = 8000, 4_000_000


class Counting(LevelSource):
    columns = 0

    def render(self, audio, grid, piece):
        self.columns += len(piece.columns)
        return super().render(audio, grid, piece)


@pytest.fixture
def path(tmp_path):
    noise = np.random.default_rng(0).normal(0, 0.05, (LENGTH, 2))
    soundfile.write(tmp_path / "long.wav", noise * np.linspace(0, 1, LENGTH)[:, None], RATE)
    return tmp_path / "long.wav"


@pytest.fixture
def draw(qtbot):
    def draw(audio):
        view = SpectrogramView(source := Counting())
        qtbot.addWidget(view)
        view.resize(300, 100)
        view.show()
        view.set_audio(audio)
        qtbot.waitUntil(lambda: view.picture.drafted and view.picture.complete, timeout=60_000)
        qtbot.waitUntil(lambda: any(cache_folder().glob("*.npz")))
        return view.canvas.grab().toImage(), source.columns

    return draw


def test_only_what_repairs_change_is_computed_again(path, draw):
    recording = Recording(path)
    early, late = (Patch(at, recording.read(at, at + 40_000)) for at in (10**6, 3 * 10**6))
    before, all_columns = draw(Repaired(recording, [early]))
    recalled, columns = draw(Repaired(Recording(path), [late]))
    assert 0 < columns < all_columns / 10
    empty_cache()
    assert recalled == draw(Repaired(recording, [late]))[0] != before


def test_a_file_that_was_edited_is_drawn_anew(path, draw):
    before, all_columns = draw(Recording(path))
    assert draw(Recording(path)) == (before, 0)
    written = path.stat()
    with soundfile.SoundFile(path, "r+") as file:
        file.seek(1_015_000)  # between the excerpts of its fingerprint
        file.write(np.full((4000, 2), 0.5))
    os.utime(path, ns=(0, written.st_mtime_ns + 1000))
    after, columns = draw(Recording(path))
    assert after != before and columns == all_columns

"""The chain, with a stage made up for the purpose: an echo."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import soundfile

from dsp import ArrayAudio, Recording
from dsp.audio.patch import Patch
from dsp.project.document import Project, ProjectTrack
from dsp.project.storage import load_project, save_project
from dsp.stages.chain import Chain, apply_stages
from dsp.stages.settings import StageSettings
from dsp.stages.stage import block_length
from dsp.stages.staged import Staged

BLOCK = block_length(8000)
SAMPLES = np.random.default_rng(0).normal(0, 0.1, (2 * BLOCK + 99, 2)).astype(np.float32)
pytestmark = pytest.mark.usefixtures("echo_stage")


def test_any_range_gives_the_same_samples_and_nothing_is_lost():
    audio = ArrayAudio(SAMPLES, 8000)
    staged = apply_stages(audio, [StageSettings("echo", level=0.25)])
    expected = SAMPLES + 0.25 * np.pad(SAMPLES, ((100, 0), (0, 0)))[:-100]
    for start, stop in ((BLOCK - 5, BLOCK + 200), (0, len(SAMPLES))):
        assert np.array_equal(staged.read(start, stop), expected[start:stop])
    chain = Chain(audio, staged, (Patch(50, np.ones((9, 2), np.float32)),))
    assert np.allclose(
        chain.repaired.read(0, 999) + chain.removed.read(0, 999), SAMPLES[:999], atol=1e-6
    )


def test_a_stage_is_saved_and_is_part_of_a_sounds_identity(tmp_path):
    soundfile.write(path := tmp_path / "a.wav", SAMPLES, 8000)
    stages = (StageSettings("echo", level=0.25),)
    save_project(tmp_path / "p", Project((ProjectTrack(path, stages=stages),)))
    assert load_project(tmp_path / "p").tracks[0].stages == stages
    choices = (stages, stages, (), [StageSettings("echo")])
    keys = [repr(apply_stages(Recording(path), each).cache_key().on_disk) for each in choices]
    assert keys[0] == keys[1] and len(set(keys)) == 3


def test_blocks_that_are_read_together_are_each_treated_once(echo_stage, monkeypatch):
    starts, treated = [], Staged._treated
    monkeypatch.setattr(Staged, "_treated", lambda *a: starts.append(a[1]) or treated(*a))
    samples = np.random.default_rng(0).normal(0, 0.1, (20 * block_length(8000), 1)).astype("f4")
    staged = apply_stages(ArrayAudio(samples, 8000), [StageSettings("echo")])
    with ThreadPoolExecutor(3) as pool:
        results = list(pool.map(lambda _: staged.read(0, len(samples)), range(3)))
    assert sorted(starts) == list(range(0, len(samples), block_length(8000)))
    for result in results:
        np.testing.assert_allclose(result[100:], samples[100:] + samples[:-100] / 2, atol=1e-6)

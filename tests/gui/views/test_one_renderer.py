"""After random edits, the window, the saved project and `export` give the very same samples."""

import numpy as np
import pytest
import soundfile

import dsp
from dsp import Region, Settings, StageSettings
from dsp.audio.markers import Marker
from dsp.repair.paint.shapes import Box
from stillroom.cli import main

METHODS = [Settings("attenuate"), Settings("room-tone", wet=70), Settings("kam"), Settings()]


def edit_at_random(user, random):
    track = user.session.tracks[0]

    def channels():
        return [(), (1,), (2,)][random.integers(3)]

    def paint():
        start_s = random.uniform(0.2, 5.4)
        box = Box(
            start_s, start_s + random.uniform(0.05, 0.4), *random.choice([(0, 1e6), (300, 3e3)])
        )
        track.add([Region((box,), METHODS[random.integers(4)], channels=channels())], "Paint")

    def some_keys():
        return [key for key in track.regions if random.random() < 0.4]

    edits = [
        *[paint] * 4,
        lambda: track.change(dict.fromkeys(some_keys()), "Delete"),
        lambda: track.switch(some_keys(), random.random() < 0.5),
        lambda: track.set_stage("echo", StageSettings("echo", level=random.uniform(0, 0.5))),
        lambda: track.set_stage("denoise", StageSettings("denoise")),
        lambda: track.change_stored("Channels", stage_channels=channels()),
        lambda: track.mark([*track.timeline.markers, Marker(random.uniform(0, 6))], "Mark"),
        user.session.undo.undo,
        user.session.undo.redo,
    ]
    edits[random.integers(len(edits))]()
    if random.random() < 0.3:
        user.wait()


def read_in_pieces(sound, random):
    edges = [0, *np.sort(random.integers(sound.length, size=6)).tolist(), sound.length]
    return np.concatenate(list(map(sound.read, edges, edges[1:])))


@pytest.mark.usefixtures("echo_stage")
@pytest.mark.parametrize("seed", range(3))
def test_every_way_out_gives_the_samples_that_were_heard(user, tmp_path, seed, monkeypatch):
    random = np.random.default_rng(seed)
    for _ in range(16):
        edit_at_random(user, random)
    user.export(tmp_path / "window.wav")  # It starts while repairs are still pending.
    heard, project = user.heard(), tmp_path / "p.stillroom"
    assert not np.array_equal(heard, user.noisy)
    user.session.save(project)
    start, stop = np.sort(random.integers(len(heard), size=2)).tolist()
    span_s = start / 16000, stop / 16000
    user.track.timeline.select(span_s)
    user.will_choose(tmp_path / "selection.wav")
    user.press("Shift+E")
    user.wait()
    assert np.array_equal(read_in_pieces(user.track.sound.repaired, random), heard)

    monkeypatch.setenv("STILLROOM_HOME", str(tmp_path / "no cache"))
    with dsp.OpenProject(project) as opened:
        assert np.array_equal(read_in_pieces(opened.sound(opened.project.tracks[0]), random), heard)
    command = ["export", str(project), "-o"]
    assert main([*command, str(tmp_path / "whole.wav")]) == 0
    limits = ["--start", repr(span_s[0]), "--end", repr(span_s[1])]
    assert main([*command, str(tmp_path / "part.wav"), *limits]) == 0
    for name, twin, samples in (
        ("window", "whole", heard),
        ("selection", "part", heard[start:stop]),
    ):
        assert np.array_equal(soundfile.read(tmp_path / f"{name}.wav", dtype="float32")[0], samples)
        assert (tmp_path / f"{name}.wav").read_bytes() == (tmp_path / f"{twin}.wav").read_bytes()

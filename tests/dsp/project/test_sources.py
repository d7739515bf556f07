import hashlib
import json
import os
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import soundfile

from dsp import Recording, Region, StillroomError
from dsp.audio.patch import Patch, Repaired
from dsp.audio.writing.overwrite import overwrite_original
from dsp.limits import MOST_REGIONS
from dsp.project.document import Project, ProjectTrack, SourceClip
from dsp.project.sources import find_source, fit_project
from dsp.project.storage import load_project, save_project
from dsp.repair.paint.shapes import Box


def record(path, seed=0, length=8000):
    path.parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(path, np.random.default_rng(seed).uniform(-0.3, 0.3, length), 8000)
    return path


def save(project, source):
    project.parent.mkdir(exist_ok=True)
    track = ProjectTrack([SourceClip(source, Recording(source).fingerprint())])
    save_project(project, Project((track,)))
    return project


def find(project):
    return find_source(load_project(project).sources[0], project.parent)


@pytest.mark.parametrize("to", ["p/take.wav", "p/new.wav", "p/a/b/take.wav", "renamed/take.wav"])
def test_moved_audio_is_found_and_a_namesake_is_not_taken_for_it(tmp_path, to):
    source, moved = record(tmp_path / "audio/take.wav"), tmp_path / to
    project = save(tmp_path / "p/p.stillroom", source)
    record(tmp_path / "p/a/take.wav", seed=1)
    moved.parent.mkdir(exist_ok=True)
    source.rename(moved)
    assert find(project).recording.path == moved and f"found at {moved}" in find(project).note
    moved.unlink()
    assert find(project).missing and find(project).recording.length == 8000


def test_regions_saved_with_an_oggs_own_channel_order_stay_on_their_speakers(tmp_path):
    source = tmp_path / "take.ogg"
    soundfile.write(source, np.random.default_rng(0).uniform(-0.3, 0.3, (8000, 6)), 48000)
    as_stored, recording = soundfile.read(source, dtype="float32")[0], Recording(source)
    digest = hashlib.sha256(b"48000 6 8000" + as_stored.tobytes()).hexdigest()[:32]
    regions = tuple(Region((Box(0.1, 0.2),), channels=numbers) for numbers in [(2,), (6,), ()])
    clip = SourceClip(source, replace(recording.fingerprint(), digest=digest))
    found = find_source(clip, tmp_path)
    [track] = fit_project(Project([ProjectTrack([clip], regions)]), [found]).tracks
    assert found.note == ""
    assert [region.channels for region in track.regions] == [(3,), (4,), ()]
    assert np.array_equal(recording.read(0, 8000)[:, [2, 3]], as_stored[:, [1, 5]])


def test_changed_sound_is_noticed_and_changed_tags_are_not(tmp_path):
    source = record(tmp_path / "take.wav")
    project, sound = (
        save(tmp_path / "p.stillroom", source),
        soundfile.read(source, dtype="int16")[0],
    )
    with soundfile.SoundFile(source, "w", 8000, 1) as file:
        file.title = "Encore"
        file.write(sound)
    assert find(project).note == ""
    sound[4000] += 1
    soundfile.write(source, sound, 8000)
    assert "has changed" in find(project).note


@pytest.mark.parametrize("length", [8000, 4_300_000])  # the longer one is only sampled
def test_each_project_opens_on_the_sound_that_it_was_made_for(tmp_path, length):
    source, made_for = record(tmp_path / "old/take.wav", length=length), []
    for step in range(3):
        recording = Recording(source)
        made_for.append(recording.read(0, 8000))
        save(tmp_path / f"old/{step}.stillroom", source)
        if step < 2:
            patch = Patch(3000, np.full((10, 1), 0.1, np.float32))
            overwrite_original(recording, Repaired(recording, [patch]))
        recording.close()
    (tmp_path / "old").rename(tmp_path / "new")
    for step, sound in enumerate(made_for):
        found = find(tmp_path / f"new/{step}.stillroom")
        assert np.array_equal(found.recording.read(0, 8000), sound)
        assert ("was overwritten" in found.note) == (step < 2)


def test_a_new_date_is_mentioned_where_excerpts_could_miss_an_edit(tmp_path):
    source = record(tmp_path / "take.wav", length=4_300_000)
    project = save(tmp_path / "p.stillroom", source)
    assert find(project).note == ""
    os.utime(source, (0, 1e9))
    assert "may have been edited" in find(project).note


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda track: track.update(regions=[0] * (MOST_REGIONS + 1)), "20,001 regions"),
        (lambda track: track["sources"][0]["fingerprint"].update(length=10**15), "hours"),
        (lambda track: track["sources"][0]["fingerprint"].update(rate="x"), "fingerprint"),
    ],
)
def test_a_project_beyond_the_limits_is_refused(tmp_path, change, cause):
    project = save(tmp_path / "p.stillroom", record(tmp_path / "take.wav"))
    document = json.loads(project.read_bytes())
    change(document["tracks"][0])
    project.write_text(json.dumps(document))
    with pytest.raises(StillroomError, match=cause):
        load_project(project)


def test_the_saved_example_still_recognises_its_five_silent_seconds(tmp_path):
    example = Path(__file__).parents[2] / "examples/project-v1.stillroom"
    soundfile.write(tmp_path / "renamed.wav", np.zeros(40000), 8000)
    assert find(Path(shutil.copy(example, tmp_path))).recording.path.name == "renamed.wav"

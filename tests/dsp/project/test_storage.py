"""Project files: the example that uses every field of version 2, round trips, and damage."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from dsp import (
    ArrayAudio,
    Label,
    Project,
    ProjectTrack,
    Region,
    Settings,
    StageSettings,
    StillroomError,
    load_project,
    save_project,
)
from dsp.album.pieces import Piece
from dsp.album.settings import Album, Delivery
from dsp.audio.markers import Marker
from dsp.compare.beats.grid import Beats
from dsp.compare.comping.joins import Cut
from dsp.project.compare import (
    Comparison,
    CompPlan,
    Passage,
    Pins,
    StoredTake,
    TrackBeats,
    TrackTakes,
)
from dsp.project.morph import MorphChoices, NoteSpan
from dsp.project.separate import Fader, Separation
from dsp.repair.paint.shapes import Box, Lasso, Stroke
from dsp.separate.sources import Recipe, Source

FULL = Path(__file__).parents[2] / "examples/project-v2-full.stillroom"


@pytest.fixture(params=["as released", "saved again"])
def project(request, tmp_path):
    if request.param == "as released":
        return load_project(FULL)
    save_project(tmp_path / "again.stillroom", load_project(FULL))
    return load_project(tmp_path / "again.stillroom")


def test_every_field_of_a_version_2_track_is_kept(project):
    track = project.tracks[0]
    assert [(each.id, each.name, each.reference) for each in project.tracks] == [
        (1, "concert.wav", 2), (2, "rehearsal.wav", None), (3, "patch.wav", None),
    ]  # fmt: skip
    assert track.sources[0].fingerprint.modified_s == 1700000000
    boxes = Box(1, 1.5, 200, 3000), Box(1.1, 1.2, 300, 400, True)
    lasso = Lasso(((3, 100), (4, 100), (3.5, 900)), True)
    eraser = Stroke(((3.5, 300), (3.6, 320)), 0.1, 0.5, True, True)
    assert track.numbered_regions == {
        2: Region(
            boxes, Settings(strength=70, wet=90, keywords="cough"), "Hüsteln <b>", True, (2,)
        ),
        3: Region((lasso, eraser), Settings("kam", k=5), "", False),
        4: Region((Stroke(((5, 1000),), 0.05, 200, False),), Settings("attenuate")),
    }
    hiss = {"hiss_reduction_db": 12, "hiss_threshold_db": 2, "noise_start_s": 0.2}
    assert track.stages == (
        StageSettings("declip", peak_amount=80),
        StageSettings("declick", click_sensitivity=30),
        StageSettings("dehum", hum_amount=90, hum_hz=60),
        StageSettings("denoise", **hiss, noise_end_s=0.9),
    )
    assert track.markers == (Marker(2.5, "Tür"), Marker(4.25, "Marker 2"))
    review = track.review
    assert (review.keywords, review.sensitivity) == (("cough",), 65)
    assert review.match_settings == Settings("kam", strength=80)
    assert [(each.finding.traits, each.finding.fit) for each in review.findings] == [
        ((0.6, 0.8), 0.9), ((1, 0), 0.2),
    ]  # fmt: skip
    assert [(each.title, *made) for each, made in review.decisions.items()] == [
        ("Cough", False, 2, None),
        ("Door", True, None, (3.9, 4.4)),
        ("Like Squeak", True, None, None),
    ]
    assert review.matches[0].like.shapes == (Box(2, 2.3, 2000, 3000),)


def test_all_the_other_work_of_version_2_is_kept(project):
    assert project.problems == ()
    assert project.comparison == Comparison(2, "chroma", (3,))
    assert project.pins == (Pins(1, 2, ((2, 2.5), (4, 4.25))), Pins(2, 3, ((1.5, 1),)))
    beats = Beats((0.5, 1, 1.5, 2, 2.5, 3, 3.5), (0, 3, 0, 0, 2, 0, 0), 17)
    assert project.bars == (TrackBeats(2, beats),)
    assert project.comps == (CompPlan(2, (Passage(1, 2.5, 1), Passage(4, 5, 3)), 80, False),)
    notes = Source("notes", "harmonic", {"length_s": 0.7})
    recipe = Recipe([notes, Source("drums", "percussive", {"place": "point"})], {"iterations": 2})
    faders = {"drums": Fader(-6, False, True), "notes": Fader(0, True, False)}
    assert project.separations == (Separation(1, recipe, faders),)
    spans = NoteSpan(1, (0.5, 1)), NoteSpan(2)
    assert project.morph == MorphChoices(spans, 0.25, True, "wigner", "a")
    assert project.view["track 1"]["selection_s"] == [1, 2] and project.view["window"]["track"] == 1


def test_work_stays_with_its_track_when_another_is_closed(tmp_path):
    full = load_project(FULL)
    save_project(tmp_path / "p", replace(full, tracks=full.tracks[:0:-1]))
    project = load_project(tmp_path / "p")
    assert [track.id for track in project.tracks] == [3, 2]
    assert (project.pins, project.bars, project.separations) == (full.pins[1:], full.bars, ())
    assert project.comps[0].passages == (Passage(4, 5, 3),)
    assert project.morph.notes == (None, NoteSpan(2))


def test_damaged_work_is_named_and_costs_no_other(tmp_path):
    document = json.loads(FULL.read_bytes())
    document["workspaces"]["bars"]["beats"][0]["metres"] = 7
    document["workspaces"]["morph"]["amount"] = 9
    (tmp_path / "p").write_text(json.dumps(document))
    project = load_project(tmp_path / "p")
    assert [problem.split()[-6] for problem in project.problems] == ["bars", "morph"]
    assert (project.bars, len(project.pins), len(project.tracks[0].regions)) == ((), 2, 3)


def test_work_outside_its_recording_is_left_out():
    project = load_project(FULL).fitted({1: 0.9, 2: 6, 3: 6})
    assert (len(project.pins), project.morph, len(project.bars)) == (1, MorphChoices(), 1)
    assert [problem[:6] for problem in project.problems] == ["A pin ", "A note"]


def test_a_script_can_add_a_region_with_numpys_numbers(tmp_path):
    track = load_project(FULL).tracks[1]
    added = Region.from_label(Label(np.float64(1), np.float32(1.5)))
    tracks = [replace(track, regions=[*track.regions, added]), ProjectTrack(tmp_path / "new.wav")]
    save_project(tmp_path / "p", Project(tracks))
    project = load_project(tmp_path / "p")
    assert project.tracks[0].numbered_regions[2] == added and project.tracks[1].id == 3


def test_a_project_that_would_not_open_again_does_not_replace_a_good_one(tmp_path):
    save_project(path := tmp_path / "p", project := load_project(FULL))
    named = replace(project.tracks[0].regions[0], name=7)
    with pytest.raises(StillroomError, match=r"Cannot save .*name"):
        save_project(path, Project([ProjectTrack("a.wav", [named])]))
    assert load_project(path) == project


def test_the_version_3_example_opens_whole():
    project, older = load_project(FULL.with_name("project-v3.stillroom")), load_project(FULL)
    takes = (TrackTakes(1, (StoredTake(1, 0.5, 2.5, "Opening", "A little slow", 4),)),)
    comps = *older.comps, CompPlan(3, (Passage(1, 2, 1, 1, True, Cut(1, 1.25, 0.5, False), 20),))
    bars = *older.bars, TrackBeats(3, Beats((1, 2, 3), (1, 0, 0), 1, ((2, 9),)))
    assert project == replace(older, tracks=project.tracks, takes=takes, comps=comps, bars=bars)
    assert not project.problems
    track, _, patch = project.tracks
    assert (track.regions, track.review) == (older.tracks[0].regions, older.tracks[0].review)
    assert (track.stage_channels, track.hidden_cues) == ((2,), (Marker(3, "Cue 1"),))
    assert track.markers[0] == Marker(1, "Solo", 0.5)
    assert track.album == Album(
        (Piece(3, 5.5, "Gloria", 0.1, 1, 2, ((4, 4.25),), 80), Piece(0.5, 2.5, "Kyrie")),
        (5.5, 6), -20, (("ALBUM", "Vêpres"),), track.album.cover,
        Delivery(("flac", "cue"), 44100, "16", 192), (Label(0.5, 2.5, "music"),), True,
    )  # fmt: skip
    spot = patch.sources[1]
    assert (track.album.cover.name, spot.path.name) == ("cover.png", "spot.wav")
    assert (spot.microphone, spot.offset_s, spot.ratio) == ("Spot", 0.25, 1.0001)
    assert (patch.faders[1].name, patch.faders[1].level_db, patch.faders[1].pan) == ("Spot", -6, 30)


def test_the_version_3_example_with_a_locked_repair_opens_whole():
    (track,) = load_project(FULL.with_name("project-v3-locked.stillroom")).tracks
    locked, rebuilt = track.regions
    patch = locked.locked.patch(ArrayAudio(np.zeros(400), 1000), 100, [0])
    assert np.array_equal(-patch.removed[100 - patch.start :][:100, 0], np.arange(100, 200) / 512)
    assert (rebuilt.source_s, rebuilt.spare_keywords) == ((0, 0.08), ("cough",))
    (found,) = (each.finding for each in track.review.findings)
    assert (found.prominence_db, found.performed) == (-12.5, 0.25)

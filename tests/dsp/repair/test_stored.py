"""Projects and presets: today's round trips, and the saved example of every version."""

import json
import shutil
from pathlib import Path

import pytest

from dsp import Region, Settings, StillroomError
from dsp.audio.markers import Marker
from dsp.project.compare import Pins
from dsp.project.document import Project, ProjectTrack
from dsp.project.morph import NoteSpan
from dsp.project.storage import load_project, save_project
from dsp.repair.paint.shapes import Box, Lasso, Stroke
from dsp.repair.presets import delete_preset, find_preset, list_presets, save_preset
from dsp.stages.settings import StageSettings

EXAMPLES = Path(__file__).parents[2] / "examples"
REGIONS = (
    Region((Box(1.0, 2.0),), name="Hüsteln <b>"),
    Region(
        (
            Lasso(((3.0, 100.0), (4.0, 100.0), (3.5, 900.0)), log=True),
            Stroke(((3.5, 300.0),), 0.1, 0.5, log=True, erase=True),
        ),
        Settings("kam", strength=70, wet=80, k=5),
        enabled=False,
    ),
)


def test_the_version_1_project_opens_whole():
    project = load_project(EXAMPLES / "project-v1.stillroom")
    track, rehearsal = project.tracks
    assert (track.reference, rehearsal.reference) == (2, None)
    assert project.pins == (Pins(1, 2, ((2.0, 2.5),)),) and not project.problems
    assert project.morph.notes == (NoteSpan(1, (0.5, 1.0)), NoteSpan(2))
    assert (track.name, track.regions) == ("take.wav", REGIONS)


def test_the_version_2_project_opens_whole():
    project = load_project(EXAMPLES / "project-v2.stillroom")
    track = project.tracks[0]
    assert (track.regions, track.numbers, track.markers) == (REGIONS, (2, 5), (Marker(2.5, "Tür"),))
    assert project.view["track 1"]["seconds"] == [0.5, 4.0]
    review = track.review
    assert (review.keywords, review.sensitivity) == (("cough",), 65)
    statuses = review.statuses(track.numbered_regions)
    assert [(each.title, now.state, now.span) for each, now in statuses.items()] == [
        ("Cough", "Accepted", (1.0, 1.5)),
        ("Door", "Rejected", (3.9, 4.4)),
        ("Like Squeak", "To review", (0.2, 0.5)),
    ]
    assert review.findings[0].finding.traits == (0.6, 0.8)
    region = review.matches[0].region((0.2, 0.5), review.match_settings)
    assert (*region.bounds, region.settings["strength"]) == pytest.approx((0.2, 0.5, 2e3, 3e3, 80))


@pytest.mark.parametrize(
    "change",
    [
        {"end_s": 0.5},
        {"certainty": 2},
        {"like": 3},
        {"region": 9},
        {"span": [2, 1]},
        {"rejected": 1},
    ],
)
def test_a_damaged_decision_is_refused(tmp_path, change):
    document = json.loads((EXAMPLES / "project-v2.stillroom").read_bytes())
    document["tracks"][0]["review"]["decisions"][0] |= change
    (tmp_path / "p").write_text(json.dumps(document))
    with pytest.raises(StillroomError, match=r"damaged: a suggestion|rejected"):
        load_project(tmp_path / "p")


@pytest.mark.parametrize(
    "change",
    [
        {"region_numbers": [2, 2]},
        {"region_numbers": [1]},
        {"markers": [{"time_s": -1, "name": ""}]},
    ],
)
def test_damaged_numbers_and_markers_are_refused(tmp_path, change):
    document = json.loads((EXAMPLES / "project-v2.stillroom").read_bytes())
    document["tracks"][0] |= change
    (tmp_path / "p").write_text(json.dumps(document))
    with pytest.raises(StillroomError, match=r"damaged: .*(number|marker)"):
        load_project(tmp_path / "p")


def test_a_project_finds_audio_that_moved_with_it(tmp_path):
    old, new = tmp_path / "old", tmp_path / "new"
    old.mkdir()
    (old / "take.wav").touch()
    save_project(old / "p.stillroom", Project((ProjectTrack(old / "take.wav", REGIONS),)))
    old.rename(new)
    assert load_project(new / "p.stillroom").sources[0].path == new / "take.wav"


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"version": 999}, "newer Stillroom"),
        ({"format": "other"}, "not a Stillroom project"),
        ({"tracks": [{}]}, "damaged"),
        ({"tracks": 3}, "damaged"),
    ],
)
def test_a_bad_project_names_the_cause(tmp_path, change, cause):
    document = json.loads((EXAMPLES / "project-v1.stillroom").read_bytes())
    (tmp_path / "p").write_text(json.dumps(document | change))
    with pytest.raises(StillroomError, match=cause):
        load_project(tmp_path / "p")


def test_the_version_1_presets_open_and_can_be_added_to(private_home):
    shutil.copy(EXAMPLES / "presets-v1.json", private_home / "presets.json")
    save_preset("a/b", Settings(wet=10))
    assert list_presets()["Church"].settings == REGIONS[1].settings
    delete_preset("Church")
    assert [name for name, preset in list_presets().items() if not preset.built_in] == ["a/b"]


def test_built_in_and_damaged_presets_are_not_overwritten(private_home):
    with pytest.raises(StillroomError, match="built-in"):
        save_preset("Balanced", Settings())
    (private_home / "presets.json").write_text("{broken")
    with pytest.raises(StillroomError, match="damaged"):
        save_preset("Mine", Settings())
    assert (private_home / "presets.json").read_text() == "{broken"


def test_the_version_2_presets_open_and_a_saved_one_forgets_its_noise_print(private_home):
    shutil.copy(EXAMPLES / "presets-v2.json", private_home / "presets.json")
    stages = list_presets()["Cassette"].stages
    assert stages[2:] == (
        StageSettings("dehum", hum_hz=49),
        StageSettings("denoise", hiss_reduction_db=12, hiss_threshold_db=1),
    )
    save_preset("Mine", Settings(), (stages[3].replace(noise_end_s=2), *stages[:3]))
    assert list_presets()["Mine"].stages == stages


def test_a_preset_never_hides_one_that_differs_in_case(private_home):
    with pytest.raises(StillroomError, match="built-in"):
        save_preset("gentle", Settings())
    stored = (EXAMPLES / "presets-v1.json").read_text().replace("Church", "gentle")
    (private_home / "presets.json").write_text(stored)
    built_in = [find_preset(name).built_in for name in ("Gentle", "gentle", "GENTLE")]
    assert built_in == [True, False, True]

import numpy as np
import pytest

from dsp import Settings, StageSettings


@pytest.fixture
def user(newcomer):
    newcomer.open()
    newcomer.paint_the_noise()
    return newcomer


def test_regions_are_copied_pasted_and_duplicated(user):
    (first,) = user.regions
    user.press("Ctrl+C")
    user.track.timeline.move_playhead(1.0)
    user.press("Ctrl+V")
    user.press("Ctrl+D")
    length_s = first.bounds.end_s - first.bounds.start_s
    starts_s = [region.bounds.start_s for region in user.regions[1:]]
    assert starts_s == pytest.approx([1.0, 1.0 + length_s])
    assert user.regions[2].bounds[2:] == first.bounds[2:]
    user.press("Ctrl+Z")
    assert len(user.regions) == 2


def test_a_locked_repair_refuses_edits_and_outlasts_a_stage(user):
    user.wait()
    start, stop = (round(s * user.track.audio.rate) for s in user.regions[0].bounds[:2])
    approved = user.heard()[start:stop]
    user.press("Ctrl+K")
    user.qtbot.waitUntil(lambda: user.regions[0].locked is not None, timeout=60_000)
    user.track.adjust(Settings("attenuate"), "method", 1)
    assert user.regions[0].settings.method == "auto" and "locked" in user.shell.notices.text
    user.track.set_stage("derumble", StageSettings("derumble", lowest_note_hz=300))
    user.wait()
    assert np.allclose(user.heard()[start:stop], approved, atol=1e-7)
    user.press("Ctrl+K")
    user.wait()
    assert not np.allclose(user.heard()[start:stop], approved, atol=1e-7)


def test_a_region_is_rebuilt_from_the_selected_passage(user):
    commands = user.repair.commands.by_hand
    commands.rebuild_from.trigger()
    assert "select the passage" in user.shell.notices.text
    user.track.timeline.select((0.5, 1.5))
    commands.rebuild_from.trigger()
    user.wait()
    ((first_s, last_s),) = user.track.selected_repair.sources
    assert user.regions[0].settings.method == "rebuild" and 0.1 < first_s < last_s < 1.9
    commands.any_source.trigger()
    assert user.regions[0].source_s is None


def test_the_good_matches_are_tried_in_turn(user):
    tried = []
    for number in (1, 2):
        user.press("Ctrl+Shift+R")
        user.qtbot.waitUntil(
            lambda n=number: f"Match {n} of" in user.shell.notices.text, timeout=60_000
        )
        user.wait()
        tried.append(user.regions[0].source_s[0])
        assert user.track.selected_repair.sources[0][0] == pytest.approx(tried[-1], abs=0.2)
    assert abs(tried[0] - tried[1]) > 0.5

"""Locked repairs, chosen sources, and keywords that outlast a method."""

from dataclasses import replace

import numpy as np
import pytest

import dsp
from dsp import ArrayAudio, Settings, StillroomError, repair_regions
from dsp.repair.engine.repairer import Repairer
from tests.material import RATE, gain_db, melody, repaired, span, with_burst

NOISY = with_burst(melody(6))
PAINTED = slice(round(2.95 * RATE), round(3.45 * RATE))
REGION = span(2.95, 3.45, method="kam")


def test_a_locked_repair_keeps_its_samples_through_edits_other_sound_and_a_project(tmp_path):
    approved = repair_regions(ArrayAudio(NOISY, RATE), [REGION])
    locked, kept = REGION.locked_to(approved), approved.read(0, len(NOISY))
    dsp.save_project(tmp_path / "p.stillroom", dsp.Project([dsp.ProjectTrack("a.wav", [locked])]))
    (locked,) = dsp.load_project(tmp_path / "p.stillroom").tracks[0].regions
    assert np.array_equal(repaired(NOISY, locked), kept)
    others = span(0.9, 1.6, method="attenuate"), span(3.3, 4, method="attenuate", down_db=40)
    assert not np.array_equal(repaired(NOISY, REGION, *others)[PAINTED], kept[PAINTED])
    for regions in ((locked, *others), (*others, locked)):
        assert np.array_equal(repaired(NOISY, *regions)[PAINTED], kept[PAINTED])
    louder = repaired(2 * NOISY, locked)
    assert np.allclose(louder[PAINTED], kept[PAINTED], atol=1e-7)
    assert np.array_equal(louder[: 2 * RATE], 2 * NOISY[: 2 * RATE])


def test_a_lock_at_the_very_start_works_and_a_damaged_or_foreign_one_is_refused():
    region = span(0, 0.2, method="attenuate", down_db=20)
    locked = region.locked_to(repair_regions(ArrayAudio(NOISY, RATE), [region]))
    assert np.array_equal(repaired(NOISY, locked), repaired(NOISY, region))
    with pytest.raises(StillroomError, match="damaged"):
        repaired(NOISY, replace(locked, locked=replace(locked.locked, data=b"nothing")))
    with pytest.raises(StillroomError, match="another sample rate"):
        repaired(NOISY, locked, rate=8000)


def test_rebuild_and_room_tone_draw_on_the_chosen_passage():
    rng = np.random.default_rng(0)
    sound = rng.normal(0, 0.001, (10 * RATE, 1))
    sound[6 * RATE : 8 * RATE] *= 20
    tone = replace(span(2, 3, method="room-tone"), source_s=(6.2, 7.8))
    assert repaired(sound, tone)[2 * RATE : 3 * RATE].std() == pytest.approx(0.02, rel=0.2)
    clean, rebuild = melody(6), span(3.1, 3.3, method="rebuild")
    right, wrong = (repaired(NOISY, replace(rebuild, source_s=(at, at + 0.2))) for at in (1.1, 0.1))
    gap = slice(round(3.1 * RATE), round(3.3 * RATE))
    pitches = [np.abs(np.fft.rfft(x[gap, 0])).argmax() for x in (clean, right, wrong)]
    assert pitches[0] == pitches[1] != pitches[2] and gain_db(NOISY[gap], 0, right[gap]) < 10
    with pytest.raises(StillroomError, match="outside the recording"):
        repaired(NOISY, replace(rebuild, source_s=(50, 51)))


def test_the_best_match_is_the_same_note_a_bar_away():
    matches = Repairer(ArrayAudio(NOISY, RATE)).best_matches([span(3, 3.4)], 0)
    assert min(abs(matches[0][0] - same_s) for same_s in (1, 5)) < 0.03 and len(matches) > 2


def test_keywords_come_back_after_a_method_that_has_none():
    region = span(1, 2, keywords="cough")
    for method in ("kam", "shift", "nmf"):
        region = region.with_settings(region.settings.replace(method=method))
    assert region.settings["keywords"] == ("cough",)
    cleared = region.with_settings(Settings("nmf")).with_settings(Settings("kam"))
    assert cleared.with_settings(Settings()).settings["keywords"] == ()

"""The judge's verdicts, against a known clean sound."""

import numpy as np
import pytest

from dsp import ArrayAudio, repair_regions
from dsp.audio.patch import Patch
from dsp.repair.alternatives import cleanest_first
from dsp.repair.engine.report import Report, report_on
from dsp.repair.methods.judging.verdict import Judgement, judge, verdict_of
from dsp.repair.paint.confinement import Paint
from dsp.repair.scenes.scene import Scene
from tests.material import (
    RATE,
    gain_db,
    melody,
    octave_errors_db,
    repaired,
    span,
    with_burst,
    with_pause,
)

CLEAN = melody()
NOISY = with_burst(CLEAN, 3.0, 3.6)


def judged(sound=NOISY, **settings):
    result = repair_regions(ArrayAudio(sound, RATE), [span(2.95, 3.65, **settings)])
    return result.reports[0][1], gain_db(CLEAN, sound, result.read(0, len(sound)))


def test_a_good_repair_is_called_gone():
    report, gain = judged()
    assert gain > 10 and (report.summary, report.advice) == ("Noise seems gone", "")


def test_a_noise_in_only_one_piece_of_a_long_paint_is_not_doubted():
    noisy = with_burst(melody(16))
    assert not repair_regions(ArrayAudio(noisy, RATE), [span(2.9, 8.0)]).reports[0][1].advice


def test_a_repair_that_doubted_the_noise_does_not_call_it_gone():
    patch, gone = Patch(0, NOISY - CLEAN), [Judgement(np.array([1.0, 0, 0]), 1.0)]
    reports = (report_on(ArrayAudio(NOISY, RATE), patch, doubt, gone) for doubt in ("", "Unsure."))
    assert [each.summary for each in reports] == ["Noise seems gone", "May be no noise"]


def with_share_removed(share):
    """The judgement on taking out that share of the true noise."""
    paint = Paint(span(2.95, 3.65), RATE)
    start, stop = paint.reach
    scene = Scene(ArrayAudio(NOISY, RATE), start, stop, paint, ((0, start), (stop, len(NOISY))))
    return judge(scene, np.float32(share) * (NOISY - CLEAN)[start:stop].astype("f4"))


def test_a_noise_that_is_mostly_left_is_doubted():
    assert verdict_of([with_share_removed(0.25)]) == "left"


def test_room_tone_in_place_of_the_notes_is_called_a_loss():
    quiet = with_burst(CLEAN, 3.0, 3.6, level=0.01)
    quiet[6 * RATE :] = np.random.default_rng(0).normal(0, 1e-4, (2 * RATE, 1))
    report = judged(quiet, method="room-tone")[0]
    assert report.summary == "Some music lost" and report.advice


def test_the_estimated_errors_have_the_order_of_the_true_ones():
    errors = [with_share_removed(share).error for share in (1, 0.6, 0.1)]
    assert errors == sorted(errors)


def test_what_cannot_be_judged_gets_no_verdict():
    holed = CLEAN.copy()
    holed[round(3.2 * RATE) : round(3.25 * RATE)] = 0
    dropout = repair_regions(ArrayAudio(holed, RATE), [span(3.19, 3.26)]).reports[0][1]
    assert not any(each.verdict for each in (dropout, judged(wet=50)[0]))


def test_failures_come_last_and_an_unjudged_first_keeps_the_order():
    worse, better, unjudged = Report(9, error=2.0), Report(9, error=1.0), Report(9)
    assert cleanest_first([worse, None, unjudged, better]) == [3, 0, 1, 2]
    assert cleanest_first([unjudged, worse, better]) == [0, 1, 2]


@pytest.mark.parametrize("level", [0.01, 0.1])
def test_best_is_about_as_good_as_the_best_of_its_candidates(level):
    noisy = with_burst(CLEAN, 3.0, 3.6, level=level)
    tried = {"strength": 35}, {}, {"strength": 70}, {"method": "similar"}, {"method": "best"}
    *others, best = (gain_db(CLEAN, noisy, repaired(noisy, span(2.95, 3.65, **t))) for t in tried)
    assert best > max(others) - 1


def test_best_leaves_no_hole_in_a_pause():
    clean = with_pause(CLEAN)
    result = repaired(with_burst(clean, 5.5, 6.1), span(5.45, 6.15, method="best"))
    assert np.abs(octave_errors_db(clean, result, 5.45, 6.15)).max() < 5

from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

from dsp import ArrayAudio, Cancelled, Region, StillroomError, repair_regions
from dsp.repair.engine import passages
from dsp.repair.engine.repairer import Repairer
from dsp.repair.methods import METHODS
from dsp.repair.methods.auto import cancellation
from dsp.repair.paint.shapes import Lasso, Stroke
from dsp.transforms.stft import Stft
from tests.material import RATE, gain_db, melody, repaired, span, with_burst

CLEAN = melody()
NOISY = with_burst(CLEAN)


@pytest.mark.parametrize("method", ["auto", "similar", "kam"])
@pytest.mark.parametrize(("rate", "channels"), [(8000, 1), (44100, 2), (16000, 6)])
def test_noise_falls_and_nothing_else_changes(method, rate, channels):
    clean = melody(6, rate) * np.linspace(1, 0.5, channels, dtype=np.float32)
    noisy = with_burst(clean, rate=rate)
    result = repaired(noisy, span(3.0, 3.4, method=method), rate=rate)
    assert gain_db(clean, noisy, result) > 8
    changed = np.flatnonzero((result != noisy).any(axis=1)) / rate
    assert 2.989 <= changed.min() < changed.max() <= 3.411


@pytest.mark.parametrize("method", METHODS)
def test_a_panned_source_stays_where_it_is(method):
    result = repaired(NOISY * np.float32([1, -0.5]), span(3.0, 3.4, method=method))
    np.testing.assert_allclose(result[:, 1], -0.5 * result[:, 0], atol=2e-4)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("level", [0.0, 1e-6, 100.0])
def test_any_level_gives_finite_samples(method, level):
    result = repaired(NOISY * np.float32(level), span(3.0, 3.4, method=method))
    assert np.abs(result).max() <= 2 * level


@pytest.mark.parametrize(
    "region",
    [
        span(3.0, 3.4, 2500, 4000),
        Region((Stroke(((3.0, 3250), (3.4, 3250)), 0.05, 750, log=False),)),
        Region((Lasso(((2.95, 2500), (3.45, 2500), (3.45, 4000), (2.95, 4000))),)),
    ],
)
def test_only_painted_frequencies_change(region):
    noise, removed = NOISY - CLEAN, NOISY - repaired(NOISY, region)
    freqs, before = signal.periodogram(noise[:, 0], RATE)
    after = signal.periodogram((noise - removed)[:, 0], RATE)[1]
    change = signal.periodogram(removed[:, 0], RATE)[1]
    inside, outside = (freqs > 2700) & (freqs < 3800), (freqs < 2200) | (freqs > 4300)
    assert after[inside].sum() < 0.02 * before[inside].sum()
    assert change[outside].sum() < 1e-3 * change.sum()


def test_a_narrow_stroke_removes_a_tone():
    ring = 0.1 * np.sin(2 * np.pi * 1550 * np.arange(RATE) / RATE) * signal.windows.tukey(RATE, 0.1)
    noisy = CLEAN.copy()
    noisy[3 * RATE : 4 * RATE, 0] += ring
    assert gain_db(CLEAN, noisy, repaired(noisy, span(3.0, 4.0, 1500, 1600))) > 15


def test_the_edges_fade():
    noisy = with_burst(CLEAN, 2.5, 4.0)
    removed = np.abs(noisy - repaired(noisy, span(3.0, 3.4)))[:, 0]
    changed = np.flatnonzero(removed)
    assert max(removed[changed[:8]].max(), removed[changed[-8:]].max()) < 0.01 * removed.max()


def test_a_stray_stroke_leaves_the_music():
    assert gain_db(CLEAN, 0 * CLEAN, repaired(CLEAN, span(3.0, 4.0))) > 40


@pytest.mark.parametrize("polarities", [(1,), (1, -1)])
def test_a_waveform_that_repeats_is_cancelled_beyond_what_a_mask_does(monkeypatch, polarities):
    hiss = np.random.default_rng(2).normal(0, 0.02, (2 * RATE, 1)).astype(np.float32)
    loop = np.tile(melody(2)[:, :1] + hiss, (4, 1)) * np.float32(polarities)
    noisy = with_burst(loop)
    cancelled = repaired(noisy, span(3.0, 3.4))
    monkeypatch.setattr(cancellation, "LEAST_LIKENESS", 2)
    assert gain_db(loop, repaired(noisy, span(3.0, 3.4)), cancelled) > 4


@pytest.mark.parametrize("method", METHODS)
def test_another_region_is_never_a_source(method):
    regions = [span(3.0, 3.4, method=method), replace(span(5.0, 5.4), enabled=False)]
    other_noise = with_burst(NOISY, 5.0, 5.4, level=0.5, seed=3)
    one, other = (repaired(samples, *regions)[: 4 * RATE] for samples in (NOISY, other_noise))
    np.testing.assert_array_equal(one, other)


def test_overlapping_regions_remove_the_noise_once_and_the_later_wins():
    assert gain_db(CLEAN, NOISY, repaired(NOISY, span(3.0, 3.3), span(3.1, 3.4))) > 8
    result = repaired(NOISY, span(3.0, 3.4), span(3.1, 3.3, wet=0))
    middle = slice(round(3.1 * RATE), round(3.3 * RATE))
    np.testing.assert_array_equal(result[middle], NOISY[middle])


def test_strength_and_wet():
    weak, usual, strong, half = (
        NOISY - repaired(NOISY, span(3.0, 3.4, **values))
        for values in ({"strength": 10}, {}, {"strength": 100}, {"wet": 50})
    )
    assert np.linalg.norm(weak) < np.linalg.norm(usual) < np.linalg.norm(strong)
    np.testing.assert_allclose(half, usual / 2, atol=1e-6)
    np.testing.assert_array_equal(repaired(NOISY, span(3.0, 3.4, strength=0)), NOISY)


def test_a_long_region_and_regions_over_both_ends():
    clean = melody(16)
    noisy = with_burst(with_burst(with_burst(clean, 4, 11), 0, 0.3), 15.8, 16)
    result = repaired(noisy, span(4, 11), span(-1, 0.3), span(15.8, 17))
    assert gain_db(clean, noisy, result) > 10


def test_a_long_track_draws_on_a_far_repeat_and_knows_what_it_depends_on(monkeypatch):
    monkeypatch.setattr(passages, "CLEAN_S", 12.0)
    theme = (311, 370, 466, 523)
    parts = [melody(2, pitches=theme), melody(40), melody(2, pitches=theme, seed=4), melody(8)]
    noisy = with_burst(np.concatenate(parts), 42.6, 43.2)
    repairer, regions = Repairer(ArrayAudio(noisy, RATE)), [span(42.6, 43.2)]
    first = repairer.repair(regions, 0)
    assert any(start < 2 for start, _ in first.sources)
    verdicts = set()
    for start_s in (0.5, 10, 20, 30, 44):
        more = [*regions, span(start_s, start_s + 0.4)]
        fresh = Repairer(repairer.audio).repair(more, 0).patch.removed
        verdicts.add(current := repairer.is_current(first, more, 0))
        np.testing.assert_array_equal(repairer.repair(more, 0).patch.removed, fresh)
        if current:
            np.testing.assert_array_equal(first.patch.removed, fresh)
    assert verdicts == {True, False}


@pytest.mark.parametrize(
    ("region", "cause"),
    [
        (span(9, 10), "outside the recording"),
        (span(-2, -1), "outside the recording"),
        (span(1, 2, 9000, 10000), "above the recording"),
        (span(0.02, 8), "Too little clean sound"),
        (span(0, 500), "too long"),
    ],
)
def test_impossible_regions_name_the_cause(region, cause):
    with pytest.raises(StillroomError, match=cause):
        repaired(NOISY, region)


def test_a_repair_can_be_cancelled():
    def cancel(fraction):
        raise Cancelled

    with pytest.raises(Cancelled):
        repair_regions(ArrayAudio(NOISY, RATE), [span(3, 3.4)], progress=cancel)


def test_the_same_noise_unpainted_elsewhere_does_not_pass_for_music():
    clean = melody(20)
    noisy = with_burst(with_burst(with_burst(clean), 9.0, 9.4, seed=2), 15.0, 15.4, seed=3)
    first = slice(0, 4 * RATE)
    assert gain_db(clean[first], noisy[first], repaired(noisy, span(3.0, 3.4))[first]) > 12


def test_analysing_ahead_changes_no_sample():
    prepared, regions = Repairer(ArrayAudio(NOISY, RATE)), [span(3.0, 3.4)]
    prepared.prepare()
    fresh = Repairer(prepared.audio).repair(regions, 0)
    np.testing.assert_array_equal(prepared.repair(regions, 0).patch.removed, fresh.patch.removed)


def test_looking_ahead_in_a_long_recording_analyses_the_distant_passages_too(monkeypatch):
    monkeypatch.setattr(passages, "CLEAN_S", 16.0)
    monkeypatch.setattr("dsp.repair.engine.repairer.LONGEST_PREPARED_S", 10.0)
    monkeypatch.setattr("dsp.repair.engine.repairer.LOOK_AHEAD_S", 10.0)
    audio, regions = ArrayAudio(with_burst(melody(60)), RATE), [span(3.0, 3.9)]
    magnitudes, analysed = Stft.magnitudes, []

    def counted(stft, sound, run, *rest):
        analysed.append(len(run))
        return magnitudes(stft, sound, run, *rest)

    def work_left(view):
        repairer = Repairer(audio)
        repairer.prepare()
        repairer.look_ahead(*view)
        analysed.clear()
        return repairer.repair(regions, 0).patch.removed, sum(analysed)

    monkeypatch.setattr(Stft, "magnitudes", counted)
    (ready, few), (unready, many) = work_left((0, 7)), work_left((3.5, 3.5))
    np.testing.assert_array_equal(ready, unready)
    assert few < many / 2


def test_a_hurried_draft_gives_way_to_the_final_repair(monkeypatch):
    monkeypatch.setattr(passages, "CLEAN_S", 12.0)
    monkeypatch.setattr("dsp.repair.engine.repairer.LONGEST_PREPARED_S", 10.0)
    clean, regions = melody(30), [span(3.0, 3.4)]
    repairer = Repairer(ArrayAudio(with_burst(clean), RATE))
    draft = repairer.repair(regions, 0, hurried=True)
    assert draft.noise.is_draft
    assert repairer.is_current(draft, regions, 0)
    noise = (with_burst(clean) - clean)[draft.patch.start : draft.patch.stop]
    assert gain_db(noise, 0 * noise, draft.patch.removed) > 10
    final = repairer.repair(regions, 0)
    assert not repairer.is_current(draft, regions, 0)
    fresh = Repairer(repairer.audio).repair(regions, 0)
    np.testing.assert_array_equal(final.patch.removed, fresh.patch.removed)

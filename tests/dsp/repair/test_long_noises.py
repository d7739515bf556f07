"""A region that is repaired in several pieces."""

import numpy as np

from dsp.repair.engine import estimator
from tests.material import RATE, gain_db, melody, repaired, span

CLEAN = melody(24)


def ringing():
    """Two tones in turn, from 8 to 15 s, the lower of them between the notes' own partials."""
    times = np.arange(7 * RATE) / RATE
    ring = np.sin(2 * np.pi * np.cumsum(np.where(times % 0.6 < 0.3, 610, 1510)) / RATE)
    noisy = CLEAN.copy()
    noisy[8 * RATE : 15 * RATE, 0] += 0.04 * ring * (times % 1.8 < 1.2)
    return noisy


def test_a_second_hearing_takes_out_more_of_a_ring(monkeypatch):
    noisy = ringing()
    taught = gain_db(CLEAN, noisy, repaired(noisy, span(7.95, 15.05)))
    monkeypatch.setattr(estimator, "self_taught", lambda scenes, *_: scenes)
    assert taught > max(12, gain_db(CLEAN, noisy, repaired(noisy, span(7.95, 15.05))))


def test_the_samples_do_not_depend_on_the_number_of_cores(monkeypatch):
    results = []
    for cores in (1, 3):
        monkeypatch.setattr(estimator, "CORES", cores)
        results.append(repaired(ringing(), span(7.95, 15.05)))
    np.testing.assert_array_equal(*results)

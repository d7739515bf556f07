import numpy as np
import pytest

from dsp import ArrayAudio
from dsp.keywords.store import load_keyword
from dsp.repair.teaching import teach_from_regions
from tests.material import RATE, gain_db, melody, repaired, span, with_burst

CLEAN = melody()
NOISY = with_burst(CLEAN)


@pytest.mark.parametrize("method", ["nmf", "nmf-kam"])
def test_no_keyword_still_removes_a_burst(method):
    assert gain_db(CLEAN, NOISY, repaired(NOISY, span(3.0, 3.4, method=method))) > 8


@pytest.mark.parametrize("method", ["nmf", "nmf-kam"])
def test_a_painted_ring_is_learned_without_the_music_and_removed(method):
    ringing = CLEAN.copy()
    ringing[3 * RATE : 4 * RATE, 0] += 0.1 * np.sin(2 * np.pi * 2950 * np.arange(RATE) / RATE)
    teach_from_regions("ring", ArrayAudio(ringing, RATE), [span(3.0, 4.0)])
    freqs = np.arange(0, 8000, 10.0)
    power = (load_keyword("ring").atoms_at(freqs) ** 2).sum(axis=0)
    assert power[freqs < 2500].sum() < 0.05 * power.sum()
    result = repaired(ringing, span(3.0, 4.0, method=method, keywords=("ring",)))
    assert gain_db(CLEAN, ringing, result) > 12


def test_a_recording_of_the_noise_alone_can_be_painted_whole():
    hum = np.sin(2 * np.pi * 500 * np.arange(RATE) / RATE)
    teach_from_regions("hum", ArrayAudio(hum, RATE), [span(0, 1)])
    assert load_keyword("hum").atoms_at(np.arange(0, 8000, 10.0)).sum(axis=0).argmax() == 50


def test_every_advanced_control_changes_the_result():
    def result(**values):
        return repaired(NOISY, span(3.0, 3.4, method="nmf-kam", **{"k": 100} | values))

    usual = result()
    changes = {"match": "mixture", "frames": "clean", "combine": "median"}
    for name, value in (changes | {"smoothing": 4, "radius_s": 0, "rank": 4, "k": 3}).items():
        assert not np.array_equal(result(**{name: value}), usual), name

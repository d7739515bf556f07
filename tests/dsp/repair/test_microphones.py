from dataclasses import replace

import numpy as np
import pytest

from dsp import ArrayAudio, repair_regions
from dsp.audio.source import ChannelGroup
from tests.concert import microphones
from tests.material import RATE, gain_db, repaired, span

CLEAN = np.hstack(microphones(24)).astype(np.float32)
PAINT = span(11.9, 12.6)


def with_cough(levels):
    noisy = CLEAN.copy()
    cough = (
        np.random.default_rng(0).normal(0, 0.08, (RATE // 2, 4)) * np.hanning(RATE // 2)[:, None]
    )
    noisy[12 * RATE :][: len(cough)] += cough * levels
    return noisy


def together(samples, region=PAINT):
    track = ArrayAudio(samples, RATE)
    track.channel_groups = tuple(
        map(ChannelGroup, ("main", "voice", "violin"), ((1, 2), (3,), (4,)))
    )
    return repair_regions(track, [region]).read(0, len(samples))


@pytest.mark.parametrize("channels", [(), (1, 2)], ids=["all painted", "main painted"])
def test_the_spots_clean_the_main_pair(channels):
    noisy = with_cough([1, 1, 0.15, 0.15])
    results = together(noisy, replace(PAINT, channels=channels)), repaired(noisy[:, :2], PAINT)
    helped, alone = (gain_db(CLEAN[:, :2], noisy[:, :2], each[:, :2]) for each in results)
    assert helped > alone + 3
    assert np.array_equal(results[0][:, 2:], noisy[:, 2:]) == bool(channels)


@pytest.mark.parametrize("levels", [[1, 1, 0, 0], [0, 0, 1, 0]])
def test_a_microphone_that_the_noise_missed_is_left_alone(levels):
    noisy = with_cough(levels)
    result, hit = together(noisy), np.array(levels) > 0
    assert np.array_equal(result[:, ~hit], noisy[:, ~hit])
    assert gain_db(CLEAN[:, hit], noisy[:, hit], result[:, hit]) > 6


def test_unrelated_or_silent_microphones_change_nothing():
    noisy = with_cough([1, 1, 0, 0])
    noisy[:, 2], noisy[:, 3] = noisy[::-1, 2].copy(), 0
    assert np.array_equal(together(noisy)[:, :2], repaired(noisy[:, :2], PAINT))


def test_another_method_treats_every_microphone():
    noisy = with_cough([1, 1, 1, 1])
    assert (together(noisy, span(11.9, 12.6, method="attenuate")) != noisy).any(axis=0).all()

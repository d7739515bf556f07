import itertools

import numpy as np
import pytest
import soundfile
import soxr
from scipy.spatial.distance import cdist

from dsp import ArrayAudio, Cancelled, StillroomError, find_similar
from dsp.compare.similarity import search
from dsp.compare.similarity.measures import DISTANCE, FEATURE, distances, similarity_matrix

RATE = 16000


def tune(seconds, seed=0):
    rng = np.random.default_rng(seed)
    time = np.arange(RATE // 4) / RATE
    notes = [
        sum(np.sin(2 * np.pi * k * hz * time) / k for k in range(1, 6)) * np.exp(-4 * time)
        for hz in rng.uniform(150, 700, 4 * seconds)
    ]
    return 0.1 * np.concatenate(notes) + 1e-3 * rng.standard_normal(seconds * RATE)


def with_squeaks(samples, times_s, hz=2500, level=0.03):
    time = np.arange(int(0.3 * RATE)) / RATE
    squeak = level * np.sin(2 * np.pi * (hz + 800 * time) * time) * np.hanning(len(time)) ** 0.5
    samples = samples.copy()
    for time_s in times_s:
        samples[int(time_s * RATE) :][: len(squeak)] += squeak
    return samples


def starts(matches):
    return sorted(match.start_s for match in matches)


@pytest.fixture(scope="module")
def take():
    return ArrayAudio(with_squeaks(tune(12), [0, 2.13, 6.41, 11.7]), RATE)


def test_siblings_come_first_even_at_the_ends(take):
    matches = find_similar(take, 2.13, 2.43)
    assert starts(matches[:3]) == pytest.approx([0, 6.41, 11.7], abs=0.03)


def test_degrees_find_the_siblings_beside_the_repeat_of_the_notes_under_them(take):
    # The tune happens to return at 9.39 s, and degrees have no weights to discount it.
    matches = find_similar(take, 2.13, 2.43, feature="degree")
    assert starts(matches[:4]) == pytest.approx([0, 6.41, 9.39, 11.7], abs=0.03)


def test_siblings_are_found_over_real_music(shared_data):
    music, rate = soundfile.read(shared_data / "music/strings.ogg", always_2d=True)
    music = soxr.resample(music[: 20 * rate].mean(axis=1), rate, RATE)
    audio = ArrayAudio(with_squeaks(music, [3, 9.51, 16.2], level=music.std()), RATE)
    assert starts(find_similar(audio, 3, 3.3, count=2)) == pytest.approx([9.51, 16.2], abs=0.03)


@pytest.mark.parametrize("distance", DISTANCE.options)
@pytest.mark.parametrize("feature", FEATURE.options)
def test_matches_are_ranked_apart_and_a_copy_is_perfect(take, feature, distance):
    copy = ArrayAudio(take.samples, RATE)
    matches = find_similar(take, 2.13, 2.43, among=[take, copy], feature=feature, distance=distance)
    assert (matches[0].track, matches[0].start_s) == (1, pytest.approx(2.13))
    assert matches[0].likeness == pytest.approx(1, abs=1e-3)
    assert all(1 >= a.likeness >= b.likeness > 0 for a, b in itertools.pairwise(matches))
    spans = sorted([(0, 2.13, 2.43), *((m.track, m.start_s, m.end_s) for m in matches)])
    assert all(a[0] != b[0] or a[2] <= b[1] + 1e-9 for a, b in itertools.pairwise(spans))


@pytest.mark.parametrize("rate", [11025, 44100, 96000])
def test_other_tracks_may_have_any_rate_and_channels(take, rate):
    other = soxr.resample(with_squeaks(tune(6, seed=1), [4.2]), RATE, rate)
    among = [ArrayAudio(np.zeros(10), 8000), ArrayAudio(np.c_[other, -other], rate)]
    (match,) = find_similar(take, 2.13, 2.43, among=among, count=1)
    assert (match.track, match.start_s) == (1, pytest.approx(4.2, abs=0.03))


def test_the_band_says_which_of_two_sounds_is_meant():
    audio = ArrayAudio(with_squeaks(with_squeaks(tune(10), [2, 5]), [2, 8], hz=5000), RATE)
    for band, expected in (({"high_hz": 4000}, 5), ({"low_hz": 4000}, 8)):
        assert find_similar(audio, 2, 2.3, **band)[0].start_s == pytest.approx(expected, abs=0.03)


@pytest.mark.parametrize("end_s", [2.135, 2.43, 5])
def test_blocks_change_nothing(take, end_s, monkeypatch):
    whole = find_similar(take, 2.13, end_s)
    monkeypatch.setattr(search, "_BLOCK_STEPS", 37)
    assert whole and starts(find_similar(take, 2.13, end_s)) == pytest.approx(starts(whole))


def test_a_long_track_is_read_about_once_in_short_pieces(take):
    reads = []

    class Watched(ArrayAudio):
        def read(self, start, stop):
            reads.append(stop - start)
            return super().read(start, stop)

    long = Watched(np.tile(take.samples, (15, 1)), RATE)
    find_similar(take, 2.13, 2.43, among=[long])
    assert max(reads) < 30 * RATE and sum(reads) < 1.3 * long.length


def test_progress_rises_and_can_cancel(take):
    seen = []
    find_similar(take, 2, 3, among=[take, take], progress=seen.append)
    assert seen == sorted(seen) and seen[-1] == 1

    def cancel(fraction):
        raise Cancelled

    with pytest.raises(Cancelled):
        find_similar(take, 2, 3, progress=cancel)


@pytest.mark.parametrize(
    ("span", "options", "cause"),
    [
        ((3, 2), {}, "end after"),
        ((np.nan, 2), {}, "end after"),
        ((20, 21), {}, "outside"),
        ((1, 2), {"low_hz": 9000}, "band"),
        ((1, 2), {"low_hz": 900, "high_hz": 800}, "band"),
        ((1, 2), {"feature": "colour"}, "colour"),
        ((1, 2), {"count": 0}, "Matches"),
    ],
)
def test_mistakes_are_named(take, span, options, cause):
    with pytest.raises(StillroomError, match=cause):
        find_similar(take, *span, **options)


@pytest.mark.parametrize("feature", FEATURE.options)
def test_silence_is_neither_a_selection_nor_a_match(take, feature):
    silence = ArrayAudio(np.zeros(3 * RATE), RATE)
    assert find_similar(take, 1, 2, among=[silence], feature=feature) == []
    with pytest.raises(StillroomError, match="silent"):
        find_similar(silence, 1, 2, feature=feature)


@pytest.mark.parametrize("distance", DISTANCE.options)
def test_distances_agree_with_scipy(distance):
    a, b = np.random.default_rng(0).random((2, 9, 30))
    assert np.allclose(distances(a, b[:5], distance), cdist(a, b[:5], distance))


@pytest.mark.parametrize("distance", DISTANCE.options)
@pytest.mark.parametrize("feature", ["magnitude", "degree"])
def test_the_matrix_shows_swapped_halves_across_rates(feature, distance):
    samples = tune(8)
    swapped = ArrayAudio(soxr.resample(np.roll(samples, 4 * RATE), RATE, 44100), 44100)
    matrix = similarity_matrix(
        ArrayAudio(samples, RATE), swapped, feature=feature, distance=distance, size=32
    )
    assert matrix.min() >= 0 and matrix.max() <= 1
    assert np.array_equal(matrix.argmax(axis=1), np.roll(np.arange(32), 16))

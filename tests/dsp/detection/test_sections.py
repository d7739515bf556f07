import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from dsp import ArrayAudio, find_sections, read_labels
from dsp.detection.kinds import SECTIONS
from dsp.detection.sections import sections_of
from stillroom.cli import main
from tests.material import RATE, applause, melody

HOP_S = 0.025


def sections(*stretches):
    """From the kind and the length in seconds of each stretch, which the detector is sure of."""
    kinds = [SECTIONS.index(kind) for kind, seconds in stretches for _ in range(40 * seconds)]
    found = sections_of(np.eye(len(SECTIONS))[kinds], HOP_S, len(kinds) * HOP_S)
    return [(label.text, round(label.start_s, 1), round(label.end_s, 1)) for label in found]


def test_a_rest_does_not_end_a_piece_and_a_wait_does():
    found = sections(
        ("quiet", 3), ("music", 20), ("quiet", 3), ("music", 20), ("quiet", 9), ("music", 10)
    )
    assert found == [("music", 2.5, 48), ("music", 54.5, 65)]


def test_a_piece_keeps_its_decay_until_the_applause():
    found = sections(("music", 20), ("quiet", 1), ("applause", 8), ("quiet", 4), ("talk", 9))
    assert found == [("music", 0, 21), ("applause", 21, 29.7), ("talk", 32.7, 42)]


def test_recitative_is_music_and_tuning_up_is_no_piece():
    found = sections(("music", 2), ("quiet", 8), ("music", 9), ("talk", 5), ("music", 9))
    assert found == [("music", 9.5, 33)]


@given(st.lists(st.tuples(st.sampled_from(SECTIONS), st.integers(1, 9)), min_size=1, max_size=8))
def test_sections_are_in_order_and_never_overlap(stretches):
    times = [0, *(time for _, *span in sections(*stretches) for time in span)]
    assert np.all(np.diff([*times, sum(seconds for _, seconds in stretches)]) >= 0)


@pytest.mark.parametrize("length", [0, 100, 5 * RATE])
def test_silence_has_no_sections(length):
    assert find_sections(ArrayAudio(np.zeros(length), RATE)) == []


def test_the_command_marks_two_pieces_and_the_applause_between(tmp_path):
    wait = np.zeros((6 * RATE, 1), "f4")
    sound = np.concatenate([wait, melody(12), applause(6), wait, melody(12), wait])
    sound += np.random.default_rng(0).normal(0, 3e-4, sound.shape)
    soundfile.write(tmp_path / "concert.wav", sound, RATE, "FLOAT")
    assert not main(["sections", str(tmp_path / "concert.wav"), "-o", str(tmp_path / "out.txt")])
    first, clapping, second = read_labels(tmp_path / "out.txt")
    assert (first.text, clapping.text, second.text) == ("music", "applause", "music")
    assert 5 < first.start_s <= 6 and abs(clapping.start_s - 18) < 0.4
    assert 29 < second.start_s <= 30 and 42 <= second.end_s < 46

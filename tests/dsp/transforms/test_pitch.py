import pytest
from hypothesis import given
from hypothesis import strategies as st

from dsp.transforms.pitch import hz_to_midi, midi_to_hz, nearest_note


@pytest.mark.parametrize(
    ("hz", "expected"),
    [
        (440, ("A4", 0)),
        (442, ("A4", 8)),
        (261.63, ("C4", 0)),
        (27.5, ("A0", 0)),
        (415, ("A♭4", -1)),
    ],
)
def test_known_notes(hz, expected):
    assert nearest_note(hz) == expected


@given(st.floats(0, 135))
def test_conversions_undo_each_other(midi):
    assert hz_to_midi(midi_to_hz(midi)) == pytest.approx(midi, abs=1e-9)

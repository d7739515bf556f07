"""Users' scripts rely on these names and parameters, so they change only on purpose."""

import inspect

import pytest

import dsp
import stillroom

ERRORS = ["Cancelled", "StillroomError"]
PARAMETERS = {
    "ArrayAudio": "samples rate",
    "Label": "start_s end_s text low_hz high_hz",
    "Recording": "path progress",
    "Region": "shapes settings name enabled channels",
    "Settings": "method values",
    "StageSettings": "stage values",
    "align": "a b method pins progress",
    "apply_stages": "audio stages channels progress",
    "export_audio": "audio path bit_depth progress",
    "find_noises": "audio keywords sensitivity progress",
    "find_onsets": "audio method progress",
    "find_similar": "audio start_s end_s among low_hz high_hz feature distance count progress",
    "morph_notes": "a b amount glide analysis progress pitch",
    "read_labels": "path",
    "repair_folder": (
        "folder output settings keywords sensitivity scheduler progress on_file stages"
    ),
    "repair_regions": "audio regions reference progress",
    "separate_stems": "audio recipe span_s progress",
    "write_labels": "path labels",
}


def test_the_public_names_are_these_and_no_others():
    assert sorted(dsp.__all__) == sorted([*ERRORS, *PARAMETERS])


@pytest.mark.parametrize("name", PARAMETERS)
def test_parameters_keep_their_names_and_order(name):
    assert list(inspect.signature(getattr(dsp, name)).parameters) == PARAMETERS[name].split()


@pytest.mark.parametrize("name", ERRORS)
def test_errors_can_be_caught(name):
    assert issubclass(getattr(dsp, name), Exception)


def test_stillroom_offers_the_same_names():
    assert stillroom.__all__ == dsp.__all__
    assert all(getattr(stillroom, name) is getattr(dsp, name) for name in dsp.__all__)
    assert not hasattr(stillroom, "importlib")

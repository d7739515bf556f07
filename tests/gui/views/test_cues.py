"""A file's cues are the window's markers, and the window's markers are an export's cues."""

import pytest

from dsp import Label, Recording, StillroomError, load_project, read_labels
from dsp.audio.chunks import pack
from dsp.audio.markers import Marker
from dsp.audio.metadata.wav_chunks import cue_chunks
from dsp.project.render import cues_of

CUES = Marker(1.0, "Tür"), Marker(2.0, "Kyrie", 1.5)


@pytest.fixture
def cued(newcomer):
    """The user's recording with cues as a Zoom recorder writes them, in a lower-case list."""
    content = newcomer.path.read_bytes() + pack(cue_chunks(CUES, 16000)).replace(b"LIST", b"list")
    newcomer.path.write_bytes(content[:4] + (len(content) - 8).to_bytes(4, "little") + content[8:])
    return newcomer


def opened(user, path=None):
    user.open(path or user.path)
    user.qtbot.waitUntil(lambda: any(each.length_s for each in user.track.timeline.markers))
    return user.track.timeline


def test_cues_are_shown_and_are_no_unsaved_work(cued):
    assert opened(cued).markers == CUES
    assert cued.window.markers.isVisible() and not cued.session.modified
    for _ in CUES:
        cued.press(">")
    assert cued.track.timeline.selection == (2.0, 3.5)


@pytest.mark.parametrize("suffix", [".wav", ".aiff", ".mp3"])
def test_edited_markers_are_saved_and_exported(cued, tmp_path, suffix):
    timeline = opened(cued)
    cued.press(">")
    cued.press("Shift+Q")
    timeline.select((4.0, 4.5))
    cued.press("Ctrl+M")
    expected = CUES[1], Marker(4.0, "Marker 2", 0.5)
    cued.session.save(project := tmp_path / "p.stillroom")
    assert load_project(project).tracks[0].hidden_cues == CUES[:1]
    cued.press("Ctrl+Shift+W")
    timeline = opened(cued, project)
    cued.qtbot.waitUntil(lambda: timeline.markers == expected)
    cued.export(out := tmp_path / f"out{suffix}")
    assert cues_of(Recording(out)) == expected
    assert cued.track.final_sound()(lambda _: None).removed.origin.markers == expected


def test_a_wav_with_cues_is_a_label_file(cued):
    assert read_labels(cued.path) == [Label(1.0, 1.0, "Tür"), Label(2.0, 3.5, "Kyrie")]


def test_a_wav_without_cues_says_so(newcomer):
    with pytest.raises(StillroomError, match="a recording without cues"):
        read_labels(newcomer.path)

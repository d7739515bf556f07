"""What every export has to know about the recordings that its sound is made of."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from dsp.audio.missing import MissingRecording
from dsp.audio.recording import Recording
from dsp.audio.source import Audio
from dsp.errors import RecordingChanged, StillroomError
from dsp.files import same_file


def check_sources(audio: Audio, path: Path) -> None:
    """Raise StillroomError if `path` is one of the recordings, or if one of them is missing."""
    if any(same_file(recording.path, path) for recording in _recordings(audio)):
        raise StillroomError(
            f"Cannot write {path}: it is the original recording. Choose another name."
        )
    for recording in _recordings(audio):
        if isinstance(recording, MissingRecording):
            raise StillroomError(f"Cannot write {path}: {recording.path} is missing.")


def damage_in(audio: Audio) -> list[str]:
    """A sentence for each damage that has been met in the recordings so far."""
    return list(dict.fromkeys(note for each in _recordings(audio) for note in each.damage))


@contextmanager
def from_unchanged(audio: Audio, path: Path) -> Iterator[None]:
    """Refuse to take old repairs out of new sound, also if the file changes during the block."""

    def check() -> None:
        if changed := next((each for each in _recordings(audio) if each.has_changed), None):
            raise RecordingChanged(
                f"Cannot write {path}: another program has changed {changed.path.name} since it "
                "was opened."
            )

    check()
    yield
    check()


def _recordings(audio: Audio) -> tuple[Recording, ...]:
    return audio.origin.recordings if audio.origin else ()

"""Looks for the faults that the stages treat."""

from dsp.audio.source import Audio
from dsp.progress import Progress, no_progress, part
from dsp.stages import STAGES
from dsp.threads import single_threaded_blas


def find_faults(audio: Audio, *, progress: Progress = no_progress) -> dict[str, str]:
    """By the name of its stage, each fault that `audio` clearly has: “Hum at 50 Hz”."""
    found = {}
    with single_threaded_blas():
        for done, (name, stage) in enumerate(STAGES.items()):
            step = part(progress, done / len(STAGES), (done + 1) / len(STAGES))
            if audio.length and (fault := stage.survey(audio, step)):
                found[name] = fault
    return found

"""A project's tracks as the window would export them, without a window."""

from collections.abc import Sequence

from dsp.audio.source import Audio
from dsp.errors import StillroomError
from dsp.progress import Progress, no_progress, part
from dsp.project.document import Project
from dsp.repair.engine.other_take import Reference, Seconds
from dsp.repair.engine.repairer import repair_regions
from dsp.stages.chain import Chain, apply_stages


def repaired_sounds(
    project: Project, recordings: Sequence[Audio], progress: Progress = no_progress
) -> list[Chain]:
    """One for each track, whose recording is the same place in `recordings`."""
    count = len(recordings)
    steps = [part(progress, n / count / 2, (n + 1) / count / 2) for n in range(2 * count)]
    staged = [
        apply_stages(audio, track.stages, progress=step)
        for audio, track, step in zip(recordings, project.tracks, steps, strict=False)
    ]
    sounds = []
    for index, track in enumerate(project.tracks):
        reference = None
        if (other := track.reference) is not None:
            painted = tuple(region.bounds[:2] for region in project.tracks[other].regions)
            reference = Reference(staged[other], _pins(project, index, other), painted)
        repaired = repair_regions(
            staged[index], track.regions, reference=reference, progress=steps[count + index]
        )
        sounds.append(Chain(recordings[index], staged[index], repaired.patches))
    return sounds


def _pins(project: Project, one: int, other: int) -> Seconds:
    try:
        for entry in project.workspaces.get("compare", {}).get("pins", ()):
            if sorted(entry["tracks"]) == sorted((one, other)):
                pins = sorted((float(a), float(b)) for a, b in entry["seconds"])
                return tuple(pin if entry["tracks"][0] == one else pin[::-1] for pin in pins)
    except (KeyError, OverflowError, TypeError, ValueError) as error:
        raise StillroomError("The project's pins between two takes are damaged.") from error
    return ()

"""Learns a keyword from noises painted in a recording."""

from collections.abc import Sequence
from dataclasses import replace

from dsp.audio.source import ArrayAudio, Audio
from dsp.errors import StillroomError
from dsp.keywords.dictionary import check_name, learn_dictionary
from dsp.keywords.store import save_keyword
from dsp.progress import Progress, no_progress, part
from dsp.repair.engine.repairer import Repairer
from dsp.repair.paint.confinement import PaintedArea
from dsp.repair.region import Region
from dsp.repair.scenes.scene import TOO_LITTLE_CLEAN
from dsp.repair.settings import Settings


def teach_from_regions(
    name: str, audio: Audio, regions: Sequence[Region], *, progress: Progress = no_progress
) -> None:
    """Learn and save `name` from what the automatic repair removes, not the music under it."""
    name = check_name(name)
    if not regions:
        raise StillroomError("Paint over at least one example of the noise first.")
    plain = [replace(region, settings=Settings(), enabled=False) for region in regions]
    repairer, clips = Repairer(audio), []
    for index, region in enumerate(plain):
        step = part(progress, 0.8 * index / len(plain), 0.8 * (index + 1) / len(plain))
        try:
            noise = repairer.repair(plain, index, step).patch.removed
        except StillroomError as error:
            if str(error) != TOO_LITTLE_CLEAN:
                raise
            # Everything is painted, so this is a recording of the noise alone.
            area = PaintedArea(audio, region)
            noise = area.read(*area.paint.span)
        clips.append(ArrayAudio(noise, audio.rate))
    save_keyword(learn_dictionary(name, clips, progress=part(progress, 0.8, 1)))

"""Regions that the recording shapes: grown from a click, or extended to harmonics."""

from dataclasses import replace

from dsp.audio.channels import only_channels
from dsp.progress import Progress
from dsp.repair.paint.growing import grow_region, harmonic_shapes
from dsp.repair.paint.shapes import Point, Shape
from dsp.repair.region import Region
from gui import theme
from gui.views.repair.picture.surface import Surface


def grow_at(surface: Surface, point: Point, extend: bool) -> None:
    """Grow a region around the noise at `point`; with `extend`, as part of the selected one."""
    track, shell, settings = surface.track, surface.shell, surface.settings
    audio = only_channels(track.sound.staged, track.channels)
    key = track.selected if extend and track.selected_is_in_view else None

    def work(progress: Progress) -> tuple[Shape, ...]:
        return grow_region(audio, *point, progress=progress)

    def add(shapes: tuple[Shape, ...]) -> None:
        if track not in shell.session.tracks:
            return
        if key is not None and (region := track.regions.get(key)):
            grown = replace(region, shapes=(*region.shapes, *shapes), enabled=True)
            track.change({key: grown}, "Extend region")
        else:
            track.add([Region(shapes, settings)], "Grow region")

    shell.notices.dismiss()
    shell.notices.run("Finding the edges of the noise…", work, add)


def extend_to_harmonics(surface: Surface) -> None:
    track, shell = surface.track, surface.shell
    if (key := track.selected) is None:
        return
    audio, asked = track.sound.staged, track.regions[key]

    def work(progress: Progress) -> tuple[Shape, ...]:
        return harmonic_shapes(audio, asked, progress=progress)

    def add(shapes: tuple[Shape, ...]) -> None:
        region = track.regions.get(key)
        if track not in shell.session.tracks or region is None or region.shapes != asked.shapes:
            return
        if shapes:
            extended = replace(region, shapes=(*region.shapes, *shapes))
            track.change({key: extended}, "Extend to harmonics")
        else:
            advice = "Paint a thin stroke along the lowest line of the tone."
            shell.notices.tell(f"No further harmonics were found. {advice}", theme.WARNING)

    shell.notices.dismiss()
    shell.notices.run("Looking for harmonics…", work, add)

"""A comp as files for a DAW: a REAPER project, or time-stamped clips for any other.

Each segment is written with handles, which are the seconds of its take before and after it, so that
its joins can still be moved. Every microphone gets files of its own.
"""

import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from dsp.audio.clips import Clip, ClipList, Fade
from dsp.audio.labels.files import write_labels
from dsp.audio.metadata.model import Metadata
from dsp.audio.source import ChannelGroup, channel_groups, duration_s
from dsp.audio.writing.encoding import choose_encoding
from dsp.audio.writing.sound_file import write_sound_file
from dsp.audio.writing.sources import check_sources, damage_in, from_unchanged
from dsp.compare.comping.comp import Comp
from dsp.errors import StillroomError
from dsp.file_kinds import AUDIO_SUFFIXES, REAPER_PROJECT
from dsp.file_names import file_name
from dsp.files import check_writable, free_path, make_folder, write_text
from dsp.progress import Progress, no_progress, part

# How much more of its take each part brings on both sides, so that its joins can be moved.
HANDLE_S = 10.0
# REAPER's numbers for a straight fade, which suits takes that correlate by more than ALIKE, and for
# the curve that keeps the power of unlike ones even.
STRAIGHT, CURVED, ALIKE = 0, 1, 0.5


class _Media(NamedTuple):
    """One microphone's share of one segment, as it was written."""

    segment: int
    microphone: int
    microphone_name: str
    channels: int
    path: Path
    handle: int  # The file has this many samples before the segment's clip.


def export_reaper_project(comp: Comp, path: Path, progress: Progress = no_progress) -> list[str]:
    """Write `path`, and its sound into a new folder beside it. Returns warnings.

    An earlier export's folder is left alone, since a project saved from it may still use it.
    """
    check_writable(path, REAPER_PROJECT)
    folder = free_path(path.with_name(file_name(f"{path.stem} media".replace(".", " "))))
    with _new_folder(folder):
        media, warnings = _write_media(comp, folder, progress, is_stamped=False)
        write_text(path, "\n".join(_project(comp, media)) + "\n", REAPER_PROJECT)
    return warnings


def export_clips(comp: Comp, folder: Path, progress: Progress = no_progress) -> list[str]:
    """Write Broadcast WAV files into a new folder, with the edit list. Returns warnings.

    Their time stamps count from the comp's start, and their gains are applied.
    """
    with _new_folder(folder):
        _, warnings = _write_media(comp, folder, progress, is_stamped=True)
        write_labels(folder / "Edit list.txt", comp.edit_list())
    return warnings


def check_new_folder(folder: Path) -> None:
    if folder.exists():
        raise StillroomError(f"{folder} already exists. The clips need a new folder.")


@contextmanager
def _new_folder(folder: Path) -> Iterator[None]:
    check_new_folder(folder)
    make_folder(folder)
    try:
        yield
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise


def _write_media(
    comp: Comp, folder: Path, progress: Progress, is_stamped: bool
) -> tuple[list[_Media], list[str]]:
    media, warnings, rate = [], [], comp.rate
    for index, (segment, clip) in enumerate(zip(comp.parts, comp.clips, strict=True)):
        first_s, last_s = clip.mapped_range(rate)[:2]
        before, after = (
            max(0, int(min(HANDLE_S, room_s / clip.clock.ratio) * rate))
            for room_s in (first_s, duration_s(clip.sound) - last_s)
        )
        before = min(before, max(clip.position, 0)) if is_stamped else before
        clock = replace(clip.clock, offset_s=float(clip.clock.to_b(-before / rate)))
        whole = ChannelGroup("", tuple(range(1, clip.sound.channels + 1)))
        groups = channel_groups(clip.sound) or (whole,)
        for number, (name, channels) in enumerate(groups):
            done = index + number / len(groups)
            step = part(
                progress, done / len(comp.parts), (done + 1 / len(groups)) / len(comp.parts)
            )
            title = _without_suffix(segment.take.name)[:60]
            words = f"{index + 1:03}", title, f"{number + 1} {name}" * bool(name)
            path = folder / f"{file_name(' '.join(words).strip())}.wav"
            gain = clip.gain if is_stamped else 1.0
            own = Clip(clip.sound, before + clip.length + after, 0, clock, channels, gain)
            stamp = Metadata(time_reference=clip.position - before if is_stamped else None)
            sound = ClipList([own], rate)
            check_sources(sound, path)
            with from_unchanged(sound, path):
                encoding = choose_encoding(sound, None, path, "float")
                warnings += write_sound_file(sound, path, encoding, False, step, stamp)
            media.append(_Media(index, number, name, len(channels), path, before))
    return media, list(dict.fromkeys([*warnings, *damage_in(comp)]))


def _project(comp: Comp, media: Sequence[_Media]) -> Iterator[str]:
    """The lines of a REAPER project, with a track for each microphone."""
    yield '<REAPER_PROJECT 0.1 "6.0" 0'
    yield f"  SAMPLERATE {comp.rate} 1 0"
    yield f"  MASTER_NCH {_even(max(each.channels for each in media))}"
    microphones = sorted({each.microphone for each in media})
    for microphone in microphones:
        own = [each for each in media if each.microphone == microphone]
        yield "  <TRACK"
        yield f"    NAME {_quoted(max(each.microphone_name for each in own) or 'Comp')}"
        yield f"    NCHAN {_even(max(each.channels for each in own))}"
        for each in own:
            yield from (f"    {line}" for line in _item(comp, each, len(microphones) > 1))
        yield "  >"
    yield ">"


def _item(comp: Comp, media: _Media, is_grouped: bool) -> Iterator[str]:
    clip, rate = comp.clips[media.segment], comp.rate

    def fade(each: Fade) -> str:
        shape = STRAIGHT if each.correlation > ALIKE else CURVED
        return f"{shape} {each.length / rate:.12f} 0 {shape} 0 0 0"

    yield "<ITEM"
    yield f"  POSITION {clip.position / rate:.12f}"
    yield f"  LENGTH {clip.length / rate:.12f}"
    yield "  LOOP 0"
    yield f"  FADEIN {fade(clip.fade_in)}"
    yield f"  FADEOUT {fade(clip.fade_out)}"
    if is_grouped:  # The microphones of a segment then move together.
        yield f"  GROUP {media.segment + 1}"
    yield f"  VOLPAN {clip.gain:.9f} 0 1 -1"
    yield f"  SOFFS {media.handle / rate:.12f}"
    yield f"  NAME {_quoted(comp.parts[media.segment].take.name)}"
    yield "  <SOURCE WAVE"
    yield f"    FILE {_quoted(f'{media.path.parent.name}/{media.path.name}')}"
    yield "  >"
    yield ">"


def _without_suffix(name: str) -> str:
    stem, dot, suffix = name.rpartition(".")
    return stem if (dot + suffix).lower() in AUDIO_SUFFIXES else name


def _even(channels: int) -> int:
    return channels + channels % 2


def _quoted(text: str) -> str:
    """REAPER has no escapes, so a text gets the kind of quotation mark that it lacks."""
    text = " ".join(text.splitlines())
    mark = next((each for each in "\"'" if each not in text), "`")
    return mark + text.replace(mark, "'") + mark

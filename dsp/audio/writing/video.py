"""Writing a video again with new sound. The picture is copied, never encoded."""

from contextlib import ExitStack, suppress
from pathlib import Path

from dsp.audio.level import Lowered, measure_level
from dsp.audio.metadata.covers import read_covers
from dsp.audio.reading.container import open_container
from dsp.audio.recording import Recording
from dsp.audio.sound_tracks import split_sound_tracks
from dsp.audio.source import Audio, duration_s
from dsp.audio.video.remux import MUXERS, VIDEO_FORMATS, objection, remuxing, video_formats
from dsp.audio.video.tags import complete_tags
from dsp.audio.writing.video_sound import SoundTrack, is_worth_copying
from dsp.errors import StillroomError
from dsp.file_kinds import RECORDING
from dsp.files import atomic_path
from dsp.progress import Progress


def check_video(audio: Audio, path: Path) -> None:
    """Raise StillroomError unless the format of `path` can hold `audio` with its picture."""
    suffix = path.suffix.lower()
    if not (tracks := split_sound_tracks(audio)):
        raise StillroomError(
            f"Cannot write {path}: this sound comes with no picture. Export to WAV instead."
        )
    video = next(iter(tracks))
    if not video.path.is_file():
        raise StillroomError(f"Cannot read {video.path}: it is no longer there.")
    if cause := objection(video.path, video.facts, suffix):
        others = " or ".join(each[1:].upper() for each in video_formats(video.path, video.facts))
        advice = f"Export to {others} instead" if others else "Only its sound can be exported"
        raise StillroomError(f"Cannot write {path}: {VIDEO_FORMATS[suffix]} {cause}. {advice}.")


def _has_own_markers(audio: Audio, video: Recording) -> bool:
    """Whether the sound has markers beyond the chapters that the video keeps."""
    from dsp.audio.metadata.source import read_metadata  # It is slow to load.

    markers = audio.origin.markers if audio.origin else None
    names = {chapter.name for chapter in read_metadata(video).all_markers()} if markers else ()
    return any(marker.name not in names for marker in markers or ())


def write_video(
    audio: Audio, path: Path, suffix: str, as_float: bool, progress: Progress
) -> list[str]:
    """Write the video that `audio` came from, atomically, with `audio` in place of its sound.

    Returns warnings. Raises Overshoot instead of clipping.
    """
    import av

    tracks = {each.sound_track: (each, sound) for each, sound in split_sound_tracks(audio).items()}
    video, _ = next(iter(tracks.values()))
    facts, written, notes = video.facts, dict[int, SoundTrack](), list[str]()

    # A mix takes the place of all the tracks that it was made from.
    mixed_in = {each.sound_track for each in (audio.origin.others if audio.origin else ())} - set(
        tracks
    )

    def sound_for(number: int, can_copy: bool) -> SoundTrack | None:
        if number not in tracks and not can_copy:  # The format takes only its decoded samples.
            with suppress(StillroomError):
                other = opened.enter_context(Recording(video.path, sound_track=number))
                tracks[number] = other, other
                if (peak := measure_level(other, lambda _: progress(0.0)).peak) > 1:
                    tracks[number] = other, Lowered(other, peak)
                    notes.append(
                        f"Sound track {number + 1} was lowered so that no peak is clipped."
                    )
        if number not in tracks or (can_copy and is_worth_copying(*tracks[number], progress)):
            return None
        return written.setdefault(number, SoundTrack(*tracks[number], suffix, as_float))

    with atomic_path(path, RECORDING) as scratch, ExitStack() as opened:
        try:
            with open_container(video.path, facts.demuxer) as probe:
                covers = read_covers(probe)
            with scratch.open("wb+") as file, remuxing(video.path, facts, file, suffix) as remux:
                sounds = remux.add_streams(covers, sound_for, mixed_in)
                remux.run(
                    sounds, lambda done_s: progress(min(max(done_s / duration_s(audio), 0), 1))
                )
            lost = complete_tags(video.path, facts, scratch, MUXERS[suffix])
            with open_container(scratch, None) as result:
                kept = all(sound.keeps_layout(result) for sound in written.values())
        except (av.FFmpegError, ValueError) as error:
            detail = (getattr(error, "strerror", None) or str(error)).rstrip(".")
            raise StillroomError(f"Cannot write {path}: {detail}.") from error
    progress(1.0)
    lost += ["speaker layout"] * (not kept) + ["your markers"] * _has_own_markers(audio, video)
    warnings = [
        *notes,
        *remux.warnings,
        *{sound.warning for sound in written.values() if sound.warning},
    ]
    return warnings + [f"Left out in this format: {', '.join(lost)}."] * bool(lost)

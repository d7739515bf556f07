"""Writes the report in the form that its name asks for."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from dsp.audio.missing import is_missing
from dsp.audio.source import duration_s
from dsp.audio.timecode import time_text
from dsp.errors import StillroomError
from dsp.file_kinds import CLIENT_REPORT
from dsp.files import atomic_path, check_writable
from dsp.progress import Progress, no_progress, part
from dsp.report.contents import Entry, RepairedTrack
from dsp.report.page import page
from dsp.stages.outcome import stage_outcomes
from dsp.tables import spreadsheet

REPORT_FORMATS = {".html": "Web page with pictures and sound", ".csv": "CSV table"}
# The most repairs on a page. They take about 100 MB, and a browser makes no more players.
MOST_ON_A_PAGE = 500
COLUMNS = (
    *("recording", "repair", "name", "time", "start_s", "end_s"),
    *("method", "channels", "removed_db", "result"),
)


def check_report(path: Path, repairs: int) -> None:
    """Raise now, before the repairs are made, the StillroomError that writing would start with."""
    if path.suffix.lower() not in REPORT_FORMATS:
        raise StillroomError(f"Cannot write {path}: the name must end in .html or .csv.")
    if path.suffix.lower() == ".html" and repairs > MOST_ON_A_PAGE:
        raise StillroomError(
            f"Cannot write {path}: a page holds {MOST_ON_A_PAGE} repairs, and there are "
            f"{repairs:,}. Write a .csv table instead."
        )
    check_writable(path, CLIENT_REPORT)


def write_report(
    path: Path, tracks: Sequence[RepairedTrack], progress: Progress = no_progress
) -> None:
    """List every repair of `tracks`, as a CSV table or as an HTML page that needs no other file.

    The file appears whole or not at all, and names no folder.
    Raises StillroomError if nothing was repaired, or it cannot be written.
    """
    tracks = [track for track in tracks if track.sound.patches or track.stages]
    if not tracks:
        raise StillroomError("There is nothing to report: no region is switched on.")
    for track in tracks:
        if is_missing(track.sound.original):
            raise StillroomError(f"Cannot report on {track.name}: the recording is missing.")
    check_report(path, sum(len(track.sound.patches) for track in tracks))
    if staged := [track.sound.staged for track in tracks if track.stages]:
        for n, sound in enumerate(staged):  # The stages count as they work, which takes a while.
            stage_outcomes(sound, part(progress, n / len(staged) / 2, (n + 1) / len(staged) / 2))
        progress = part(progress, 0.5, 1)
    listed = [(track, track.entries()) for track in tracks]
    if path.suffix.lower() == ".csv":
        pieces = iter([spreadsheet([COLUMNS, *_rows(listed)])])
    else:
        pieces = page(listed, progress)
    with atomic_path(path, CLIENT_REPORT) as scratch, scratch.open("wb") as file:
        for piece in pieces:
            file.write(piece.encode("utf-8", "backslashreplace"))
        progress(1.0)


def _rows(listed: Sequence[tuple[RepairedTrack, list[Entry]]]) -> Iterator[Sequence[object]]:
    for track, entries in listed:
        original = track.sound.original
        whole = time_text(original, 0, 3), 0, round(duration_s(original), 3)
        for outcome in stage_outcomes(track.sound.staged):
            yield (
                track.name,
                "",
                "Whole recording",
                *whole,
                outcome.label,
                "All",
                "",
                outcome.summary,
            )
        for number, entry in enumerate(entries, 1):
            times = (
                time_text(original, entry.start_s, 3),
                round(entry.start_s, 3),
                round(entry.end_s, 3),
            )
            how = entry.method, entry.channels or "All", round(entry.report.removed_db, 1)
            yield track.name, number, entry.name, *times, *how, entry.report.summary

"""Exports the report for the client, on every open track."""

from pathlib import Path

from dsp.audio.backups import original_of
from dsp.progress import Progress, part
from dsp.report.contents import RepairedTrack
from gui.views.shell.exporting import choose_and_run
from gui.views.shell.workspace import Shell

REPAIR_SHARE = 0.2  # The share of the progress bar that finishing the repairs takes.


def export_report(shell: Shell) -> None:
    # This is imported late to keep the launch quick.
    from dsp.report.write import REPORT_FORMATS, write_report

    session = shell.session
    tracks = [track for track in session.tracks if track.is_repaired]
    if not tracks:
        shell.notices.tell("There is nothing to report yet. Repair something first.")
        return
    parts = [
        (original_of(track.path).name, track.final_sound(), track.regions, track.repairs.stages)
        for track in tracks
    ]

    def write(path: Path, progress: Progress) -> None:
        repaired, share = [], REPAIR_SHARE / len(parts)
        for n, (name, finish, regions, stages) in enumerate(parts):
            sound = finish(part(progress, n * share, (n + 1) * share))
            repaired.append(RepairedTrack(name, sound, regions, sound.repaired.reports, stages))
        write_report(path, repaired, part(progress, REPAIR_SHARE, 1))

    source = session.project_path or original_of(tracks[0].path)
    choose_and_run(shell, source.with_name(f"{source.stem} report.html"), REPORT_FORMATS, write)

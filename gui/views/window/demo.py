"""The demo piece, with a second take and two notes, opened as tracks like any others."""

from dataclasses import replace

from dsp.audio.labels.files import Label
from dsp.audio.recording import Recording
from dsp.audio.writing.export import export_audio
from dsp.files import make_folder, user_folder
from dsp.progress import Progress, part
from dsp.project.morph import NoteSpan
from dsp.repair.region import Region
from dsp.repair.settings import Settings
from gui.views.shell.workspace import Shell
from gui.widgets.axes import clock

# The concert comes first. They are real files, so that a project can refer to them, and other sound
# therefore needs other names.
NAMES = "Demo concert", "Demo rehearsal", "Demo piano note", "Demo sung note"


def open_demo(shell: Shell) -> None:
    session, paths = shell.session, [user_folder() / f"{name}.wav" for name in NAMES]
    in_use = [session.uses(path) for path in paths]

    def write(progress: Progress) -> tuple[list[Recording], list[Label]]:
        from dsp.audio.demo import make_demo, make_notes, make_rehearsal

        demo = make_demo()
        sounds = demo.noisy, make_rehearsal(), *make_notes()
        make_folder(user_folder())
        for index, (sound, path) in enumerate(zip(sounds, paths, strict=True)):
            if not in_use[index]:
                step = part(progress, index / len(paths), (index + 1) / len(paths))
                export_audio(sound, path, progress=step)
        return [Recording(path) for path in paths], demo.labels

    def show(result: tuple[list[Recording], list[Label]]) -> None:
        recordings, labels = result
        track, _, *notes = (session.find(each.path) or session.add(each) for each in recordings)
        session.set_current(track)
        work, ids = session.work, [note.id for note in notes]
        left_out = tuple(sorted({*work.comparison.left_out, *ids}))
        chosen = work.morph.notes if any(work.morph.notes) else tuple(map(NoteSpan, ids))
        session.amend(
            comparison=replace(work.comparison, left_out=left_out),
            morph=replace(work.morph, notes=chosen),
        )
        regions = [Region.from_label(label, Settings()) for label in labels]
        noises = ", ".join(f"{label.text} at {clock(label.start_s)}" for label in labels)

        def paint() -> None:
            if track in session.tracks:
                track.add(regions, "Paint the demo's noises")

        shell.notices.tell(
            f"Press Space to listen, then paint over the noises: {noises}.",
            offer=("Paint them for me", paint),
        )

    if track := session.find(paths[0]):
        session.set_current(track)
    else:
        shell.notices.run("Making the demo…", write, show)

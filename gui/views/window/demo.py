"""The demo piece, opened as a track like any other."""

from dsp.audio.labels.files import Label
from dsp.audio.recording import Recording
from dsp.audio.writing.export import export_audio
from dsp.files import make_folder, user_folder
from dsp.progress import Progress
from dsp.repair.region import Region
from dsp.repair.settings import Settings
from gui.views.shell.workspace import Shell
from gui.widgets.axes import clock


def open_demo(shell: Shell) -> None:
    # A real file, so that a project can refer to it. Other sound therefore needs another name.
    path = user_folder() / "Demo concert.wav"
    session = shell.session
    in_use = session.uses(path)

    def write(progress: Progress) -> tuple[Recording, list[Label]]:
        from dsp.audio.demo import make_demo

        demo = make_demo()
        if not in_use:
            make_folder(path.parent)
            export_audio(demo.noisy, path, progress=progress)
        return Recording(path), demo.labels

    def show(result: tuple[Recording, list[Label]]) -> None:
        audio, labels = result
        track = session.find(path) or session.add(audio)
        regions = [Region.from_label(label, Settings()) for label in labels]
        noises = ", ".join(f"{label.text} at {clock(label.start_s)}" for label in labels)

        def paint() -> None:
            if track in session.tracks:
                track.add(regions, "Paint the demo's noises")

        shell.notices.tell(
            f"Press Space to listen, then paint over the noises: {noises}.",
            offer=("Paint them for me", paint),
        )

    if track := session.find(path):
        session.set_current(track)
    else:
        shell.notices.run("Making the demo…", write, show)

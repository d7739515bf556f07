"""Follows each of the manual's walk-throughs step by step, and yields its pictures on the way.

Buttons are found by the words that the manual uses, so a page that has gone stale stops the run.
"""

from collections.abc import Iterator

import numpy as np
from PySide6.QtGui import QPixmap
from PySide6.QtWidgets import QApplication

from docs.screenshots.desk import CHOIR, RATE, Desk, excerpt, stretched
from gui.views.compare.workspace import CompareWorkspace
from gui.views.repair.workspace import RepairWorkspace
from tests.concert import write

Pictures = Iterator[tuple[str, QPixmap]]


def faded(sound: np.ndarray, out_s: float, in_s: float = 0.02) -> np.ndarray:
    times_s = np.arange(len(sound))[:, None] / RATE
    return sound * np.minimum(times_s / in_s, 1) * np.minimum(times_s[::-1] / out_s, 1)


def at_tempo(sound: np.ndarray, times_as_long: float) -> np.ndarray:
    times_s = np.linspace(0, len(sound) / RATE, 50)
    return stretched(sound, times_s, times_as_long * times_s)


def in_a_row(*sounds: np.ndarray | float) -> np.ndarray:
    """The sounds one after another over faint room tone. A number is a pause of so many seconds."""
    parts = [np.zeros((round(s * RATE), 2)) if isinstance(s, float) else s for s in sounds]
    joined = np.concatenate(parts)
    return joined + np.random.default_rng(0).normal(0, 1e-4, joined.shape)


def concert(desk: Desk) -> Pictures:
    applause = 0.6 * faded(excerpt("learn/noise/clapping/joedeshon-applause.ogg", 0, 9), 2)
    mozart = faded(excerpt("concerts/mozart-k365-andante.ogg", 8, 30), 2)
    sound = in_a_row(3.0, mozart, 1.0, applause, 5.0, faded(excerpt(CHOIR, 0, 24), 2), 3.0)
    split, eight_pm = 50 * RATE, 20 * 3600 * RATE
    parts = [
        write(desk.folder / "ZOOM0001.WAV", sound[:split], eight_pm, rate=RATE),
        write(desk.folder / "ZOOM0002.WAV", sound[split:], eight_pm + split, rate=RATE),
    ]
    desk.window.documents.open(parts)
    desk.wait(lambda: desk.button("Open as one track"))
    desk.click("Open as one track")
    desk.wait(lambda: len(desk.session.tracks) == 1)
    repair, track = desk.workspace(RepairWorkspace), desk.session.tracks[0]

    desk.press("Ctrl+F")
    previews = repair.reviewing.previews
    desk.wait(lambda: not (track.suggestions.searching or previews.busy))
    desk.press("S")
    desk.wait(lambda: not previews.busy)
    desk.press("B")  # The original shows the noise.
    desk.shell.player.pause()
    yield "review", desk.picture()
    desk.press("B")
    desk.press("A")
    desk.press("Esc")
    desk.shell.player.pause()
    desk.press("0")

    desk.window.cut_up.trigger()
    desk.wait(lambda: track.stored.album.pieces)
    album = desk.window.workspace
    for number, name in enumerate(("Andante", "O vos omnes")):
        album.pieces.select(number)
        desk.press("F2")
        desk.type(name)
    desk.click("Set the album's loudness")
    desk.wait(lambda: album.mastering.levels)
    yield "pieces", desk.picture()

    desk.press("Ctrl+E")
    desk.wait(QApplication.activeModalWidget)
    dialog = QApplication.activeModalWidget()
    dialog.tags["ALBUM"].setText("Spring concert")
    dialog.folder.setText("Spring concert")
    desk.click("MP3", dialog)
    yield "export", dialog.grab()
    desk.click("Export", dialog)
    desk.wait(lambda: "Exported 2 pieces" in desk.shell.notices.text)


def comp(desk: Desk) -> Pictures:
    whole, talk = excerpt("music/celesta.ogg", 0, 36), 0.3 * excerpt("music/speech.ogg", 0, 8)
    # Each take's start and end in the piece, and how many times as long as the reference it lasts.
    passages = (0, 13, 1.06), (0, 22, 0.96), (10, 26, 1.1), (12, 36, 1.02), (24, 36, 0.94)
    takes = [faded(at_tempo(whole[a * RATE : b * RATE], by), 0.4) for a, b, by in passages]
    said = np.array_split(talk, 2)
    long = in_a_row(
        *(1.0, faded(whole, 0.4), 2.0, takes[0], 1.0, takes[1], 0.5, said[0], 0.5),
        *(takes[2], 1.0, takes[3], 0.5, said[1], 0.5, takes[4], 1.0),
    )
    repair = desk.open({"Afternoon": long}, RepairWorkspace)
    repair.view.timeline.select((0.5, 37.5))
    desk.window.documents.open([desk.export("Shift+E", "Run-through.wav")])
    desk.wait(lambda: len(desk.session.tracks) == 2)
    compare = desk.workspace(CompareWorkspace)
    desk.choose("Run-through.wav")
    desk.wait(lambda: compare.aligned.found and not compare.aligned.aligning)
    yield "takes", desk.picture()

    for passage_s, steps in (((13.0, 21.0), 2), ((27.0, 37.0), 1)):
        compare.stack.timeline.select(passage_s)
        for _ in range(steps):
            desk.press(".")
        desk.press("R")
        desk.press("U")
        desk.shell.player.pause()
        desk.wait(lambda: not compare.comping.busy)
    desk.press("Esc")
    desk.press("H")
    desk.shell.player.pause()
    yield "joins", desk.picture()
    desk.export("Ctrl+E", "Comp.wav")


def old_disc(desk: Desk) -> Pictures:
    disc = excerpt("damaged/78-schumann-heink-1906.mp3", 0, 22)
    repair = desk.open({"Wiegenlied 1906": disc}, RepairWorkspace)
    desk.wait(lambda: desk.shell.notices.message)
    yield "opened", desk.picture(keep_message=True)

    desk.click("Whole track")
    desk.choose("Record transfer")
    desk.wait()
    repair.view.timeline.select((1.5, 4.0))
    desk.click("Learn from selection")
    desk.wait()
    yield "treated", desk.picture()

    repair.view.canvas.setFocus()
    desk.press("Esc")
    desk.press("Shift+B")
    yield "removed", desk.picture()
    desk.press("B")
    desk.paint(repair.view, 18.8, 19.2)
    desk.export("Ctrl+E", "Cleaned.wav")


WALKTHROUGHS = {"concert": concert, "comp": comp, "old-disc": old_disc}

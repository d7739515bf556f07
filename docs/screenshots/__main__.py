"""Retakes the manual's pictures from the real window: `python -m docs.screenshots [NAME ...]`.

It needs the benchmarks' recordings, and an audio device or the window's warning will show. It needs
no display, and leaves your own settings alone.
Each picture's caption credits its sound: change the two together.
"""

import os
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path

from PySide6.QtGui import QPixmap

from docs.screenshots.desk import Desk
from docs.screenshots.pages import PAGES
from docs.screenshots.walkthroughs import WALKTHROUGHS
from gui import workers
from gui.app import make_application

IMAGES = Path(__file__).parents[1] / "images"
NAMES = [*PAGES, *WALKTHROUGHS]


def pictures(name: str, desk: Desk) -> Iterable[tuple[str, QPixmap]]:
    """A page's one picture, or each picture of a walk-through, with the name of its file."""
    if name in PAGES:
        return [(f"{name}.png", PAGES[name](desk))]
    return ((f"{name}-{step}.png", picture) for step, picture in WALKTHROUGHS[name](desk))


def main(names: list[str]) -> None:
    if unknown := set(names) - set(NAMES):
        sys.exit(f"There is no picture {min(unknown)}. Choose from {', '.join(NAMES)}.")
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    make_application()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        try:
            for name in names or NAMES:
                folder = Path(scratch, name)
                folder.mkdir()
                os.environ["STILLROOM_HOME"] = str(folder)
                desk = Desk(folder)
                for file, picture in pictures(name, desk):
                    if not picture.save(str(IMAGES / file)):
                        sys.exit(f"Cannot write {file} in {IMAGES}.")
                    print(file, flush=True)
                desk.close()
        finally:
            workers.shut_down()


if __name__ == "__main__":
    main(sys.argv[1:])

"""What the window gives a workspace, and what it asks in return."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QLabel, QVBoxLayout, QWidget

from dsp.audio.multitrack import Multitrack
from dsp.audio.source import Audio
from dsp.progress import Progress
from gui.models.preferences import Preferences
from gui.models.session import Session
from gui.playback import Player
from gui.views.shell.navigator import Navigator
from gui.views.shell.notices import Notices
from gui.views.shell.transport import TransportBar
from gui.widgets.scroller import Scroller

Menus = dict[str, list[QAction | None]]  # The actions under each menu's title. None is a separator.


@dataclass(frozen=True)
class Shell:
    """The parts that all workspaces share."""

    session: Session
    preferences: Preferences
    player: Player
    transport: TransportBar
    notices: Notices
    navigator: Navigator
    read_out: QLabel  # It describes what is under the pointer.


@dataclass(frozen=True)
class Export:
    """One sound that can be written to a file."""

    source: Path  # The suggested file is beside this one, in its format.
    word: str  # The word that is added to the suggested name, such as "repaired".
    render: Callable[[Progress], Audio]  # This runs in a worker, so it must not touch a model.
    fits_picture: bool = False  # Whether it can go back into the video that `source` may be.
    files: Multitrack | None = None  # If given, each of its files gets its share back instead.


class Workspace(QWidget):
    """One page of the window. To add one, list its class in `workspaces.WORKSPACES`."""

    title = ""

    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self.shell = shell
        self.tool_bar = QWidget()  # This is shown in the header.
        self.side_panel = QWidget()  # This is shown under the track list.
        self.dock = QVBoxLayout()  # The analyser appears here, so place it under the picture.
        self.settings_panel: QWidget | None = None

    def foldable(self, rack: QWidget) -> QWidget:
        """`rack` as the panel on the right, which folds away and scrolls in a low window."""
        self.settings_panel = Scroller(rack, fixed_width=True)
        return self.settings_panel

    @property
    def is_in_use(self) -> bool:
        """Whether its tab is shown while another workspace is in view."""
        return True

    def set_active(self, active: bool) -> None:
        """Only the active workspace may set the player's sources, and attach its timeline."""
        raise NotImplementedError

    def menus(self) -> Menus:
        """Actions to add to File, Edit, View or menus of its own, while it is active."""
        return {}

    def let_go(self) -> bool:
        """Escape was pressed. True if that ended something here, and the selected passage stays."""
        return False

    def exports(self) -> list[Export]:
        """What can be exported as things stand, the main result first."""
        return []

    def export_otherwise(self) -> bool:
        """Export was chosen. True if the workspace has begun an export of its own."""
        return False

    def why_no_export(self) -> str:
        """What to tell the user while `exports` is empty."""
        return "There is nothing to export yet."

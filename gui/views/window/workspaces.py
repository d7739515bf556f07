"""The workspaces, in the order of their tabs. The window appears before it loads them."""

from gui.views.album.workspace import AlbumWorkspace
from gui.views.compare.workspace import CompareWorkspace
from gui.views.morph.workspace import MorphWorkspace
from gui.views.repair.workspace import RepairWorkspace
from gui.views.separate.workspace import SeparateWorkspace
from gui.views.shell.workspace import Workspace

WORKSPACES: tuple[type[Workspace], ...] = (
    RepairWorkspace,
    CompareWorkspace,
    SeparateWorkspace,
    MorphWorkspace,
    AlbumWorkspace,
)

"""The tabs under the takes. To add one, subclass `ChartPane` or `Pane` and list it here."""

from gui.views.compare.panes.difference import DifferencePane
from gui.views.compare.panes.loudness import LoudnessPane
from gui.views.compare.panes.notes import NotesPane
from gui.views.compare.panes.pane import Pane
from gui.views.compare.panes.path import PathPane
from gui.views.compare.panes.pitch import PitchPane
from gui.views.compare.panes.similarity import SimilarityPane
from gui.views.compare.panes.tempo import TempoPane

PANES: tuple[type[Pane], ...] = (
    TempoPane, LoudnessPane, PitchPane, NotesPane, DifferencePane, PathPane, SimilarityPane,
)  # fmt: skip

"""The tab that holds the take map."""

from gui import theme
from gui.timeline import Timeline
from gui.views.compare.panes.pane import Pane
from gui.views.compare.take_map import TakeMap
from gui.widgets.axes import AXIS_WIDTH
from gui.widgets.layouts import row


class MapPane(Pane):
    title = "Takes"
    tip = "Every take of the long recordings, under the music that it plays"
    legend = (
        (theme.DANGER,),
        "Noise  ",
        (theme.TEXT,),
        "Repaired  ",
        (theme.WARNING,),
        "In the comp",
    )
    height_px = 250
    is_measured = False

    def __init__(self, take_map: TakeMap) -> None:
        super().__init__()
        self._map = take_map
        row(AXIS_WIDTH, take_map, spacing=0, on=self)

    def set_timeline(self, timeline: Timeline | None) -> None:
        self._map.set_timeline(timeline)

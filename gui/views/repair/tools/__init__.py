"""The paint tools. To add one, subclass `Tool` and list it here."""

from gui.views.repair.tools.base import Tool
from gui.views.repair.tools.brush import Brush, Eraser
from gui.views.repair.tools.select import Select
from gui.views.repair.tools.shapes import LassoTool, Rectangle, TimeSpanTool
from gui.views.repair.tools.wand import Wand

TOOLS: tuple[type[Tool], ...] = (Select, Brush, Eraser, Rectangle, TimeSpanTool, LassoTool, Wand)

"""The paint tools. To add one, subclass `Tool` and list it here."""

from gui.views.repair.paint.tools.base import Tool
from gui.views.repair.paint.tools.brush import Brush, Eraser
from gui.views.repair.paint.tools.select import Select
from gui.views.repair.paint.tools.shapes import LassoTool, Rectangle, TimeSpanTool
from gui.views.repair.paint.tools.wand import Wand

TOOLS: tuple[type[Tool], ...] = (Select, Brush, Eraser, Rectangle, TimeSpanTool, LassoTool, Wand)

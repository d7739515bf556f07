"""Stillroom's signal processing: arrays in, arrays out, and no Qt.

The names in `__all__` are the whole public interface. Every submodule is internal.
"""

from dsp.audio.export import export_audio
from dsp.audio.labels import Label, read_labels, write_labels
from dsp.audio.recording import Recording
from dsp.audio.source import ArrayAudio
from dsp.errors import Cancelled, StillroomError
from dsp.repair.detection import find_noises
from dsp.repair.engine import repair_regions
from dsp.repair.region import Region
from dsp.repair.settings import Settings

__all__ = [
    "ArrayAudio",
    "Cancelled",
    "Label",
    "Recording",
    "Region",
    "Settings",
    "StillroomError",
    "export_audio",
    "find_noises",
    "read_labels",
    "repair_regions",
    "write_labels",
]

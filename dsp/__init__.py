"""Stillroom's signal processing: arrays in, arrays out, and no Qt.

The names in `__all__` are the whole public interface. Every submodule is internal.
"""

import importlib
from typing import TYPE_CHECKING, Any

from dsp.windows_runtime import load_runtime as _load_runtime

if TYPE_CHECKING:
    from dsp.audio.labels.files import Label, read_labels, write_labels
    from dsp.audio.recording import Recording
    from dsp.audio.source import ArrayAudio
    from dsp.audio.writing.export import export_audio
    from dsp.batch.folder import repair_folder
    from dsp.compare.alignment.align import align
    from dsp.compare.onsets.peaks import find_onsets
    from dsp.compare.similarity.search import find_similar
    from dsp.compare.takes.finding import find_takes
    from dsp.detection import find_noises
    from dsp.detection.sections import find_sections
    from dsp.errors import Cancelled, DamageWarning, StillroomError
    from dsp.morph.morph import morph_notes
    from dsp.project.document import Project, ProjectTrack
    from dsp.project.opening import OpenProject
    from dsp.project.storage import load_project, save_project
    from dsp.repair.engine.repairer import repair_regions
    from dsp.repair.region import Region
    from dsp.repair.settings import Settings
    from dsp.separate.separate import separate_stems
    from dsp.stages.chain import apply_stages
    from dsp.stages.settings import StageSettings

# Each name is imported when it is first used, so that a launch loads only what it needs.
_ON_FIRST_USE = {
    "Label": "dsp.audio.labels.files",
    "read_labels": "dsp.audio.labels.files",
    "write_labels": "dsp.audio.labels.files",
    "Recording": "dsp.audio.recording",
    "ArrayAudio": "dsp.audio.source",
    "export_audio": "dsp.audio.writing.export",
    "find_noises": "dsp.detection",
    "Cancelled": "dsp.errors",
    "DamageWarning": "dsp.errors",
    "StillroomError": "dsp.errors",
    "repair_regions": "dsp.repair.engine.repairer",
    "Region": "dsp.repair.region",
    "Settings": "dsp.repair.settings",
    "apply_stages": "dsp.stages.chain",
    "StageSettings": "dsp.stages.settings",
    "OpenProject": "dsp.project.opening",
    "Project": "dsp.project.document",
    "ProjectTrack": "dsp.project.document",
    "load_project": "dsp.project.storage",
    "save_project": "dsp.project.storage",
    "align": "dsp.compare.alignment.align",
    "find_onsets": "dsp.compare.onsets.peaks",
    "find_sections": "dsp.detection.sections",
    "find_similar": "dsp.compare.similarity.search",
    "find_takes": "dsp.compare.takes.finding",
    "morph_notes": "dsp.morph.morph",
    "repair_folder": "dsp.batch.folder",
    "separate_stems": "dsp.separate.separate",
}

__all__ = [
    "ArrayAudio",
    "Cancelled",
    "DamageWarning",
    "Label",
    "OpenProject",
    "Project",
    "ProjectTrack",
    "Recording",
    "Region",
    "Settings",
    "StageSettings",
    "StillroomError",
    "align",
    "apply_stages",
    "export_audio",
    "find_noises",
    "find_onsets",
    "find_sections",
    "find_similar",
    "find_takes",
    "load_project",
    "morph_notes",
    "read_labels",
    "repair_folder",
    "repair_regions",
    "save_project",
    "separate_stems",
    "write_labels",
]


def __getattr__(name: str) -> Any:
    if name not in _ON_FIRST_USE:
        raise AttributeError(f"module 'dsp' has no attribute {name!r}")
    return getattr(importlib.import_module(_ON_FIRST_USE[name]), name)


def __dir__() -> list[str]:
    return list(__all__)


_load_runtime()

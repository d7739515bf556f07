"""What `stillroom doctor` tries. A check gets a scratch folder, and says what it saw or raises."""

from collections.abc import Callable
from pathlib import Path


class Advisory(Exception):
    """Something is missing that Stillroom can do without."""


def expect(holds: object, otherwise: str) -> None:
    if not holds:
        raise RuntimeError(otherwise)


def all_checks() -> dict[str, Callable[[Path], str]]:
    from stillroom.checks import compare, desktop, stages, tasks, texts

    return {
        "Audio files": tasks.audio_files,
        "Tags and labels": texts.tags_and_labels,
        "Keywords": tasks.keywords,
        "Networks": tasks.networks,
        "Whisper's encoder": tasks.whisper_encoder,
        "Repair": tasks.repair,
        "Clipping": stages.clipping,
        "Clicks": stages.clicks,
        "Hum": stages.hum,
        "Rumble": stages.rumble,
        "Hiss": stages.hiss,
        "Find noises": tasks.detection,
        "Batch": tasks.batch,
        "Report": texts.report,
        "Align": tasks.alignment,
        "Onsets": tasks.onsets,
        "Beats": tasks.beats,
        "Scores": compare.score,
        "Figures": compare.figure,
        "Find similar": tasks.similar,
        "Separate": tasks.separation,
        "Morph": tasks.morphing,
        "Your folder": desktop.own_folder,
        "Manual": desktop.manual,
        "Window": desktop.window,
        "Audio devices": desktop.audio_devices,
    }

"""Regions as a project file holds them."""

from dataclasses import asdict
from typing import Any

from dsp.repair.paint.shapes import Box, Lasso, Stroke
from dsp.repair.region import Region
from dsp.repair.settings import Settings

SHAPES = {"box": Box, "lasso": Lasso, "stroke": Stroke}


def region_to_dict(region: Region) -> dict[str, Any]:
    kinds = {shape: kind for kind, shape in SHAPES.items()}
    return {
        "name": region.name,
        "enabled": region.enabled,
        "channels": list(region.channels),
        "settings": region.settings.to_dict(),
        "shapes": [{"kind": kinds[type(shape)], **asdict(shape)} for shape in region.shapes],
    }


def region_from_dict(entry: dict[str, Any]) -> Region:
    switches = [shape.get(key, False) for shape in entry["shapes"] for key in ("log", "erase")]
    if not all(isinstance(switch, bool) for switch in [entry["enabled"], *switches]):
        raise ValueError("a region's enabled, log and erase must be true or false.")
    shapes = tuple(SHAPES[shape.pop("kind")](**shape) for shape in entry["shapes"])
    settings, channels = Settings(**entry["settings"]), entry.get("channels", ())
    return Region(shapes, settings, str(entry["name"] or ""), entry["enabled"], channels)

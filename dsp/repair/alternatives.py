"""The other ways to repair a region that are most likely to help."""

from typing import NamedTuple

from dsp.repair.methods import METHODS
from dsp.repair.methods.method import KEYWORDS, WET
from dsp.repair.region import Region
from dsp.repair.settings import Settings

MOST_ALTERNATIVES = 9  # There is one for each digit key.
GENTLER, STRONGER = 35, 70  # These are values of Strength, in per cent.


class Alternative(NamedTuple):
    label: str
    region: Region


def alternatives(region: Region) -> list[Alternative]:
    """`region` as it is, and then with other settings. Its keywords and dry/wet stay."""
    words = region.settings.to_dict().get(KEYWORDS.name, region.spare_keywords)

    def using(method: str, label: str = "", **values: float) -> Alternative:
        named = {KEYWORDS.name: words} if KEYWORDS in METHODS[method].parameters else {}
        settings = Settings(method, **{WET.name: region.settings[WET.name]}, **named, **values)
        return Alternative(label or METHODS[method].label, region.with_settings(settings))

    offered = [
        using("auto"),
        using("auto", "Automatic, gentler", strength=GENTLER),
        using("auto", "Automatic, stronger", strength=STRONGER),
        using("similar"),
        using("context"),
        *([using("nmf")] if words else []),
        using("rebuild"),
        using("room-tone"),
        using("kam"),
        using("shift"),
    ]
    same = [each.label for each in offered if each.region.settings == region.settings]
    others = [each for each in offered if each.label not in same]
    return [Alternative(same[0] if same else "Your settings", region), *others][:MOST_ALTERNATIVES]

"""Users' scripts rely on the names that the manual shows."""

import re
from pathlib import Path

import dsp


def test_the_manual_shows_every_public_name():
    manual = (Path(__file__).parents[2] / "docs" / "commands.md").read_text("utf-8")
    assert set(dsp.__all__) <= set(re.findall(r"`(?:dsp\.)?(\w+)", manual))
    assert all(callable(getattr(dsp, name)) for name in dsp.__all__)

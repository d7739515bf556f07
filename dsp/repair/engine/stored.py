"""Repairs kept on disk, so that a reopened project need not wait for them again."""

import json
from collections.abc import Callable, Hashable
from dataclasses import astuple

import numpy as np

from dsp import disk_cache
from dsp.audio.patch import Patch
from dsp.cache import Cache
from dsp.graphs.hubness import HubnessCurve
from dsp.repair.engine.estimator import Noise, keyword_state
from dsp.repair.engine.repairer import RESULTS_REVISION
from dsp.repair.engine.report import Report
from dsp.repair.region import Region


class StoredNoises(Cache[Noise]):
    """A `Repairer`'s results by region, for the sound that `sound_key()` names, if any.

    Drafts, and repairs that draw on another take, are kept in memory only. The `Repairer` checks
    what is recalled against the other paint, as it does with what it has in memory.
    """

    def __init__(self, sound_key: Callable[[], tuple | None]) -> None:
        super().__init__()
        self._sound_key = sound_key

    def get(self, key: Hashable) -> Noise | None:
        assert isinstance(key, Region)
        noise, keywords = super().get(key), keyword_state(key)
        if noise is None and (name := self._name(key, keywords)):
            arrays = disk_cache.recall(name)
            if arrays:
                noise = _unpacked(arrays, keywords)
                super().put(key, noise, noise.size_bytes)
        return noise

    def put(self, key: Hashable, value: Noise, size_bytes: int) -> None:
        super().put(key, value, size_bytes)
        lasting = not value.is_draft and value.reference is None
        if lasting and (name := self._name(key, value.keywords)):
            disk_cache.store(name, _packed(value))

    def _name(self, region: Hashable, keywords: Hashable) -> tuple | None:
        sound = self._sound_key()
        return sound and ("repair", RESULTS_REVISION, sound, region, keywords)


def _packed(noise: Noise) -> dict[str, np.ndarray]:
    facts = {
        "start": noise.patch.start,
        "sources": noise.sources,
        "consulted": noise.consulted,
        "avoided": sorted(noise.avoided),
        "hubness": noise.hubness and astuple(noise.hubness),
        "report": astuple(noise.report),
    }
    text = json.dumps(facts, default=lambda number: number.item())
    return {"removed": noise.patch.removed, "facts": np.frombuffer(text.encode(), np.uint8)}


def _unpacked(arrays: dict[str, np.ndarray], keywords: Hashable) -> Noise:
    facts = json.loads(arrays["facts"].tobytes())
    curve = facts["hubness"]
    return Noise(
        patch=Patch(facts["start"], arrays["removed"]),
        sources=tuple(map(tuple, facts["sources"])),
        consulted=tuple(map(tuple, facts["consulted"])),
        avoided=frozenset(map(tuple, facts["avoided"])),
        keywords=keywords,
        reference=None,
        hubness=curve and HubnessCurve(tuple(curve[0]), tuple(curve[1]), curve[2]),
        report=Report(*facts["report"]),
        is_draft=False,
    )

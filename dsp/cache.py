"""Results kept in memory, under one budget for the whole program."""

import threading
import weakref
from collections import OrderedDict
from collections.abc import Hashable
from itertools import count
from typing import Any, Generic, TypeVar

Value = TypeVar("Value")

BUDGET_BYTES = 320 << 20  # The memory that all cached results may take together.

_entries: OrderedDict[tuple[int, Hashable], tuple[Any, int]] = OrderedDict()
_lock = threading.Lock()
_owners = count()
_abandoned: list[int] = []  # A finaliser can run inside the lock, so it only leaves a note.
_bytes = 0


class Cache(Generic[Value]):
    """One owner's entries. The least recently used of any owner go first. Safe from any thread."""

    def __init__(self) -> None:
        self._owner = next(_owners)
        weakref.finalize(self, _abandoned.append, self._owner)

    def get(self, key: Hashable) -> Value | None:
        with _lock:
            if (entry := _entries.get((self._owner, key))) is None:
                return None
            _entries.move_to_end((self._owner, key))
            return entry[0]

    def put(self, key: Hashable, value: Value, size_bytes: int) -> None:
        global _bytes
        with _lock:
            while _abandoned:
                gone = _abandoned.pop()
                _bytes -= sum(_entries.pop(old)[1] for old in list(_entries) if old[0] == gone)
            _bytes += size_bytes - _entries.pop((self._owner, key), (None, 0))[1]
            _entries[self._owner, key] = value, size_bytes
            while _bytes > BUDGET_BYTES:
                _bytes -= _entries.popitem(last=False)[1][1]

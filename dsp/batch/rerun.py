"""Decides what a batch may do to the files that an earlier run left, and what it must keep."""

import os
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from dsp.audio.recording import Recording
from dsp.batch.checksums import identify
from dsp.batch.state import DAMAGED, DONE, Entry, Role
from dsp.errors import StillroomError
from dsp.files import stamp
from dsp.progress import Progress

# The longest time, in nanoseconds, between the dates of the files that one job writes.
_ONE_JOB_NS = 10_000_000_000
_FORCE = "To have it made again, move it away."


def plan_rerun(
    old: Entry, digest: str, folder: Path, saved_ns: int, force: bool, progress: Progress
) -> tuple[Entry, bool]:
    """The entry with the user's corrections noted, and whether its result has to be made again.

    `digest` is that of the settings now, and `saved_ns` the date of the batch's state.
    """
    paths = old.paths(folder)
    present = {role: path for role, path in paths.items() if os.path.lexists(path)}
    if old.unrecorded:
        old = _with_record(old, present, saved_ns, progress)
    edited = [
        role
        for role, path in sorted(present.items(), key=lambda item: stamp(item[1]) or ())
        if role not in old.written or not old.written[role].matches(path, progress)
    ]
    if "result" in edited and _is_broken(present["result"], old):
        edited.remove("result")
        del present["result"]
    is_whole = old.outcome.status in (DONE, DAMAGED) and {"result", "labels"} <= present.keys()
    if force:
        is_ours = not (edited or old.corrected)
        must_run = not (is_whole and is_ours and old.digest == digest)
        return replace(old, corrected=(), result_changed=False), must_run
    corrections = [role for role in edited if role != "result"]
    earlier = [role for role in old.corrected if role in present and role not in corrections]
    corrected = (*earlier, *corrections)
    if "review" in old.corrected and not corrected and "labels" in present:
        corrected = ("labels",)  # They still tell of the review, whose project has been deleted.
    is_current = old.digest == digest or corrected[-1:] == ("review",)
    entry = replace(old, corrected=corrected, result_changed="result" in edited)
    return entry, bool(corrections) or not (is_whole and is_current)


def refuse_edited(entry: Entry) -> None:
    """Raise StillroomError if making the result again would replace one that was edited."""
    if entry.result_changed:
        raise StillroomError(
            f"{entry.output} has been changed since the batch made it, so it is kept. {_FORCE}"
        )


def refuse_foreign(entry: Entry, folder: Path) -> None:
    """Raise StillroomError if a new entry's files would replace somebody else's."""
    for path in entry.paths(folder).values():
        if os.path.lexists(path):
            raise StillroomError(f"{path} was not made by this batch, so it is kept. {_FORCE}")


def _with_record(old: Entry, present: dict[Role, Path], saved_ns: int, progress: Progress) -> Entry:
    """Take as the batch's own those files whose dates say that one job wrote them.

    This serves version 1 of the state, which recorded no checksums, and a run that crashed.
    """
    dates = {role: (stamp(path) or (0, 0))[1] for role, path in present.items()}
    first = min(dates.values(), default=0)
    latest = first + _ONE_JOB_NS
    if old.outcome.status == DONE:
        latest = min(latest, saved_ns)
    own = [role for role, date in dates.items() if date <= latest]
    if dates.get("result", 0) > dates.get("labels", latest):
        own = [role for role in own if role != "result"]  # A job writes the labels last.
    written = {
        role: identify(present[role], progress)
        for role in own
        if role not in old.corrected and (role != "result" or not _is_broken(present[role], old))
    }
    return replace(old, written=old.written | written, unrecorded=False)


def _is_broken(result: Path, entry: Entry) -> bool:
    """Whether a result was emptied or cut short, as by a full disk, rather than edited."""
    size = (stamp(result) or (0, 0))[0]
    if (written := entry.written.get("result")) and size < written.size:
        with suppress(StillroomError), Recording(result) as recording:
            return bool(recording.damage)
        return True
    return not size

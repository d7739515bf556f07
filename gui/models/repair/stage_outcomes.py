"""What the stages of the track in view have found and done, counted in the background."""

from functools import partial

from PySide6.QtCore import QObject, Signal

from dsp.audio.source import Audio
from dsp.stages.outcome import StageOutcome, stage_outcomes
from gui.workers import LatestJob, Pool


class StageOutcomes(QObject):
    counted = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._job = LatestJob(self, Pool.AHEAD)
        self._sound: Audio | None = None
        self._known: dict[str, StageOutcome] | None = None

    def of(self, staged: Audio | None) -> dict[str, StageOutcome] | None:
        """The outcomes by the name of their stage, or None while they are being counted."""
        if staged is not self._sound:
            self._job.cancel()
            self._sound, self._known = staged, None
            if staged is not None:
                # A sound that cannot be read is reported by the picture and by playback.
                self._job.start(
                    partial(stage_outcomes, staged),
                    on_done=self._keep,
                    on_error=lambda _: self._keep(()),
                    priority=-1,
                )
        return self._known

    def _keep(self, outcomes: tuple[StageOutcome, ...]) -> None:
        self._known = {outcome.stage: outcome for outcome in outcomes}
        self.counted.emit()

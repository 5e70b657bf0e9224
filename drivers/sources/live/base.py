"""What every live source is set up with, and how it outlives its device's faults."""

import time
from abc import abstractmethod
from typing import TYPE_CHECKING, Annotated

from pydantic import Field, field_validator

from drivers.limits import MAX_RUN_MIN
from drivers.links.base import LinkError
from drivers.settings import LocalPath
from drivers.sources.base import Context, Sink, Source, SourceError

if TYPE_CHECKING:
    from drivers.sources.live.recorder import Recorder

BATCH_S = 0.05  # between reads: long enough to be cheap, short enough for a prompt stop
IDLE_S = 0.2  # between runs, for a device that costs more to ask
_FIRST_RETRY_S = 0.25
_LONGEST_RETRY_S = 5.0

RunTime = Annotated[float, Field(gt=0, le=MAX_RUN_MIN)]
Rate = Annotated[float, Field(ge=0.01, le=1000)]


class LiveSource(Source):
    """A detector's analog output, digitised. The signal is (reading − offset) × gain."""

    kind: str
    gain: float = 1.0
    """Signal units for each unit of the reading, such as 2000 for an output of 2000 mAU/V."""
    offset: float = 0.0
    """The reading that stands for no signal, such as 0.05 for an output that rests at 50 mV."""
    unit: str | None = None
    """The signal's unit, such as "mAU"."""
    clip_level: float | None = None
    """Where the detector or its output saturates, in the signal's unit."""
    signal: str = Field(default="detector", min_length=1)
    """The signal's name, for a method that asks for one."""
    run_time_min: RunTime | None = None
    """A run ends this long after it began."""
    sequence_table: LocalPath | None = None
    """A CSV file that gives the runs their names, roles and vials, in order."""

    @field_validator("gain")
    @classmethod
    def _not_zero(cls, gain: float) -> float:
        if gain == 0:
            raise ValueError("a gain of zero would leave no signal")
        return gain

    @abstractmethod
    def listen(self, recorder: "Recorder") -> None:
        """Connect, and feed the recorder for as long as it says to carry on, or raise LinkError."""

    @abstractmethod
    def identify(self) -> str:
        """Say what answers, or raise LinkError."""

    def full_scale(self) -> float | None:
        """The reading at which the digitiser itself overloads, if that is known."""
        return None

    def names_its_runs(self) -> bool:
        """Whether the wire can carry a sample's name."""
        return False

    def run(self, sink: Sink, context: Context) -> None:
        from drivers.sources.live.recorder import Recorder

        recorder = Recorder(self, sink, context)
        retry_s = _FIRST_RETRY_S
        while not context.closing.is_set():
            began_s = time.monotonic()
            try:
                self.listen(recorder)
            except LinkError as error:
                recorder.lost(str(error))
                if time.monotonic() - began_s > 2 * _LONGEST_RETRY_S:
                    retry_s = _FIRST_RETRY_S
                recorder.carry_on(after_s=retry_s)
                retry_s = min(2 * retry_s, _LONGEST_RETRY_S)
        recorder.close()

    def probe(self) -> str:
        from drivers.sequence_table import SequenceTableError, read_sequence_table

        try:
            found = self.identify()
            if self.sequence_table:
                found += f"; the sequence table lists {len(read_sequence_table(self.sequence_table))} injections"
        except (LinkError, SequenceTableError) as error:
            raise SourceError(str(error)) from error
        return found

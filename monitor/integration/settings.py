"""The `[integration]` table of a method."""

from typing import Literal, Self

from pydantic import Field, model_validator

from drivers.settings import Settings

EventKind = Literal["off", "valley_to_valley", "skim", "negative_peaks"]


class TimedEvent(Settings):
    """A rule for the peaks whose apex lies in a stretch of the run."""

    kind: EventKind
    """`off` reports no peak; `valley_to_valley` draws the baseline through every valley; `skim` takes a smaller peak
    off the tail of a larger one by a tangent; `negative_peaks` reports dips too."""
    from_min: float | None = None
    """Where the stretch begins. By default, at the start of the run."""
    to_min: float | None = None
    """Where it ends. By default, at the end of the run."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.from_min is not None and self.to_min is not None and self.to_min <= self.from_min:
            raise ValueError("to_min must be later than from_min")
        return self

    def covers(self, time_min: float) -> bool:
        return (self.from_min is None or self.from_min <= time_min) and (self.to_min is None or time_min <= self.to_min)


class IntegrationSettings(Settings):
    """What is left out is estimated from the trace."""

    peak_width_min: float | None = Field(default=None, gt=0)
    """The width at half height of the narrowest peak of interest, in minutes. Much narrower features are noise."""
    threshold: float | None = Field(default=None, gt=0)
    """How far a peak must rise above its surroundings, in the signal's unit. It replaces the estimate from noise."""
    min_area: float = Field(default=0.0, ge=0)
    """Peaks of less area, in signal unit × seconds, are not reported."""
    min_height: float = Field(default=0.0, ge=0)
    """Peaks of less height, in the signal's unit, are not reported."""
    events: tuple[TimedEvent, ...] = ()
    """Timed events."""

    def during(self, kind: EventKind, time_min: float) -> bool:
        """Whether an event of this kind is in force at that time."""
        return any(event.kind == kind and event.covers(time_min) for event in self.events)

"""Controls that are told, for each command, what to send."""

from abc import abstractmethod
from typing import Generic, Self, TypeVar, get_args

from pydantic import model_validator

from drivers.controls.base import Command, Control, ControlError, Order, Receipt
from drivers.links.base import LinkError

How = TypeVar("How")


class PerCommandControl(Control, Generic[How]):
    """It can do those commands that it has been given a way to do."""

    stop: How | None = None
    """What stops the sequence."""
    pause: How | None = None
    """What pauses it."""
    resume: How | None = None
    """What lets it carry on."""

    @model_validator(mode="after")
    def _does_something(self) -> Self:
        if not self.ways():
            raise ValueError("give at least one of stop, pause and resume")
        return self

    @abstractmethod
    def carry_out(self, how: How, order: Order) -> Receipt:
        """May raise LinkError as well as ControlError."""

    @abstractmethod
    def identify(self) -> str:
        """Say what answers. May raise LinkError as well as ControlError."""

    def ways(self) -> dict[Command, How]:
        return {command: how for command in get_args(Command) if (how := getattr(self, command)) is not None}

    def commands(self) -> frozenset[Command]:
        return frozenset(self.ways())

    def send(self, order: Order) -> Receipt:
        if order.command not in self.commands():
            raise ControlError(f"this {self.kind} control has no `{order.command}`")
        try:
            return self.carry_out(self.ways()[order.command], order)
        except LinkError as error:
            raise ControlError(str(error)) from error

    def probe(self) -> str:
        try:
            return self.identify()
        except LinkError as error:
            raise ControlError(str(error)) from error

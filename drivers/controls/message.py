"""What the serial and VISA controls write to a device."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from drivers.controls.base import Receipt
from drivers.controls.pulse import Connection, PulseLength, pulse
from drivers.links.base import WireText
from drivers.settings import Settings

_USUAL_PULSE_S = 1.0


class Message(Settings):
    """A plain string stands for `send` alone."""

    send: WireText = Field(min_length=1)
    """What to write."""
    read_back: WireText | None = Field(default=None, min_length=1)
    """A harmless question to write next."""
    expect: WireText | None = Field(default=None, min_length=1)
    """What the answer must hold, or on VISA begin with. Without it a command is sent, but not acknowledged."""
    release: WireText | None = Field(default=None, min_length=1)
    """What to write after `pulse_s`, to let go of a relay. Without it the relay is held."""
    pulse_s: PulseLength | None = None
    """How long before `release`. One second by default."""

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if self.read_back and not self.expect:
            raise ValueError("read_back needs expect, to say what the answer must hold")
        if self.pulse_s and not self.release:
            raise ValueError("pulse_s needs release, to say what ends the pulse")
        return self

    def deliver(
        self,
        connect: Callable[[], AbstractContextManager[Connection]],
        exchange: Callable[[Connection, "Message"], Receipt],
    ) -> Receipt:
        """`exchange` writes one message and checks its answer."""
        if not self.release:
            with connect() as connection:
                return exchange(connection, self)
        release = Message(send=self.release)
        return pulse(
            connect,
            press=lambda connection: exchange(connection, self),
            release=lambda connection: exchange(connection, release),
            length_s=self.pulse_s or _USUAL_PULSE_S,
        )


def _from_text(value: object) -> object:
    return {"send": value} if isinstance(value, str) else value


MessageOrText = Annotated[Message, BeforeValidator(_from_text, json_schema_input_type=str | Message)]

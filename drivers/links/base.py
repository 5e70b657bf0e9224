"""What all links have in common: one error, one connection for each device, and the settings of a serial line."""

import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import dataclass, field
from typing import Annotated, Generic, TypeVar

from pydantic import AfterValidator, Field

from drivers.settings import Settings

Connection = TypeVar("Connection")


class LinkError(Exception):
    """The device cannot be reached, or does not answer as it should. The message is for the analyst."""


def _one_byte_each(text: str) -> str:
    if any(ord(character) > 0xFF for character in text):
        raise ValueError("each character is sent as one byte, so none may be beyond \\u00FF")
    return text


WireText = Annotated[str, AfterValidator(_one_byte_each)]
WIRE_ENCODING = "latin-1"


class LineSettings(Settings):
    baud: int = Field(default=9600, gt=0, le=12_000_000)
    """The speed of a serial line."""
    framing: str = Field(default="8N1", pattern="^[78][NEO][12]$")
    """Data bits, parity and stop bits of a serial line, such as "7E2"."""


def quoted(received: bytes | str) -> str:
    """Enough of what a device sent to recognise it, with nothing that could upset a terminal."""
    return ascii(received[:60]).removeprefix("b") + ("..." if len(received) > 60 else "")


def cause(error: BaseException) -> str:
    """The system's own words, which the libraries wrap in several layers of theirs."""
    inner = error.__context__ if isinstance(error.__context__, OSError) else error
    return (isinstance(inner, OSError) and inner.strerror) or str(inner)


@dataclass
class _Slot(Generic[Connection]):
    lock: threading.Lock = field(default_factory=threading.Lock)
    cleanup: ExitStack = field(default_factory=ExitStack)
    connection: Connection | None = None
    users: int = 0


class Pool(Generic[Connection]):
    """One connection to each device, open for as long as anyone uses it.

    Opening a port a second time would flush the input of a source that is reading it, and many network devices
    take one client only.
    """

    def __init__(self) -> None:
        self._slots: dict[str, _Slot[Connection]] = {}

    @contextmanager
    def borrow(self, device: str, connect: Callable[[], AbstractContextManager[Connection]]) -> Iterator[Connection]:
        slot = self._slots.setdefault(device, _Slot())
        with slot.lock:
            if slot.connection is None:
                slot.connection = slot.cleanup.enter_context(connect())
            connection = slot.connection
            slot.users += 1
        try:
            yield connection
        finally:
            with slot.lock:
                slot.users -= 1
                if not slot.users:
                    slot.connection = None
                    slot.cleanup.close()

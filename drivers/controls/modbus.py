"""A relay on Modbus RTU, through minimalmodbus."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Literal

from pydantic import Field

from drivers.controls.base import Order, Receipt
from drivers.controls.per_command import PerCommandControl
from drivers.controls.pulse import PulseLength, pulse
from drivers.links.base import LinkError
from drivers.links.serial import Port, SerialLink
from drivers.settings import Settings

_READ_COILS = 1


class Coil(Settings):
    coil: int = Field(ge=0, le=0xFFFF)
    """The relay's coil, from 0."""
    on: bool = True
    """Whether to switch it on or off."""
    pulse_s: PulseLength | None = None
    """Switch it back after this long. Without it the relay is held."""


class ModbusControl(PerCommandControl[Coil], SerialLink):
    """Switches a coil. The board's echo is the acknowledgement."""

    kind: Literal["modbus"]
    address: int = Field(default=1, ge=1, le=247)
    """The board's address on the bus."""
    timeout_s: float = Field(default=1, gt=0, le=60)
    """How long to wait for an answer."""

    def carry_out(self, how: Coil, order: Order) -> Receipt:
        if how.pulse_s is None:
            with self.open() as port:
                return self._switch(port, how.coil, how.on)
        return pulse(
            self.open,
            press=lambda port: self._switch(port, how.coil, how.on),
            release=lambda port: self._switch(port, how.coil, not how.on),
            length_s=how.pulse_s,
        )

    def identify(self) -> str:
        coils = sorted({how.coil for how in self.ways().values()})
        with self.open() as port, self._board(port) as board:
            states = [f"coil {coil} is {'on' if board.read_bit(coil, _READ_COILS) else 'off'}" for coil in coils]
        return f"{self._name} answers: {', '.join(states)}"

    @property
    def _name(self) -> str:
        return f"Modbus address {self.address} on {self.port}"

    def _switch(self, port: Port, coil: int, on: bool) -> Receipt:
        with self._board(port) as board:
            board.write_bit(coil, int(on))
        return Receipt(acknowledged=True, detail=f"switched coil {coil} {'on' if on else 'off'} at {self._name}")

    @contextmanager
    def _board(self, port: Port) -> Iterator[Any]:
        import minimalmodbus

        with port.alone() as serial:
            serial.timeout = self.timeout_s
            try:
                yield minimalmodbus.Instrument(serial, self.address)
            except minimalmodbus.NoResponseError as error:
                raise LinkError(f"{self._name} did not answer; check the address, speed and wiring") from error
            except minimalmodbus.SlaveReportedException as error:
                raise LinkError(f"{self._name} refused: {error}") from error
            except minimalmodbus.ModbusException as error:
                raise LinkError(f"{self._name} gave a damaged answer") from error
            finally:
                serial.timeout = 0

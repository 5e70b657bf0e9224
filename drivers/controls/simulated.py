"""The simulated instrument's stop button."""

from pathlib import Path
from typing import Literal

from drivers.atomic import write_atomically
from drivers.controls.base import Command, Control, ControlError, Order, Receipt


def halt_file(state_dir: Path) -> Path:
    """While this exists the simulated source injects nothing. It is a file so that a stop outlasts a restart."""
    return state_dir / "simulator-halted"


class SimulatedControl(Control):
    """Stops, pauses and resumes the simulated source of the same instrument."""

    kind: Literal["simulated"]

    def commands(self) -> frozenset[Command]:
        return frozenset({"stop", "pause", "resume"})

    def send(self, order: Order) -> Receipt:
        try:
            if order.command == "resume":
                halt_file(order.state_dir).unlink(missing_ok=True)
            else:
                order.state_dir.mkdir(parents=True, exist_ok=True)
                write_atomically(halt_file(order.state_dir), order.command.encode())
        except OSError as error:
            raise ControlError(f"the simulated instrument cannot be reached: {error}") from error
        return Receipt(acknowledged=True, detail="the simulated instrument accepted it")

    def probe(self) -> str:
        return "the simulated instrument"

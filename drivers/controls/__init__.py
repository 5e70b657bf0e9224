"""The routes by which a stop, a pause or a resume reaches an instrument."""

from typing import Annotated

from pydantic import Field

from drivers.controls.base import Command, Control, ControlError, Order, Receipt
from drivers.controls.chemstation import ChemstationControl
from drivers.controls.command import CommandControl
from drivers.controls.file import FileControl
from drivers.controls.http import HttpControl
from drivers.controls.modbus import ModbusControl
from drivers.controls.serial import SerialControl
from drivers.controls.simulated import SimulatedControl
from drivers.controls.visa import VisaControl

AnyControl = Annotated[
    FileControl
    | SerialControl
    | ModbusControl
    | VisaControl
    | ChemstationControl
    | CommandControl
    | HttpControl
    | SimulatedControl,
    Field(discriminator="kind"),
]
"""Every control. A new one is registered here and nowhere else."""

__all__ = ["AnyControl", "Command", "Control", "ControlError", "Order", "Receipt"]

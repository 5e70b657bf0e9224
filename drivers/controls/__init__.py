"""The routes by which a stop, a pause or a resume reaches an instrument."""

from typing import Annotated

from pydantic import Field

from drivers.controls.base import Command, Control, ControlError, Order, Receipt
from drivers.controls.file import FileControl
from drivers.controls.simulated import SimulatedControl

AnyControl = Annotated[FileControl | SimulatedControl, Field(discriminator="kind")]
"""Every control. A new one is registered here and nowhere else."""

__all__ = ["AnyControl", "Command", "Control", "ControlError", "Order", "Receipt"]

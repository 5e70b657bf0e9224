"""A command to a VISA device, such as a switch unit that is wired to the remote connector."""

from typing import Literal

from drivers.controls.base import Order, Receipt
from drivers.controls.message import Message, MessageOrText
from drivers.controls.per_command import PerCommandControl
from drivers.links.base import LinkError, quoted
from drivers.links.visa import Session, VisaLink


class VisaControl(PerCommandControl[MessageOrText], VisaLink):
    """Writes commands to a VISA resource. A line feed is added to each."""

    kind: Literal["visa"]

    def carry_out(self, how: Message, order: Order) -> Receipt:
        return how.deliver(self.open, self._exchange)

    def identify(self) -> str:
        with self.open() as device:
            return device.identify()

    def _exchange(self, device: Session, message: Message) -> Receipt:
        sent = f"sent {quoted(message.send)} to {self.resource}"
        if message.expect is None:
            device.write(message.send)
            return Receipt(acknowledged=False, detail=sent)
        if message.read_back:
            device.write(message.send)
        answer = device.query(message.read_back or message.send)
        if not answer.startswith(message.expect):
            raise LinkError(f"{sent}, but it answered {quoted(answer)}")
        return Receipt(acknowledged=True, detail=f"{sent}, which confirmed it")

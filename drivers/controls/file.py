"""A stop as a file, for a macro or script of the laboratory's own to act on."""

import json
import tempfile
from typing import Literal, get_args

from drivers.atomic import write_atomically
from drivers.controls.base import Command, Control, ControlError, Order, Receipt
from drivers.settings import LocalPath


class FileControl(Control):
    """Writes {"command": ..., "event_id": ...} to a file, atomically."""

    kind: Literal["file"]
    path: LocalPath
    """The file to write. Its folder must exist."""

    def commands(self) -> frozenset[Command]:
        return frozenset(get_args(Command))

    def send(self, order: Order) -> Receipt:
        content = json.dumps({"command": order.command, "event_id": order.event_id})
        try:
            # The folder is never created: on a share that is not mounted, nobody would read the file.
            write_atomically(self.path, f"{content}\n".encode())
        except OSError as error:
            raise ControlError(f"{self.path} cannot be written: {error.strerror}") from error
        return Receipt(acknowledged=False, detail=f"wrote {self.path}")

    def probe(self) -> str:
        try:
            if self.path.is_dir():
                raise ControlError(f"{self.path} is a folder; name the file to write")
            tempfile.TemporaryFile(dir=self.path.parent, prefix=".").close()
        except OSError as error:
            raise ControlError(f"the folder {self.path.parent} cannot be written: {error.strerror}") from error
        return f"{self.path} can be written"

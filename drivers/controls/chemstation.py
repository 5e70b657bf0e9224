"""Agilent ChemStation, through a macro that polls a command file and writes a reply file."""

import re
import time
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from drivers.atomic import write_atomically
from drivers.controls.base import ControlError, Order, Receipt
from drivers.controls.per_command import PerCommandControl
from drivers.settings import LocalPath

_STATUS = "response$ = AcqStatus$"
_RESET, _RESET_NUMBER = "last_cmd_no = 0", 256
_POLL_S = 0.02
_MOST_BYTES = 65_536


def _is_for_the_instrument(command: str) -> str:
    if not command.strip() or not command.isprintable():
        raise ValueError("give one line of the macro language, such as AbortRun")
    if command.strip().casefold() in ("stop", "exit"):
        raise ValueError(f"{command} would end the macro, not the run; use AbortRun or StopSequence")
    return command


MacroCommand = Annotated[str, AfterValidator(_is_for_the_instrument)]


class ChemstationControl(PerCommandControl[MacroCommand]):
    """Acknowledged means that ChemStation ran the command without an error."""

    kind: Literal["chemstation"]
    folder: LocalPath
    """The shared folder in which the macro keeps its files `cmd` and `reply`."""
    stop: MacroCommand | None = "AbortRun"
    """The macro command that stops the sequence."""
    pause: MacroCommand | None = "PauseSequence"
    """The macro command that pauses it."""
    resume: MacroCommand | None = "ResumeSequence"
    """The macro command that lets it carry on."""
    timeout_s: float = Field(default=10, gt=0, le=600)
    """How long to wait for the macro."""

    def carry_out(self, how: str, order: Order) -> Receipt:
        _Bridge(self.folder, self.timeout_s).run(how)
        return Receipt(acknowledged=True, detail=f"ChemStation ran {how}")

    def identify(self) -> str:
        bridge = _Bridge(self.folder, self.timeout_s)
        bridge.let_pending_command_run()
        return f"the macro answers; ChemStation's status is {bridge.run(_STATUS) or 'not given'}"


class _Bridge:
    """One use of the files. All state is in them, so either side may restart between two commands."""

    def __init__(self, folder: Path, timeout_s: float) -> None:
        self._command_file, self._reply_file = folder / "cmd", folder / "reply"
        self._timeout_s = timeout_s
        self._deadline_s = time.monotonic() + timeout_s

    def run(self, command: str) -> str:
        """The macro runs only a number above its last, which the two files show."""
        numbers = [number for number, _ in _numbered(_read(self._command_file)) + _numbered(_read(self._reply_file))]
        if not numbers or max(numbers) + 1 >= _RESET_NUMBER:
            self._exchange(_RESET_NUMBER, _RESET)
            numbers = [0]
        number = max(numbers) + 1
        try:
            return self._exchange(number, command)
        except ControlError:
            # Take it back, or a macro that wakes tomorrow would stop tomorrow's sequence.
            if _read(self._command_file) == f"{number} {command}":
                with suppress(OSError):
                    write_atomically(self._command_file, f"{number} {_STATUS}".encode())
            raise

    def let_pending_command_run(self) -> None:
        """There is one slot, and it may hold a stop from the running service."""
        for number, command in _numbered(_read(self._command_file)):
            while number and command != _STATUS and (number, "DONE") not in _numbered(_read(self._reply_file)):
                self._wait(f"the macro has not run the earlier command in {self._command_file}; is it running?")

    def _exchange(self, number: int, command: str) -> str:
        line = f"{number} {command}"
        self._write(line)
        while True:
            in_slot, reply = _read(self._command_file).strip(), _read(self._reply_file)
            answers = [text for its_number, text in _numbered(reply) if its_number == number]
            if in_slot and in_slot != line.strip() and not answers:
                raise ControlError(f"{command} was overwritten: the macro restarted, or another program uses its files")
            if "DONE" in answers:
                break
            if answers:
                self._wait(f"ChemStation read {command} but has not finished it; a dialog may be open")
            else:
                self._wait(f"the macro did not read {self._command_file}; is it running?")
        if error := re.search(r"^\s*ERROR:(.*)", reply, re.MULTILINE):
            raise ControlError(f"ChemStation refused: {' '.join(error[1].split()[1:])}")
        # One widespread macro labels its text and adds a number.
        return re.sub(r"String Responses:|Numerical Responses:.*", "", " ".join(answers[1:-1])).strip()

    def _write(self, line: str) -> None:
        while True:
            try:
                return write_atomically(self._command_file, line.encode())
            except OSError as error:
                failure = f"{self._command_file} cannot be written: {error.strerror}"
                if isinstance(error, FileNotFoundError):
                    raise ControlError(failure) from error
                self._wait(failure)  # Windows locks the file while the macro reads it

    def _wait(self, failure: str) -> None:
        if time.monotonic() > self._deadline_s:
            raise ControlError(f"after {self._timeout_s:g} s, {failure}")
        time.sleep(_POLL_S)


def _read(path: Path) -> str:
    """Empty if it is missing or locked. The macro writes UTF-16, and may be half-way through a character."""
    try:
        with path.open("rb") as file:
            content = file.read(_MOST_BYTES)
    except OSError:
        return ""
    return content.decode("utf-16" if b"\0" in content else "utf-8", "ignore").replace("\ufeff", "")


def _numbered(text: str) -> list[tuple[int, str]]:
    lines = (re.fullmatch(r"([0-9]{1,6})(?:\.0*)?\s+(.*)", line.strip()) for line in text.splitlines())
    return [(int(line[1]), line[2]) for line in lines if line]

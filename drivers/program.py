"""Running someone else's program: no shell, a time limit, and its exit status counts."""

import contextlib
import os
import signal
import subprocess
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import IO

_OUTPUT_KEPT_BYTES = 500


class ProgramError(Exception):
    """The program did not start, did not finish in time, or reported failure."""


def run_program(
    command: Sequence[str],
    *,
    timeout_s: float,
    stdin: bytes = b"",
    environment: Mapping[str, str] | None = None,
    folder: Path | None = None,
) -> str:
    """Return the end of what the program printed."""
    inherited = {k: v for k, v in os.environ.items() if k != "NOTIFY_SOCKET"}
    # Files, not pipes: a program that reads nothing, or leaves a child behind, cannot hold us up.
    with _scratch_file() as given, _scratch_file() as printed:
        given.write(stdin)
        given.seek(0)
        try:
            process = subprocess.Popen(
                command,
                stdin=given,
                stdout=printed,
                stderr=subprocess.STDOUT,
                env={**inherited, **(environment or {})},
                cwd=folder,
                start_new_session=True,
            )
        except (OSError, ValueError) as error:
            raise ProgramError(f"{command[0]} could not be started: {error}") from error
        try:
            status = process.wait(timeout_s)
        except subprocess.TimeoutExpired:
            _kill_with_children(process)
            raise ProgramError(f"{command[0]} did not finish within {timeout_s:g} s and was ended") from None
        printed.seek(max(0, printed.seek(0, os.SEEK_END) - _OUTPUT_KEPT_BYTES))
        output = printed.read(_OUTPUT_KEPT_BYTES).decode(errors="replace").strip()
    if status != 0:
        raise ProgramError(f"{command[0]} ended with status {status}" + (f": {output}" if output else ""))
    return output


def _scratch_file() -> IO[bytes]:
    """In memory where that can be had, so that programs still run when the disk is full."""
    return os.fdopen(os.memfd_create("peakguard"), "w+b") if hasattr(os, "memfd_create") else tempfile.TemporaryFile()


def _kill_with_children(process: subprocess.Popen[bytes]) -> None:
    if hasattr(os, "killpg"):
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
    process.kill()
    process.wait()

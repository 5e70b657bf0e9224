"""The simulated instrument as a device: it speaks the `lines` protocol, and takes STOP, PAUSE and RESUME."""

import re
import time
from collections.abc import Callable

import numpy as np

from drivers.injection import Injection
from drivers.links.outlet import Outlet
from drivers.simulator import Script

_TICK_S = 0.05
# Long enough for a verdict to come between two injections, and for `peakguard check` to come and go unnoticed.
_BETWEEN_RUNS_S = 1.0


class SimulatorOnALine:
    def __init__(self, script: Script, outlet: Outlet, speed: float, say: Callable[[str], None]) -> None:
        self._script, self._outlet, self._speed, self._say = script, outlet, speed, say
        self._is_halted = False
        self._unfinished = b""

    def serve_forever(self) -> None:
        total = len(self._script.sequence)
        for number in range(1, total + 1):
            injection = self._script.injection(number)
            self._wait_until_ready()
            self._say(f"Injection {number} of {total}: {injection.sample}")
            self._play(injection)
        self._say("The sequence has ended.")
        while True:
            self._tick()

    def _wait_until_ready(self) -> None:
        ready_since_s = time.monotonic()
        while time.monotonic() - ready_since_s < _BETWEEN_RUNS_S:
            self._tick()
            if self._is_halted or not self._outlet.is_connected():
                ready_since_s = time.monotonic()

    def _play(self, injection: Injection) -> None:
        (signal,) = injection.signals
        self._outlet.write(f"START {injection.sample}\r\n".encode())
        began_s, sent = time.monotonic(), 0
        while sent < signal.y.size:
            self._tick()
            due = int(np.searchsorted(signal.t_min, (time.monotonic() - began_s) * self._speed / 60, side="right"))
            self._outlet.write("".join(f"{value:.5f}\r\n" for value in signal.y[sent:due]).encode())
            sent = due
        self._outlet.write(b"END\r\n")

    def _tick(self) -> None:
        time.sleep(_TICK_S)
        *lines, self._unfinished = re.split(rb"[\r\n]", self._unfinished[-100:] + self._outlet.read())
        for command in (line.strip().upper().decode("ascii", "replace") for line in lines if line.strip()):
            if command in ("STOP", "PAUSE", "RESUME"):
                self._is_halted = command != "RESUME"
                self._say(f"{command}: {'no more injections until RESUME' if self._is_halted else 'carrying on'}.")
            else:
                self._say(f"{command!a} is no command; it takes STOP, PAUSE and RESUME.")

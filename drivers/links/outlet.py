"""The device's end of a line, for the simulated instrument: a pseudo-terminal or a loopback port."""

import os
import select
import socket
from contextlib import suppress
from typing import Protocol

_READ_BYTES = 4096


class Outlet(Protocol):
    port: str  # as a configuration names it

    def is_connected(self) -> bool: ...

    def read(self) -> bytes:
        """What has arrived, without waiting."""

    def write(self, data: bytes) -> None:
        """With nobody connected it is lost, as on a real line."""

    def close(self) -> None: ...


class TerminalOutlet:
    def __init__(self) -> None:
        import tty

        self._master, slave = os.openpty()
        tty.setraw(slave)
        self.port = os.ttyname(slave)
        os.close(slave)  # so that the master shows whether anyone else has it open
        os.set_blocking(self._master, False)
        self._poll = select.poll()
        self._poll.register(self._master, select.POLLOUT)

    def is_connected(self) -> bool:
        return not any(events & select.POLLHUP for _, events in self._poll.poll(0))

    def read(self) -> bytes:
        try:
            return os.read(self._master, _READ_BYTES)
        except OSError:
            return b""

    def write(self, data: bytes) -> None:
        while data and self._poll.poll() and self.is_connected():
            with suppress(OSError):
                data = data[os.write(self._master, data) :]

    def close(self) -> None:
        os.close(self._master)


class SocketOutlet:
    def __init__(self, number: int) -> None:
        self._server = socket.create_server(("127.0.0.1", number))
        self._clients: list[socket.socket] = []
        self.port = f"socket://127.0.0.1:{self._server.getsockname()[1]}"

    def is_connected(self) -> bool:
        return bool(self._clients)

    def read(self) -> bytes:
        received = b""
        for ready in select.select([self._server, *self._clients], [], [], 0)[0]:
            if ready is self._server:
                self._clients.append(self._server.accept()[0])
                continue
            arrived = b""
            with suppress(OSError):
                arrived = ready.recv(_READ_BYTES)
            if not arrived:
                self._clients.remove(ready)
                ready.close()
            received += arrived
        return received

    def write(self, data: bytes) -> None:
        for client in self._clients:
            with suppress(OSError):  # the next read finds that it has gone
                client.sendall(data)

    def close(self) -> None:
        for connection in (self._server, *self._clients):
            connection.close()

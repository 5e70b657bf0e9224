"""Closing a contact for a moment. One that stayed closed would stop every later run too."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, ExitStack
from typing import Annotated, TypeVar

from pydantic import Field

from drivers.controls.base import ControlError, Receipt
from drivers.links.base import LinkError

PulseLength = Annotated[float, Field(gt=0, le=10)]
_RELEASE_RETRIES_S = (0.1, 0.5, 2.0)  # long enough for a USB adapter to come back

Connection = TypeVar("Connection")


def pulse(
    connect: Callable[[], AbstractContextManager[Connection]],
    press: Callable[[Connection], Receipt],
    release: Callable[[Connection], object],
    length_s: float,
) -> Receipt:
    """The release follows even a press that failed, since only its answer may have been lost."""

    def press_and_release() -> Receipt:
        with ExitStack() as connected:
            connection = connected.enter_context(connect())
            try:
                receipt = press(connection)
                time.sleep(length_s)
            finally:
                try:
                    release(connection)
                except LinkError as error:
                    connected.close()
                    _release_afresh(connect, release, error)
        return receipt

    # Python waits for a pool's thread before it exits, so a service that is ended in a pulse still lets go.
    with ThreadPoolExecutor(1, "pulse") as pool:
        receipt = pool.submit(press_and_release).result()
    return Receipt(receipt.acknowledged, f"{receipt.detail}, and released it after {length_s:g} s")


def _release_afresh(
    connect: Callable[[], AbstractContextManager[Connection]], release: Callable[[Connection], object], last: LinkError
) -> None:
    for wait_s in _RELEASE_RETRIES_S:
        time.sleep(wait_s)
        try:
            with connect() as connection:
                release(connection)
        except LinkError as error:
            last = error
        else:
            return
    raise ControlError(f"{last}; the contact could not be released and may still be closed") from last

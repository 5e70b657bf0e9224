"""Seconds since the epoch that do not jump when someone sets the clock."""

import time

_EPOCH_S = time.time() - time.monotonic()


def now_s() -> float:
    return _EPOCH_S + time.monotonic()

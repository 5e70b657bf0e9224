"""A little disk space, held back so that a stop file can be written when the store's disk is full."""

import contextlib
import os
import shutil
from pathlib import Path

_PIECES = 4  # one for each try, since the store may take the freed space first
_PIECE_BYTES = 2**15


def lay_up(state_dir: Path) -> None:
    with contextlib.suppress(OSError):
        for piece in _pieces(state_dir):
            if not piece.exists():
                piece.parent.mkdir(exist_ok=True)
                piece.write_bytes(os.urandom(_PIECE_BYTES))  # zeros may be compressed away


def draw_if_full(state_dir: Path) -> None:
    with contextlib.suppress(OSError, StopIteration):
        if shutil.disk_usage(state_dir).free < _PIECE_BYTES:
            next(piece for piece in _pieces(state_dir) if piece.exists()).unlink()


def _pieces(state_dir: Path) -> list[Path]:
    return [state_dir / "reserve" / str(number) for number in range(_PIECES)]

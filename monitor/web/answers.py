"""Answering from the store without competing with the guard."""

import asyncio
import secrets
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from fastapi import Request, Response
from fastapi.concurrency import run_in_threadpool

from monitor.store.reader import Reader
from monitor.store.records import to_json

T = TypeVar("T")

_THREADS = 2  # however many pages are open, as each thread takes turns with the verdicts for the interpreter


def as_json(view: object, headers: dict[str, str] | None = None) -> Response:
    return Response(to_json(view), headers=headers, media_type="application/json")


class Answers:
    def __init__(self, state_dir: Path) -> None:
        self._state_dir = state_dir
        self._turns = asyncio.Semaphore(_THREADS)
        self._start = secrets.token_hex(4)  # after a restart, the same entry id may stand for another store

    async def work(self, job: Callable[[], T]) -> T:
        async with self._turns:
            return await run_in_threadpool(job)

    async def read(self, question: Callable[[Reader], T]) -> T:
        def ask() -> T:
            with Reader(self._state_dir) as reader:
                return question(reader)

        return await self.work(ask)

    async def if_changed(self, request: Request, instrument: str, view: Callable[[Reader], object]) -> Response:
        """Pages ask every second, and are told 304 until something new is recorded."""

        def answer(reader: Reader) -> Response:
            tag = f'"{self._start}-{max(reader.newest_id(instrument), reader.newest_id(""))}"'
            if request.headers.get("if-none-match") == tag:
                return Response(status_code=304, headers={"ETag": tag})
            return as_json(view(reader), {"ETag": tag})

        return await self.read(answer)

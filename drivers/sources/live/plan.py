"""How far a live instrument has come through its sequence table."""

from contextlib import suppress
from pathlib import Path

from pydantic import BaseModel, NonNegativeInt

from drivers.atomic import write_atomically
from drivers.sequence_table import PlannedInjection, SequenceTableError, read_sequence_table


class _Bookmark(BaseModel):
    """What must survive a restart."""

    sequence_number: int = 1
    runs: NonNegativeInt = 0
    entries: list[tuple[str, str | None]] = []  # sample and vial, as the table last had them


class Plan:
    """The nth run of a sequence is the table's nth injection. The table may be edited while the sequence runs."""

    def __init__(self, table: Path, state_dir: Path, encoding: str | None) -> None:
        self._table, self._encoding = table, encoding
        self._bookmark_file = state_dir / "sequence-position.json"
        self._planned: list[PlannedInjection] = []
        self._stamp: tuple[int, ...] | None = None
        self._unreadable: str | None = None
        self._unlisted: str | None = None
        self._unsaved: str | None = None
        try:
            self._bookmark = _Bookmark.model_validate_json(self._bookmark_file.read_bytes())
        except (OSError, ValueError):
            self._bookmark = _Bookmark()

    @property
    def fault(self) -> str | None:
        return self._unreadable or self._unlisted or self._unsaved

    @property
    def sequence(self) -> str:
        """A name that changes whenever the table begins again."""
        return f"{self._table.stem} {self._bookmark.sequence_number}"

    def take(self, sample: str | None) -> PlannedInjection | None:
        """The entry for the run that is beginning. A name from the wire skips ahead to that name's next entry."""
        self.refresh()
        position: int | None = self._bookmark.runs
        if sample:
            ahead = range(self._bookmark.runs, len(self._planned))
            position = next((at for at in ahead if self._planned[at].sample.casefold() == sample.casefold()), None)
        if position is None:
            return None
        self._bookmark.runs = position + 1
        self._save()
        if position < len(self._planned):
            self._unlisted = None
            return self._planned[position]
        self._unlisted = (
            f"run {position + 1} is beyond the end of {self._table}; "
            "add rows, replace the table, or use `peakguard new-sequence` to begin it again"
        )
        return None

    def begin_again(self) -> None:
        self._bookmark.sequence_number += bool(self._bookmark.runs)
        self._bookmark.runs, self._unlisted = 0, None
        self._save()

    def refresh(self) -> None:
        """Read the table if it has changed. While it cannot be read, the last good one serves."""
        stamp = None
        with suppress(OSError):
            status = self._table.stat()
            stamp = (status.st_ino, status.st_size, status.st_mtime_ns)
        if stamp and stamp == self._stamp:
            return
        try:
            self._planned = read_sequence_table(self._table, self._encoding)
        except SequenceTableError as error:
            self._stamp, self._unreadable = None, str(error)
            return
        self._stamp, self._unreadable = stamp, None
        before, now = self._bookmark.entries, [(entry.sample, entry.vial) for entry in self._planned]
        self._bookmark.entries = now
        if not _is_same_sequence(before, now, self._bookmark.runs):
            self.begin_again()
        elif len(now) >= self._bookmark.runs:
            self._unlisted = None

    def _save(self) -> None:
        try:
            write_atomically(self._bookmark_file, self._bookmark.model_dump_json().encode())
        except OSError as error:
            self._unsaved = f"the place in the sequence table cannot be saved, and a restart would lose it: {error}"
        else:
            self._unsaved = None


def _is_same_sequence(before: list[tuple[str, str | None]], now: list[tuple[str, str | None]], runs: int) -> bool:
    """It is if the rows that have run are untouched, or if they were corrected and those to come are untouched."""
    done, to_come = before[:runs], before[runs:]
    return now[: len(done)] == done or (bool(to_come) and now[runs:] == to_come)

"""Deciding when an export is whole, and handing it over."""

import itertools
import threading
import time
from collections.abc import Iterable
from pathlib import Path

import structlog

from drivers.formats import Export, ExportError, NotAnExportError, merge_channels
from drivers.formats.paths import natural_key
from drivers.injection import Injection, in_acquisition_order
from drivers.sources.base import Context, Sink, Timing
from drivers.sources.folder import listing
from drivers.sources.folder.candidate import Candidate, arrival_of

log = structlog.get_logger()

_GATHER_S = 0.02  # a write comes as a burst of events
_POLL_S = 0.25
_IDLE_S = 1.0
_BATCH = 100  # how many whole exports are held in memory, and so put in order together

Delivery = tuple[Injection, list[Candidate]]


class Intake:
    """`step` runs on the source's thread. The other methods may be called from any."""

    def __init__(self, root: Path, sink: Sink, context: Context, settle_s: float, unreadable_after_s: float) -> None:
        self._root, self._sink, self._context = root, sink, context
        self._settle_s, self._unreadable_after_s = settle_s, unreadable_after_s
        self._lock = threading.Lock()
        self._wake = threading.Event()
        self._settled = context.files_read()  # the stamp of each export that is dealt with, oldest first
        self._unchecked = set(self._settled)  # these may have changed while the service was down
        self._pending: dict[str, Candidate] = {}
        self._history: dict[str, None] = {}
        self._export_suffixes: set[str] = set()
        self._reading: tuple[Path, float] | None = None  # and since when

    def notice(self, name: str, timing: Timing) -> None:
        with self._lock:
            self._history.pop(name, None)
            self._pending.setdefault(name, Candidate(name, self._root / name, timing))
        self._wake.set()

    def expect_history(self, names: Iterable[str]) -> None:
        with self._lock:
            unread = [name for name in names if name not in self._settled and name not in self._pending]
            self._history = dict.fromkeys(sorted(unread))
        self._wake.set()

    def unknown(self, names: Iterable[str]) -> list[str]:
        with self._lock:
            return [n for n in names if n not in self._settled and n not in self._history and n not in self._pending]

    def settled_names(self, most: int | None = None) -> list[str]:
        """Newest first."""
        with self._lock:
            return list(itertools.islice(reversed(self._settled), most))

    def recheck(self, name: str) -> None:
        if listing.stamp(self._root / name) not in (self._settled.get(name), None):
            self.notice(name, "caught_up" if name in self._unchecked else "live")
        self._unchecked.discard(name)

    def stuck_on(self, longer_than_s: float) -> Path | None:
        reading = self._reading
        return reading[0] if reading and time.monotonic() - reading[1] > longer_than_s else None

    def step(self) -> None:
        """Hand over what is ready; then read one old file, or wait."""
        self._wake.clear()
        if self._take_pending() or (not self._wake.is_set() and self._take_history()):
            return
        if self._wake.wait(_POLL_S if self._pending else _IDLE_S):
            self._context.closing.wait(_GATHER_S)

    def _take_pending(self) -> bool:
        with self._lock:
            pending = list(self._pending.values())
        read: list[Candidate] = []
        for candidate in sorted(pending, key=lambda c: (c.timing == "live", natural_key(c.name))):
            if not self._refresh(candidate):
                continue
            if isinstance(candidate.outcome, Export):
                read.append(candidate)
            elif candidate.outcome:
                self._give_up_in_time(candidate, candidate.outcome)
            if sum(c.still_for_s() < 2 * self._settle_s + 1 for c in read) >= _BATCH:
                break
        stillest_s = min((c.still_for_s() for c in read), default=0.0)
        return self._deliver(self._whole([c for c in read if self._has_settled(c, stillest_s)]))

    def _refresh(self, candidate: Candidate) -> bool:
        if candidate.stamp is None and (stamp := listing.stamp(candidate.path)) == self._settled.get(candidate.name):
            candidate.stamp = stamp  # an event without a change
        elif self._read(candidate):
            return True
        with self._lock:
            self._pending.pop(candidate.name, None)
        return False

    def _read(self, candidate: Candidate) -> bool:
        self._reading = candidate.path, time.monotonic()
        try:
            return candidate.refresh(self._context.read_options)
        finally:
            self._reading = None

    def _has_settled(self, candidate: Candidate, batch_still_s: float) -> bool:
        if _is_proven(candidate):
            return True
        # Files copied together leave together, so that they can be put in order.
        return batch_still_s >= self._settle_s or candidate.still_for_s() >= 2 * self._settle_s

    def _whole(self, candidates: list[Candidate]) -> list[Delivery]:
        """Join the channels, and leave out files of which more may yet come."""
        deliveries = _deliveries(candidates)
        waiting = {
            candidate
            for injection, sources in deliveries
            if min(c.still_for_s() for c in sources) < self._unreadable_after_s
            and self._context.may_be_partial(
                injection, listing.subfolder(sources[0].name), all(map(_is_proven, sources))
            )
            for candidate in sources
        }
        return [(injection, sources) for injection, sources in deliveries if waiting.isdisjoint(sources)]

    def _give_up_in_time(self, candidate: Candidate, error: ExportError) -> None:
        if isinstance(error, NotAnExportError) or self._is_stray(candidate):
            if candidate.still_for_s() >= self._settle_s:
                log.debug("passed_over", path=str(candidate.path), cause=str(error))
                self._settle(candidate)
        elif candidate.still_for_s() >= self._unreadable_after_s:
            fault = f"{candidate.path.name} stayed unreadable: {error}"
            self._deliver([(Injection(str(candidate.path), candidate.path.stem, (), "", fault=fault), [candidate])])

    def _is_stray(self, candidate: Candidate) -> bool:
        """An empty file looks like an export only by being named like the others."""
        empty = (candidate.stamp or "").startswith("0-") and not candidate.path.is_dir()
        return empty and candidate.path.suffix.lower() not in self._export_suffixes

    def _take_history(self) -> bool:
        with self._lock:
            name = next(iter(self._history), None)
        if name is None:
            return False
        candidate = Candidate(name, self._root / name, "history")
        if self._read(candidate):
            if not isinstance(candidate.outcome, Export | NotAnExportError):
                log.warning("history_unreadable", path=str(candidate.path), cause=str(candidate.outcome))
            if name in self._history:  # or else it was written to meanwhile, and is live
                self._deliver(_deliveries([candidate]))
                self._settle(candidate)
        with self._lock:
            self._history.pop(name, None)
        return True

    def _deliver(self, deliveries: list[Delivery]) -> bool:
        """Whether any was handed over."""
        sources_of = dict(deliveries)
        ordered = in_acquisition_order(sources_of)
        last_of = {candidate: injection for injection in ordered for candidate in sources_of[injection]}
        for done, injection in enumerate(ordered):
            sources = sources_of[injection]
            if self._context.closing.is_set() or self._may_be_overtaking(injection, sources[0]):
                return done > 0
            last = last_of[sources[0]] is injection
            self._sink.finished(injection, arrival_of(sources, last=last))
            for candidate in sources if last else ():
                self._export_suffixes.add(candidate.path.suffix.lower())
                self._settle(candidate)
        return bool(ordered)

    def _may_be_overtaking(self, injection: Injection, source: Candidate) -> bool:
        """A file that seems to have come before its turn waits a little for those acquired before it."""
        alone = isinstance(source.outcome, Export) and len(source.outcome.injections) == 1
        fresh = source.timing == "live" and source.still_for_s() < 2 * self._settle_s + 1
        return alone and fresh and self._context.may_be_early(injection, listing.subfolder(source.name))

    def _settle(self, candidate: Candidate) -> None:
        with self._lock:
            self._pending.pop(candidate.name, None)
            self._settled.pop(candidate.name, None)
            self._settled[candidate.name] = candidate.stamp or ""
        self._unchecked.discard(candidate.name)
        if candidate.timing != "history":
            self.recheck(candidate.name)  # an event that came while it was pending has been swallowed


def _is_proven(candidate: Candidate) -> bool:
    return isinstance(candidate.outcome, Export) and candidate.outcome.proven


def _deliveries(candidates: list[Candidate]) -> list[Delivery]:
    """Each injection with the files that it came from, oldest file first."""
    exports = [(c, c.outcome) for c in sorted(candidates, key=lambda c: c.modified_s) if isinstance(c.outcome, Export)]
    injections = [injection for _, export in exports for injection in export.injections]
    # Joining channels may rename a signal, but never copies its values.
    source_of = {id(s.y): c for c, export in exports for injection in export.injections for s in injection.signals}
    return [
        (injection, list(dict.fromkeys(source_of[id(signal.y)] for signal in injection.signals)))
        for injection in merge_channels(injections)
    ]

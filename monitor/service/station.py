"""One instrument's guard, joined to the store and the dispatcher. Every change of its state passes through here."""

import copy
import threading
import time
from collections import Counter, deque
from dataclasses import replace
from datetime import UTC, datetime

import structlog

from drivers.controls import Command
from drivers.injection import Injection
from drivers.sources import Arrival
from monitor.config import Instrument, Setup
from monitor.errors import InputError
from monitor.guard import Guard, Moment, Sequence
from monitor.identity import key_of
from monitor.integration import Peak
from monitor.method import Method
from monitor.planning import with_plan
from monitor.policy import Mode, SentHalt
from monitor.responder import Response, escalate, new_job, respond
from monitor.service.clock import now_s
from monitor.service.dispatcher import CONTROL_TASKS, Attempt, Dispatcher
from monitor.service.memory import Memory
from monitor.service.performer import Performer
from monitor.service.presence import instrument_dir
from monitor.store.records import ActionRecord, EventRecord, Job, MethodRecord, NoteRecord, OperatorRecord, to_json
from monitor.store.writer import Batch, NewEntry, Writer
from monitor.summary import LastAction, Summary
from monitor.verdict import Event, Verdict, event_id

_TRIES_RECORDED = 3  # a stop that has failed this often raises the alarm; it is still tried again
_STOP_HEAD_START_S = 1
_REPORT_DELAY_S = 5  # lets the actions reach the store, and repeats fold into one report
_HALT_AWAITED_S = 30


class Station:
    def __init__(self, setup: Setup, instrument: Instrument, writer: Writer) -> None:
        self.name = instrument.name
        self.folder = instrument_dir(setup.config.state_dir, self.name)
        self.new_sequence = threading.Event()
        self.heard_s = self.responsive_s = time.monotonic()
        self.verdicts: Counter[str] = Counter()  # these two since the service started, for the metrics
        self.actions: Counter[tuple[str, str]] = Counter()
        self._log = structlog.get_logger(instrument=self.name)
        self._lock = threading.RLock()
        self._writer, self._memory = writer, Memory(self.name, writer)
        self._state = self._memory.recall_state()
        self._halts_tried: deque[ActionRecord] = deque(maxlen=20)
        self._dispatcher = Dispatcher(lambda jobs, tries: self._performer.perform(jobs, tries), self._record_attempt)
        self.guard = Guard(self.name, setup.methods[self.name], state=self._state.guard)
        unfinished = self._memory.recall_for(self.guard)
        self.configure(setup, instrument)
        for job in sorted(unfinished, key=lambda job: job.do not in CONTROL_TASKS):
            self._dispatcher.submit(job)

    def configure(self, setup: Setup, instrument: Instrument) -> None:
        with self._lock:
            self.instrument = instrument
            self.mode: Mode = setup.config.mode_of(instrument)
            self._performer = Performer(setup, instrument, self._what_was_done)
            guard, method, batch = self.guard, setup.methods[self.name], Batch(self.name)
            guard.method, guard.invoke, guard.idle_gap_h = method, instrument.events.invoke, instrument.idle_gap_h
            latest = self._memory.ask(lambda reader: reader.entries(self.name, [MethodRecord], latest=1))
            if not latest or latest[0].key != method.sha256:
                batch.entries.append(NewEntry(MethodRecord(str(method.path), method.text), key=method.sha256))
            if guard.method_of(guard.current).sha256 != method.sha256:
                self._log.warning(
                    "method_changed", applies="from the next sequence; `peakguard new-sequence` begins one"
                )
            self._commit(batch, [])

    def files_read(self) -> dict[str, str]:
        with self._lock:
            return self._memory.ask(lambda reader: reader.files(self.name), vital=True) or {}

    def may_be_partial(self, injection: Injection, folder: str, proven: bool) -> bool:
        with self._lock:
            partial = self.guard.may_be_partial(injection, Moment(now_s(), folder), proven=proven)
            return partial and not self._memory.other_channel(injection)

    def may_be_early(self, injection: Injection, folder: str) -> bool:
        with self._lock:
            moment = Moment(now_s(), folder)
            return self.guard.may_be_early(with_plan(self._method_for(injection, moment), injection), moment)

    def expect(self, run: Injection) -> tuple[Injection, Method]:
        """A live run has begun. Returns it with its role, and the method that it falls under."""
        with self._lock:
            method = self._method_for(run, Moment(now_s()))
            return with_plan(method, run), method

    def judge_early(self, run: Injection, closed: list[Peak], settled_min: float) -> None:
        with self._lock:
            events = self.guard.judge_early(run, closed, settled_min, Moment(now_s()))
            if events and (verdict := events[-1].verdict) and (sequence := self.guard.current):
                responses = self._respond(events)
                self._send_halts(responses, sequence)
                self._show(verdict, sequence)
                self._commit(Batch(self.name), responses)

    def take(self, injection: Injection, arrival: Arrival) -> None:
        """Judge a finished injection, once."""
        recent = arrival.timing == "live" or arrival.age_s <= 60 * self.instrument.catch_up_min
        moment = Moment(now_s() - max(arrival.age_s, 0), arrival.folder, arrival.timing == "history", recent)
        batch = Batch(self.name, files=dict(arrival.files))
        with self._lock:
            injection = with_plan(self._method_for(injection, moment), injection)
            if repeat := self._why_a_repeat(injection, moment):
                self._log.info("repeat", path=injection.path, why=repeat)
                batch.entries.append(NewEntry(NoteRecord(f"{injection.path} was not judged: {repeat}")))
                self._commit(batch, [])
                return
            self._judge(injection, arrival, moment, batch)
        # Reading the next file would compete with the stop for the processor.
        self._dispatcher.wait_for_controls(_STOP_HEAD_START_S)

    def tick(self) -> None:
        """Notice a silence. It never waits for the lock, so one stuck instrument cannot hold up the others."""
        if not self._lock.acquire(blocking=False):
            return
        try:
            self.responsive_s = time.monotonic()
            silent_s, halted = time.monotonic() - self.heard_s, self._state.halt is not None
            if events := self.guard.notice_silence(silent_s, self.instrument.stall_after_min, halted=halted):
                self._fire(events, Batch(self.name))
        finally:
            self._lock.release()

    def announce(self, event: Event) -> None:
        with self._lock:
            self._fire([event], Batch(self.name))

    def operate(self, step: OperatorRecord) -> str:
        """Carry out an operator's step and say what came of it, or raise InputError."""
        if not step.name.strip() or not step.reason.strip():
            raise InputError("both a name and a reason are needed")
        with self._lock:
            sequence, batch = self.guard.current, Batch(self.name)
            batch.entries.append(NewEntry(step, sequence.number if sequence else None))
            answer = getattr(self, f"_{step.step}")(step, batch)
            self._log.info("operator", step=step.step, name=step.name, reason=step.reason)
            return str(answer)

    def summary(self) -> Summary:
        """Never waits for a verdict in the making."""
        return self._published

    def close(self, timeout_s: float) -> None:
        self._dispatcher.close(timeout_s)
        if self._lock.acquire(timeout=1):
            self._memory.close()
            self._lock.release()

    def _method_for(self, injection: Injection, moment: Moment) -> Method:
        return self.guard.method_of(self.guard.sequence_for(injection, moment)).method

    def _why_a_repeat(self, injection: Injection, moment: Moment) -> str | None:
        if self.instrument.source.kind != "folder":
            return None  # a live run is new, even when it is a recording played again
        if earlier := self._memory.earlier_copy(injection):
            return f"it holds the same injection as {earlier}"
        judged = self._memory.other_channel(injection)
        if judged and (judged.acquired or moment.history or self.guard.may_be_partial(injection, moment, proven=True)):
            self._memory.add_channel(judged, injection)
            return f"it is another channel of {judged.path}"
        return None

    def _judge(self, injection: Injection, arrival: Arrival, moment: Moment, batch: Batch) -> None:
        state, known = self._state, self.guard.sequence_for(injection, moment)
        had_failed = bool(known and known.standing.failure)
        if state.halt and known and not moment.history and state.halt.has_worked(moment.at_s, known.pace.interval_s):
            state.halt, known.announcer.announced = None, None
        outcome = self.guard.judge(injection, moment)
        sequence, verdict, responses = outcome.sequence, outcome.verdict, self._respond(outcome.events)
        if not moment.history:
            self.heard_s = time.monotonic()
            if state.halt and (state.halt.sequence != sequence.number or (had_failed and verdict.result == "PASSED")):
                self._lift_halt(batch, "the instrument has been started afresh")
            if state.halt and state.halt.path != injection.path and state.halt.defied_by(moment.at_s):
                if state.halt.command == "stop" and self.mode == "guard" and moment.recent:
                    escalate(self.instrument, state.halt, sequence.number, responses, now_s())
                else:  # a pause is often lifted at the instrument
                    state.halt, sequence.announcer.announced = None, None
            self._send_halts(responses, sequence)
        if not moment.history or state.summary.sequence is None or state.summary.history:
            self._show(verdict, sequence)
        self.verdicts[verdict.result] += 1
        batch.entries.append(self._memory.entry_for(outcome, arrival))
        if self.instrument.reports.log and not moment.history:
            key = key_of(outcome.injection)
            event = Event(event_id(self.name, "log", key), verdict.event_name, sequence.number, "")
            batch.new_jobs.append(replace(new_job("log", event, now_s()), injection_key=key))
        self._commit(batch, responses)

    def _respond(self, events: list[Event]) -> list[Response]:
        return [respond(self.instrument, self.mode, event, now_s()) for event in events]

    def _fire(self, events: list[Event], batch: Batch) -> None:
        responses = self._respond(events)
        self._send_halts(responses, self.guard.current)
        self._commit(batch, responses)

    def _send_halts(self, responses: list[Response], sequence: Sequence | None) -> None:
        """Before anything is written: a slow or broken disk must not delay a stop."""
        for job in (job for response in responses for job in response.jobs if job.do in ("stop", "pause")):
            self._dispatcher.submit(job)
            halt = self._state.halt
            command: Command = "stop" if job.do == "stop" else "pause"
            if sequence and (halt is None or (halt.command, command) == ("pause", "stop")):
                path = sequence.early.path if sequence.early else None
                self._state.halt = SentHalt(command, job.event.id, sequence.number, path, now_s(), now_s())

    def _lift_halt(self, batch: Batch, why: str) -> None:
        self._state.halt = None
        for job in self._dispatcher.withdraw_halts():
            self._note_action(batch, job, Attempt("cancelled", why))

    def _commit(self, batch: Batch, responses: list[Response]) -> None:
        for response in responses:
            event = response.event
            tasks = {job.id: job.do for job in (*response.jobs, *(job for job, _ in response.withheld))}
            if tasks or event.name not in ("passed", "pending"):
                self._log.info("fired", name=event.name, event_id=event.id, summary=event.summary)
                batch.entries.append(NewEntry(EventRecord(event, tasks), event.sequence, event.id))
            batch.new_jobs += response.jobs
            for job, why in response.withheld:
                self._note_action(batch, job, Attempt("withheld", why))
        summary, guard = self._state.summary, self.guard
        summary.halted = self._state.halt.command if self._state.halt else None
        summary.method = guard.method_of(guard.current).method.name
        summary.method_changed = guard.method_of(guard.current).sha256 != guard.method.sha256
        self._published = copy.deepcopy(summary)
        batch.state = (to_json(summary), to_json(self._state))
        self._writer.write(batch)
        for job in batch.new_jobs:
            if job.do not in ("stop", "pause"):
                self._dispatcher.submit(job, _REPORT_DELAY_S if job.do == "report" else 0)

    def _show(self, verdict: Verdict, sequence: Sequence) -> None:
        level = "debug" if sequence.history else "info" if verdict.event_name in ("passed", "pending") else "warning"
        facts = {name: getattr(verdict, name) for name in ("result", "pending", "reason", "sample", "stage")}
        getattr(self._log, level)("verdict", sequence=sequence.name, path=verdict.path, **facts)
        previous = self._state.summary
        # What a standard warned of still holds while samples follow it.
        lingers = previous.sequence == sequence.number and verdict.role != "standard"
        self._state.summary = Summary(
            **facts,
            at=_timestamp(),
            sequence=sequence.number,
            sequence_name=sequence.name,
            in_sequence=sequence.count,
            history=sequence.history,
            warnings=verdict.warnings or (previous.warnings if lingers else []),
            hints=verdict.hints or (previous.hints if lingers or verdict.result == previous.result == "FAILED" else []),
            samples_in_doubt=verdict.samples_in_doubt,
            last_action=previous.last_action,
        )

    def _note_action(self, batch: Batch, job: Job, attempt: Attempt) -> None:
        record = ActionRecord(job.event.id, job.do, attempt.outcome, attempt.detail, attempt.retry_in_s is None)
        batch.finished_jobs += [job.id] if record.final else []
        if job.do == "log" and attempt.outcome == "done":
            return
        batch.entries.append(NewEntry(record, job.event.sequence, job.id))
        self.actions[job.do, attempt.outcome] += 1
        say = self._log.error if attempt.outcome == "failed" else self._log.info
        say("action", do=job.do, outcome=attempt.outcome, detail=attempt.detail, event_id=job.event.id)
        last = self._state.summary.last_action
        if job.do in CONTROL_TASKS:
            self._halts_tried.append(record)
        # The stop stays on show, rather than the message that followed it.
        if job.do in CONTROL_TASKS or (job.do in ("run", "notify") and not (self._state.halt and last)):
            self._state.summary.last_action = LastAction(job.do, attempt.outcome, attempt.detail, _timestamp())

    def _record_attempt(self, jobs: list[Job], tries: int, attempt: Attempt) -> None:
        if attempt.retry_in_s is not None and tries > _TRIES_RECORDED:
            return
        with self._lock:
            batch, events, event = Batch(self.name), [], jobs[0].event
            for job in jobs if attempt.retry_in_s is None else jobs[-1:]:
                self._note_action(batch, job, attempt)
            gave_out = tries == _TRIES_RECORDED or (tries < _TRIES_RECORDED and attempt.retry_in_s is None)
            if jobs[0].do in ("stop", "pause") and attempt.outcome == "failed" and gave_out:
                summary = f"the {jobs[0].do} could not be sent ({attempt.detail}). It was for: {event.summary}"
                events.append(
                    Event(event_id(jobs[0].id, "unsent"), "stop_failed", event.sequence, summary, event.verdict)
                )
            self._fire(events, batch)

    def _what_was_done(self, event: Event) -> list[str]:
        self._dispatcher.wait_for_controls(_HALT_AWAITED_S)
        with self._lock:
            latest = {record.do: record for record in self._halts_tried if record.event_id == event.id}
            if not latest and (last := self._state.summary.last_action) and self._state.halt:
                return [f"{last.do} {last.outcome} ({last.detail})"]
        return [f"{record.do} {record.outcome} ({record.detail})" for record in latest.values()]

    def _acknowledge(self, step: OperatorRecord, batch: Batch) -> str:
        sequence = self.guard.current
        if sequence is None or (self._state.summary.result, self._state.summary.pending) in (
            ("PASSED", False),
            ("NOT RUN", True),
        ):
            raise InputError(f"{self.name} has nothing to acknowledge")
        sequence.acknowledge()
        self._lift_halt(batch, "the verdict was acknowledged")
        self._stand_by(f"acknowledged by {step.name}: {step.reason}")
        self._commit(batch, [])
        return "Acknowledged. The verdict is NOT RUN until standards pass again."

    def _resume(self, step: OperatorRecord, batch: Batch) -> str:
        sequence = self.guard.current
        self._lift_halt(batch, "an operator resumed the sequence")
        if sequence:
            sequence.announcer.announced, sequence.silent, self.heard_s = None, False, time.monotonic()
        number, can = sequence.number if sequence else None, self.instrument.can("resume") and self.mode == "guard"
        event = Event(event_id(self.name, "resumed", now_s()), "resumed", number, f"resumed by {step.name}")
        self._commit(batch, [Response(event, [new_job("resume", event, now_s())] if can else [])])
        answer = (
            "A resume is being sent." if can else "No resume is sent by this set-up: restart the instrument itself."
        )
        failing = sequence and sequence.standing.failure
        return answer + (" FAILED still stands: a sample before a fresh set will fail again." if failing else "")

    def _new_sequence(self, step: OperatorRecord, batch: Batch) -> str:
        self._lift_halt(batch, "a new sequence was begun")
        self._state.summary = Summary(last_action=self._state.summary.last_action)
        self._stand_by(f"a new sequence was begun by {step.name}: {step.reason}")
        self._fire(self.guard.close_sequences(), batch)
        self.new_sequence.set()
        return "The next injection begins a new sequence."

    def _new_baseline(self, step: OperatorRecord, batch: Batch) -> str:
        method = self.guard.method_of(self.guard.current).method
        if not method.charts:
            raise InputError(f"the method {method.name} has no control charts")
        self.guard.state.charts.pop(method.name, None)
        self._commit(batch, [])
        return "The control charts will learn their limits afresh."

    def _stand_by(self, reason: str) -> None:
        self._state.summary = replace(
            self._state.summary, result="NOT RUN", pending=True, reason=reason, at=_timestamp(), warnings=[], hints=[]
        )


def _timestamp() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")

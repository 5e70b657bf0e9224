"""Validate a configuration and its methods, and probe each source and control without stopping anything.

The exit status is 0 if all is well, 1 if a probe failed, and 2 for a wrong configuration or method.

Examples:
  peakguard check --config peakguard.toml
  peakguard check --config peakguard.toml --send stop
"""

import argparse
import contextlib
import os
import shutil
import uuid
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import get_args

from rich.console import Console

from drivers.controls import Command, Control, ControlError, Order
from drivers.sequence_table import SequenceTableError, read_sequence_table
from drivers.sources import SourceError
from monitor.cli.site import Site, add_config
from monitor.cli.terminal import console, plain
from monitor.config import Instrument, Setup
from monitor.errors import InputError
from monitor.policy import Notify, Run
from monitor.service import messages
from monitor.service.presence import health_of_service, instrument_dir
from monitor.suitability.advice import notes_on
from monitor.verdict import EventName

Probe = tuple[str, Callable[[], str]]


def arguments(parser: argparse.ArgumentParser) -> None:
    add_config(parser)
    parser.add_argument("--instrument", metavar="NAME", help="only this one; --send needs it if there are several")
    parser.add_argument("--send", choices=get_args(Command), help="really send this through each control, after asking")
    parser.add_argument("--yes", action="store_true", help="send without asking")


def run(args: argparse.Namespace) -> int:
    setup, out, failures = Setup.load(args.config), console(), 0
    chosen = Site.load(args.config).choose(args.instrument) if args.instrument or args.send else None
    for instrument in (i for i in setup.config.instruments if chosen in (None, i.name)):
        out.print(plain(instrument.name, "bold"))
        failures += sum(not _try(out, *probe) for probe in _probes(setup, instrument))
        for note in _notes(setup, instrument):
            out.print(plain("  note  ", "yellow"), plain(note), soft_wrap=True)
        if args.send:
            failures += _rehearse(out, setup, instrument, args.send, ask=not args.yes)
    return 1 if failures else 0


def _try(out: Console, what: str, probe: Callable[[], str]) -> bool:
    try:
        out.print(plain("  ok    ", "green"), plain(f"{what}: {probe()}"), soft_wrap=True)
    except (SourceError, ControlError, SequenceTableError, messages.MessageError, FileNotFoundError) as error:
        out.print(plain("  FAILED", "bold red"), plain(f"{what}: {error}"), soft_wrap=True)
        return False
    return True


def _probes(setup: Setup, instrument: Instrument) -> Iterator[Probe]:
    method = setup.methods[instrument.name].method
    yield "method", lambda: f"{method.name}, with {len(method.used)} components and {len(method.rules)} limits"
    if method.roles and (table := method.roles.sequence_table):
        yield "sequence table", lambda: f"{len(read_sequence_table(table, method.files.encoding))} injections"
    sources = (health_of_service(setup.config.state_dir) or {}).get("sources", {})
    in_use = instrument.name in sources
    yield (
        f"{instrument.source.kind} source",
        partial(_as_reported, sources[instrument.name]) if in_use else instrument.source.probe,
    )
    for control in instrument.control:
        yield f"{control.kind} control", control.probe
    for action in dict.fromkeys(action for name in get_args(EventName) for action in instrument.actions(name)):
        if isinstance(action, Run):
            yield "program", partial(_find_program, action.command[0], setup.path.parent)
        elif isinstance(action, Notify):
            yield "message", partial(_understood, action)


def _as_reported(fault: str | None) -> str:
    """A second client could take readings away from the running service, so its word is taken instead."""
    if fault:
        raise SourceError(f"the running service reports: {fault}")
    return "the running service reports it up"


def _find_program(name: str, folder: Path) -> str:
    if found := shutil.which(str(folder / name) if os.sep in name else name):
        return found
    raise FileNotFoundError(f"{name} is not a program that can be run")


def _understood(action: Notify) -> str:
    return f"the URL is valid for {messages.notifier(action).service_name}; nothing was sent"


def _notes(setup: Setup, instrument: Instrument) -> list[str]:
    notes = notes_on(setup.methods[instrument.name].method)
    if setup.config.mode_of(instrument) == "shadow":
        notes.append("It is in shadow mode, and sends no stop or pause.")
    elif not any(action.do in ("stop", "pause") for action in instrument.actions("failed")):
        notes.append("Nothing stops or pauses the sequence on FAILED.")
    if not instrument.actions("not_run"):
        notes.append("Nothing is done on NOT RUN, such as a missing peak.")
    return notes


def _rehearse(out: Console, setup: Setup, instrument: Instrument, command: Command, *, ask: bool) -> int:
    controls = [control for control in instrument.control if command in control.commands()]
    if not controls:
        raise InputError(f"{instrument.name} has no control that can send a {command}")
    folder = instrument_dir(setup.config.state_dir, instrument.name)
    with contextlib.suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    order, failures = Order(command, f"rehearsal-{uuid.uuid4().hex}", instrument.name, folder), 0
    for control in controls:
        if ask and not _agreed(f"Really send a {command} to {instrument.name} through its {control.kind} control?"):
            out.print("  Nothing was sent.")
        else:
            failures += not _try(out, f"{command} through the {control.kind} control", partial(_send, control, order))
    return failures


def _agreed(question: str) -> bool:
    try:
        return input(f"{question} [y/N] ").strip().lower() in ("y", "yes")
    except EOFError:
        return False


def _send(control: Control, order: Order) -> str:
    receipt = control.send(order)
    return f"{'acknowledged' if receipt.acknowledged else 'sent'} ({receipt.detail}). See that the instrument obeyed."

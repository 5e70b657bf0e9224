"""A ChemStation run folder (.D): a .ch file for each signal, and perhaps a log and results."""

import re
from dataclasses import replace
from pathlib import Path

from drivers.formats import ch
from drivers.formats.base import Export, ExportError, IncompleteError, ReadOptions, check_limit
from drivers.formats.chemstation_results import Results, read_results, signal_key
from drivers.formats.file import File
from drivers.injection import Injection, Signal
from drivers.limits import MAX_FILE_BYTES, MAX_SIGNALS
from drivers.text import decode


def read(folder: Path, options: ReadOptions) -> Export:
    members = {path.name.casefold(): path for path in sorted(folder.iterdir()) if not path.name.startswith(".")}
    paths = [members[name] for name in sorted(members) if name.endswith(".ch")]
    if not paths:
        raise IncompleteError("holds no .ch signal file")
    check_limit(len(paths), MAX_SIGNALS, "signals")
    check_limit(sum(path.stat().st_size for path in paths), MAX_FILE_BYTES, "bytes of signals")
    # The log first: if it is finished, so was every signal before it was read.
    log = decode(File(members["run.log"], options).data, options.encoding) if "run.log" in members else ""
    channels = {path: channel for path in paths if (channel := _channel(path, options))}
    if not channels:
        raise IncompleteError("its signal files hold no points")
    results = read_results(members, options)

    first_path, first = next(iter(channels.items()))
    header = first.injection(File(first_path, options))
    injection = replace(
        _date_settled(header, log),
        path=str(folder),
        sample=results.sample or first.sample or folder.stem,
        signals=tuple(_with_peaks(channel.signal, path, results, len(paths)) for path, channel in channels.items()),
        sample_type=results.sample_type,
        sequence=results.sequence,
        vial=results.vial or header.vial,
        one_channel=False,
    )
    whole = results.whole and all(channel.whole for channel in channels.values())
    return Export((injection,), proven=whole and _is_finished(log))


def _channel(path: Path, options: ReadOptions) -> ch.Channel | None:
    try:
        data = File(path, options).data
        return None if ch.is_unused(data) else ch.parse(data, path.stem, options.encoding)
    except ExportError as error:
        raise type(error)(f"{path.name}: {error}") from None


def _is_finished(log: str) -> bool:
    log = log.casefold()
    return log.rfind("method completed") > log.rfind("method started")


def _date_settled(injection: Injection, log: str) -> Injection:
    """The log writes the month first in every locale, so it tells 12 April from 4 December."""
    if not injection.date_is_guess or (guess := injection.acquired) is None:
        return injection
    logged = set(re.findall(r"\d\d/\d\d/\d\d", log))
    readings = [guess, guess.replace(month=guess.day, day=guess.month)]
    seen = [reading for reading in readings if f"{reading:%m/%d/%y}" in logged]
    return replace(injection, acquired=seen[0], date_is_guess=False) if len(seen) == 1 else injection


def _with_peaks(signal: Signal, path: Path, results: Results, signals: int) -> Signal:
    peaks = results.peaks.get(signal_key(path.stem))
    if peaks is None and signals == len(results.peaks) == 1 and not re.fullmatch(r"(?i)[a-z]{3}\d[a-z]", path.stem):
        (peaks,) = results.peaks.values()  # the only signal file has been renamed
    return replace(signal, vendor_peaks=peaks)

"""Judge the given injections as one set.

The exit status is 0 for PASSED, 1 for FAILED, 3 for NOT RUN and 2 for bad input.

Example:
  peakguard evaluate --method caffeine.toml exports/std-*.txt
"""

import argparse
import json
from dataclasses import asdict
from pathlib import Path, PurePath

from monitor import integration
from monitor.cli.exports import add_paths, read_sequence
from monitor.cli.terminal import console, number, plain, result_text, table, with_progress
from monitor.foresight.hints import hints_for
from monitor.method import Method, MethodFile
from monitor.parameters import PARAMETERS
from monitor.suitability.checks import Check, reasons
from monitor.suitability.evaluation import Evaluation, SummaryRow, evaluate, summarise
from monitor.suitability.reading import integrate_all

_EXIT_STATUS = {"PASSED": 0, "FAILED": 1, "NOT RUN": 3}


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--method", type=Path, metavar="FILE", required=True)
    add_paths(parser)
    parser.add_argument("--json", action="store_true", help="print the result as JSON")


def run(args: argparse.Namespace) -> int:
    method = MethodFile.load(args.method).method
    injections = read_sequence(method, args.paths)
    tables = [integrate_all(method, injection) for injection in with_progress(injections, "Integrating")]
    evaluation = evaluate(method, injections, tables)
    summary = summarise(method, [reading for reading in evaluation.readings if reading.role == "standard"])
    if args.json:
        print(json.dumps(_as_json(method, evaluation, summary)))
    else:
        _print(method, evaluation, summary)
    return _EXIT_STATUS[evaluation.result]


def _hints(method: Method, evaluation: Evaluation) -> list[str]:
    if evaluation.result == "PASSED":
        return []
    troubled = {check.path for check in evaluation.checks if check.severity > 1}
    first = next((reading for reading in evaluation.readings if reading.role == "standard"), None)
    suspects = [reading for reading in evaluation.readings if troubled & {reading.path, None}]
    return next(filter(None, (hints_for(method, reading, first) for reading in reversed(suspects))), [])


def _as_json(method: Method, evaluation: Evaluation, summary: list[SummaryRow]) -> dict[str, object]:
    return {
        "result": evaluation.result,
        "checks": [asdict(check) for check in evaluation.checks],
        "injections": [
            {
                "path": reading.path,
                "sample": reading.sample,
                "role": reading.role,
                "values": {name: finding.values for name, finding in reading.findings.items()},
            }
            for reading in evaluation.readings
        ],
        "summary": [asdict(row) for row in summary],
        "hints": _hints(method, evaluation),
        "method": method.details(),
        "integrator": integration.VERSION,
    }


def _print(method: Method, evaluation: Evaluation, summary: list[SummaryRow]) -> None:
    out = console()
    facts = [method.author, method.date, f"{method.calculate_by} formulas", f"integrator {integration.VERSION}"]
    out.print(plain(method.name, "bold"), plain(f"({', '.join(str(fact) for fact in facts if fact)})"))
    if method.description:
        out.print(plain(method.description))
    out.print()
    groups: dict[object, list[Check]] = {}
    for check in evaluation.checks:
        if check.parameter:
            groups.setdefault((check.component, check.parameter, check.statistic, check.min, check.max), []).append(
                check
            )
    if groups:
        out.print(
            table("Component", "Parameter", "Of", ">Value", ">Min", ">Max", "Result", rows=map(_row, groups.values()))
        )
        out.print()
    if summary:
        rows = [
            (
                r.component,
                PARAMETERS[r.parameter].label,
                len(r.values) - r.values.count(None),
                number(r.mean),
                number(r.rsd_pct, 2),
            )
            for r in summary
        ]
        out.print(table("Component", "Parameter", ">Standards", ">Mean", ">%RSD", rows=rows))
        out.print()
    for check in (check for check in evaluation.checks if check.severity > 1 and check.path):
        out.print(plain(f"{PurePath(check.path or '').name}: {check.reason}"), soft_wrap=True)
    for source in dict.fromkeys(_noise_sources(method, evaluation)):
        out.print(plain(f"Noise for S/N: {source}"), soft_wrap=True)
    count = len(evaluation.readings)
    why = (
        f"all limits are met by {count} injection{'s' * (count > 1)}"
        if evaluation.result == "PASSED"
        else reasons(evaluation.checks)
    )
    out.print(result_text(evaluation.result), plain(why), sep=": ", soft_wrap=True)
    for hint in _hints(method, evaluation):
        out.print(plain(f"Hint: {hint}"), soft_wrap=True)


def _noise_sources(method: Method, evaluation: Evaluation) -> list[str]:
    names = [component.name for component in method.used if "signal_to_noise" in component.parameters]
    findings = (reading.findings.get(name) for reading in evaluation.readings for name in names)
    return [finding.noise_from.split(", ")[0] for finding in findings if finding and finding.noise_from]


def _row(checks: list[Check]) -> tuple[object, ...]:
    """The checks of one limit: the range of their values, and the worst of their results."""
    worst = max(checks, key=lambda check: check.severity)
    values = [check.value for check in checks if check.value is not None]
    span = " to ".join(dict.fromkeys(map(number, (min(values), max(values))))) if values else "-"
    low, high = ("" if limit is None else f"{limit:g}" for limit in (worst.min, worst.max))
    label = PARAMETERS[worst.parameter].label if worst.parameter else ""
    statistic = {"rsd": "%RSD", "drift": "% drift"}.get(worst.statistic, worst.statistic)
    return worst.component, label, statistic, span, low, high, result_text(worst.result, pending=worst.pending)

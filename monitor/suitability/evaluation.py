"""Judging some injections as one set."""

from collections.abc import Sequence
from dataclasses import dataclass

from drivers.injection import Injection
from monitor.method import Method
from monitor.parameters import Parameter
from monitor.statistics import mean, rsd_pct
from monitor.suitability.calibration import calibrated
from monitor.suitability.checks import Check, Result, check_drift, check_injection, check_set, not_run, roll_up
from monitor.suitability.reading import PeakTables, Reading, measure

NO_LIMITS = "the method sets no limit that applies, so nothing was checked"


@dataclass(frozen=True)
class Evaluation:
    result: Result
    checks: list[Check]
    readings: list[Reading]


@dataclass(frozen=True)
class SummaryRow:
    """A limited or shown parameter across the standards."""

    component: str
    parameter: Parameter
    values: list[float | None]
    mean: float | None
    rsd_pct: float | None


def evaluate(method: Method, injections: Sequence[Injection], tables: Sequence[PeakTables]) -> Evaluation:
    blanks = [injection for injection in injections if method.role_of(injection) == "blank" and not injection.fault]
    blank, readings = next(iter(blanks), None), []
    for injection, peaks in zip(injections, tables, strict=True):
        blank = injection if injection in blanks else blank
        readings.append(measure(method, injection, peaks, blank))
    return evaluate_readings(method, readings)


def evaluate_readings(method: Method, measured: Sequence[Reading]) -> Evaluation:
    raw_standards = [reading for reading in measured if reading.role == "standard"]
    readings = [calibrated(method, reading, raw_standards) for reading in measured]
    standards, size = [reading for reading in readings if reading.role == "standard"], method.set_size
    checks = [c for reading in readings for c in check_injection(method, reading, standards)]
    checks += check_set(method, standards)
    checks += [check for bracket in standards[size:] for check in check_drift(method, bracket, standards[:size])]
    roles = {reading.role for reading in readings}
    for role in sorted({rule.role for rule in method.rules} - roles - {"standard", "sample"}):
        checks.append(not_run(f"the method has limits for a {role} injection, and none was given"))
    if len(standards) < size and not any(check.statistic in ("rsd", "mean") and check.parameter for check in checks):
        checks.append(not_run(f"{len(standards)} of {size} replicates", pending=True))
    checks = checks or [not_run(NO_LIMITS)]
    return Evaluation(roll_up(checks), checks, readings)


def summarise(method: Method, standards: Sequence[Reading]) -> list[SummaryRow]:
    rows = []
    for component in method.used:
        for parameter in component.parameters:
            values = [reading.value(component.name, parameter) for reading in standards]
            if known := [value for value in values if value is not None]:
                rows.append(SummaryRow(component.name, parameter, values, mean(known), rsd_pct(known)))
    return rows

"""The report on some exports, judged as one set exactly as `evaluate` judges them."""

import os
from collections.abc import Sequence
from pathlib import Path

from drivers.injection import Injection
from monitor import __version__, integration
from monitor.charts.chart import ChartState
from monitor.foresight.hints import hints_for
from monitor.foresight.outlook import plot_charts
from monitor.method import Method, MethodFile
from monitor.reports.chromatogram import chromatograms
from monitor.reports.model import Report, Run
from monitor.reports.text import counted
from monitor.store.records import Origin
from monitor.suitability.checks import check_injection, reasons, roll_up
from monitor.suitability.evaluation import Evaluation, evaluate
from monitor.suitability.reading import PeakTables


def report_on_files(method_file: MethodFile, injections: Sequence[Injection], tables: Sequence[PeakTables]) -> Report:
    method = method_file.method
    evaluation = evaluate(method, injections, tables)
    passed = evaluation.result == "PASSED"
    standards = [reading for reading in evaluation.readings if reading.role == "standard"]
    charts: dict[str, ChartState] = {}
    runs: list[Run] = []
    for injection, peaks, reading in zip(injections, tables, evaluation.readings, strict=True):
        # One file may hold several injections, so a check's path does not say whose it is.
        own = check_injection(method, reading, standards)
        own += [check for check in evaluation.checks if (check.statistic, check.path) == ("drift", reading.path)]
        severity = max((check.severity for check in own), default=0)
        outlook = plot_charts(method, charts, reading, in_control=severity < 2)
        run = Run(
            number=len(runs) + 1,
            origin=Origin.of(injection),
            reading=reading,
            stage=reading.role,
            result=roll_up(own) if own else None,
            pending=severity == 1,
            reason=reasons(own) if severity else "",
            checks=own,
            warnings=list(outlook.warnings.values()),
            chart_points=outlook.points,
            chromatograms=chromatograms(method, injection.signals, peaks),
            in_doubt=reading.role == "sample" and not passed,
        )
        runs.append(run)
    folder = Path(os.path.commonpath([Path(injection.path).absolute().parent for injection in injections]))
    return Report(
        subject=f"{counted(len(runs), 'injection')} from {folder.name or folder}, judged as one set",
        method=method_file,
        result=evaluation.result,
        pending=max(check.severity for check in evaluation.checks) == 1,
        reason="all limits are met" if passed else reasons(evaluation.checks),
        runs=runs,
        versions={"peakguard": __version__, "integrator": integration.VERSION},
        hints=_hints(method, evaluation),
        set_checks=[check for check in evaluation.checks if check.path is None],
    )


def _hints(method: Method, evaluation: Evaluation) -> list[str]:
    troubled = {check.path for check in evaluation.checks if check.severity > 1}
    first = next((reading for reading in evaluation.readings if reading.role == "standard"), None)
    suspects = [reading for reading in evaluation.readings if troubled & {reading.path, None}]
    return next(filter(None, (hints_for(method, reading, first) for reading in reversed(suspects))), [])

"""A sequence's verdicts, printed a line at a time as they come."""

from rich.console import Console
from rich.table import Table
from rich.text import Text

from monitor.cli.terminal import plain, result_text
from monitor.verdict import Verdict


def _line(out: Console, sample_width: int, *cells: Text) -> None:
    grid = Table.grid(padding=(0, 2))
    grid.add_column(width=3, justify="right")
    for width in (max(6, sample_width), 10, 7, None):
        grid.add_column(width=width, overflow="fold")
    grid.add_row(*cells)
    out.print(grid)


def print_heading(out: Console, sample_width: int) -> None:
    _line(out, sample_width, *(Text(word, "bold") for word in ("#", "Sample", "Role", "Verdict", "Why")))


def print_verdict(out: Console, place: int, verdict: Verdict, sample_width: int) -> None:
    why = plain(verdict.reason, "dim" if verdict.pending or verdict.result == "PASSED" else "")
    for label, notes, style in (("Warning", verdict.warnings, "yellow"), ("Hint", verdict.hints, "cyan")):
        for note in notes:
            why.append(plain(f"\n{label}: {note}", f"not dim {style}"))
    role = "bracket" if verdict.stage == "bracket" else verdict.role
    result = result_text(verdict.result, pending=verdict.pending)
    _line(out, sample_width, plain(place), plain(verdict.sample), plain(role), result, why)


def print_doubt(out: Console, samples: list[str]) -> None:
    out.print(plain(f"Samples in doubt: {', '.join(samples) or 'none'}"))

"""The offline commands, run in this process on files that the tests write."""

import json
from datetime import timedelta

from monitor.cli import main
from tests import exports
from tests.service import trace

MINIMAL = """
name = "Assay"
{top}
[[component]]
name = "main"
retention_min = {retention_min}
window_min = {window_min}
{component}
[component.limits]
{limits}
"""


def write_method(folder, limits, *, top="", component="", retention_min=2.0, window_min=0.25):
    path = folder / "method.toml"
    parts = {"top": top, "component": component, "retention_min": retention_min, "window_min": window_min}
    path.write_text(MINIMAL.format(limits=limits, **parts))
    return path


def write_exports(folder, *injections):
    """Each is a sample name and the arguments of `trace`. The file names run against the order of acquisition."""
    folder = folder / "export"
    folder.mkdir()
    for number, (sample, shape) in enumerate(injections):
        acquired = exports.NOON + timedelta(minutes=10 * number)
        exports.shimadzu(folder / f"{99 - number}.txt", *trace(seed=number, **shape), sample=sample, acquired=acquired)
    return folder


def command(capsys, *words):
    """The exit status, standard output and standard error."""
    return main([str(word) for word in words]), *capsys.readouterr()


def json_lines(capsys, *words):
    status, out, _ = command(capsys, *words, "--json")
    return status, [json.loads(line, parse_constant=_not_json) for line in out.splitlines()]


def _not_json(word):
    raise ValueError(f"{word} is not JSON")

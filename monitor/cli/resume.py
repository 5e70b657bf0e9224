"""Send a resume where a control has one, and take further injections as intended, not as a stop that failed.

Example:
  peakguard resume --config peakguard.toml --reason "mobile phase topped up"
"""

from functools import partial

from monitor.cli.operating import arguments, operate

__all__ = ["arguments", "run"]

run = partial(operate, "resume")

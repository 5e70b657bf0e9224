"""Have the control charts learn their limits afresh.

Example:
  peakguard new-baseline --config peakguard.toml --reason "new column"
"""

from functools import partial

from monitor.cli.operating import arguments, operate

__all__ = ["arguments", "run"]

run = partial(operate, "new_baseline")

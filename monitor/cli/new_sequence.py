"""Make the next injection begin a new sequence, with a fresh replicate set and the latest method.

Example:
  peakguard new-sequence --config peakguard.toml --reason "restarted from line 1"
"""

from functools import partial

from monitor.cli.operating import arguments, operate

__all__ = ["arguments", "run"]

run = partial(operate, "new_sequence")

"""Clear a FAILED verdict. The failure stays on record, and the verdict is NOT RUN until a fresh set passes.

Example:
  peakguard acknowledge --config peakguard.toml --reason "guard column replaced"
"""

from functools import partial

from monitor.cli.operating import arguments, operate

__all__ = ["arguments", "run"]

run = partial(operate, "acknowledge")

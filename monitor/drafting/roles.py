"""Guessing from the samples' names what each injection is for."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile

from drivers.injection import Injection
from drivers.sample_types import role_from_type
from monitor.method import Roles

# Chemists will edit these, so they are kept simple. ISTD is an internal standard, which samples hold too.
_USUAL = {
    "ignored": "(?i)^(wash|flush|condition|equilibrat|shutdown)",
    "blank": "(?i)blank|blk|blanco|diluent|ブランク",
    "check": "(?i)^qc|check",
    "resolution": "(?i)resolution",
    "sensitivity": "(?i)sensitivity|loq",
}
_STANDARD = "(?i)(^|[^i])std|(^|[^a-z])sst|standard|suitab|標準"
_LEAST_REPEATS = 3


@dataclass(frozen=True)
class Guess:
    roles: Roles
    note: str | None = None  # where the names do not plainly say which are standards

    @property
    def all_are_standards(self) -> bool:
        return self.roles.standard == "."


def guess_roles(injections: Sequence[Injection]) -> Guess:
    """In acquisition order. At least one of them comes out as a standard, unless all are blanks or the like."""
    by_type = any(role_from_type(injection.sample_type) == "standard" for injection in injections)
    roles = Roles.model_validate({**_USUAL, "standard": _STANDARD, "from_sample_type": by_type})
    for candidate in (roles, roles.model_copy(update={"match": "file_name"})):
        if any(candidate.of(injection) == "standard" for injection in injections):
            return Guess(candidate)
    stems = [re.sub(r"[\W\d_]+$", "", i.sample) for i in injections if roles.of(i) == "sample"]
    leading = list(takewhile(lambda stem: stem == stems[0], stems))
    if _LEAST_REPEATS <= len(leading) < len(stems) and stems[0]:
        pattern = rf"^{re.escape(stems[0])}[\W\d_]*$"
        note = f'No sample is named like a standard, so the repeated "{stems[0]}" is taken for it. Check [roles].'
    else:
        pattern = "."
        note = "No sample is named like a standard, so all but blanks and the like count as standards. Check [roles]."
    if not stems and len(injections) == 1:  # the one that the user chose, whatever it is called
        return Guess(Roles(standard=pattern), note)
    return Guess(roles.model_copy(update={"standard": pattern}), note)

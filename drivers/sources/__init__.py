"""Where injections come from: an export folder, a live detector or the simulator."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from drivers.sources.base import Arrival, Context, Sink, Source, SourceError
from drivers.sources.folder import FolderSource
from drivers.sources.live.dataq import DataqSource
from drivers.sources.live.lines import LinesSource
from drivers.sources.live.polled import PolledSource
from drivers.sources.live.truevolt import TruevoltSource
from drivers.sources.simulated import SimulatedSource

_USUAL_PROTOCOLS = {"serial": "lines", "visa": "truevolt"}


def _with_protocol(table: object) -> object:
    if isinstance(table, dict) and (protocol := _USUAL_PROTOCOLS.get(str(table.get("kind")))):
        return {"protocol": protocol, **table}
    return table


AnySource = Annotated[
    FolderSource
    | Annotated[LinesSource | DataqSource, Field(discriminator="protocol")]
    | Annotated[TruevoltSource | PolledSource, Field(discriminator="protocol")]
    | SimulatedSource,
    Field(discriminator="kind"),
    BeforeValidator(_with_protocol),
]
"""Every source. A new one is registered here and nowhere else."""

__all__ = ["AnySource", "Arrival", "Context", "Sink", "Source", "SourceError"]

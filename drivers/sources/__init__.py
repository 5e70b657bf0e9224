"""Where injections come from: an export folder, a live detector or the simulator."""

from typing import Annotated

from pydantic import Field

from drivers.sources.base import Arrival, Context, Sink, Source, SourceError
from drivers.sources.folder import FolderSource
from drivers.sources.simulated import SimulatedSource

AnySource = Annotated[FolderSource | SimulatedSource, Field(discriminator="kind")]
"""Every source. A new one is registered here and nowhere else."""

__all__ = ["AnySource", "Arrival", "Context", "Sink", "Source", "SourceError"]

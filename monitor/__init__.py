"""peakguard's judgement and service. The names in `__all__` are its whole Python interface."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from monitor.integration import IntegrationSettings, Integrator, Peak, integrate

__all__ = ["IntegrationSettings", "Integrator", "Peak", "integrate"]
__version__ = "0.1.0"


def __getattr__(name: str) -> Any:
    # Imported on first use, so that `peakguard --help` does not wait for numpy.
    if name in __all__:
        return getattr(import_module("monitor.integration"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

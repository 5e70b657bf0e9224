"""Find and measure the peaks of a chromatogram, whole or as it arrives."""

from monitor.integration.integrator import VERSION, Integrator, integrate
from monitor.integration.peak import Peak
from monitor.integration.settings import IntegrationSettings, TimedEvent

__all__ = ["VERSION", "IntegrationSettings", "Integrator", "Peak", "TimedEvent", "integrate"]

"""The `[web]` table of a configuration."""

from drivers.settings import Settings


class Web(Settings):
    """The live page."""

    listen: str = "127.0.0.1:8470"
    """The address and port."""

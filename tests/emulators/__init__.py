"""Devices as their makers describe them, on pseudo-terminals and loopback sockets.

Each is a context manager, and its `settings()` is the configuration table that reaches it. The digitisers share
`inject(readings)`, or `start()`, `play(readings)` and `end()` for a run in parts.
"""

"""The live page, its JSON API, health and metrics."""

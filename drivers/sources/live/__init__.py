"""Live detectors. Each protocol is one module; all else is shared, in `base`, `recorder` and `plan`."""

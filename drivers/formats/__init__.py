"""Export formats, recognised by content."""

from drivers.formats.base import Export, ExportError, IncompleteError, NotAnExportError, ReadOptions

__all__ = ["Export", "ExportError", "IncompleteError", "NotAnExportError", "ReadOptions"]

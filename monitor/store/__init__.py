"""The SQLite store: a hash chain of entries, and what the service needs to carry on after a restart."""

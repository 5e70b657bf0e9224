"""What is in an export folder. An export's name is its path within the folder, with forward slashes."""

import contextlib
import hashlib
import os
from pathlib import Path, PurePosixPath

from drivers.formats import is_passed_over, is_run_folder


def list_exports(root: Path) -> list[str]:
    """Raises OSError if the root cannot be listed. Subfolders come and go, so theirs are left for the next pass."""
    names: list[str] = []
    visited: set[tuple[int, int]] = set()

    def visit(folder: Path, prefix: str) -> None:
        status = folder.stat()
        if (status.st_dev, status.st_ino) in visited and folder.is_symlink():
            return
        visited.add((status.st_dev, status.st_ino))
        with os.scandir(folder) as entries:
            for entry in entries:
                if is_passed_over(entry.name):
                    continue
                if entry.is_dir() and not is_run_folder(Path(entry.name)):
                    with contextlib.suppress(OSError, RecursionError):
                        visit(Path(entry.path), f"{prefix}{entry.name}/")
                else:
                    names.append(prefix + entry.name)

    visit(root, "")
    return names


def export_holding(root: Path, path: Path) -> str | None:
    """The name of the export that a changed path belongs to."""
    parts = path.relative_to(root).parts
    for depth, part in enumerate(parts, start=1):
        if is_passed_over(part):
            return None
        if is_run_folder(Path(part)):
            return "/".join(parts[:depth])
    return "/".join(parts) or None


def subfolder(name: str) -> str:
    return "/".join(PurePosixPath(name).parts[:-1])


def _members(path: Path) -> list[Path]:
    return sorted(member for member in path.iterdir() if member.is_file()) if path.is_dir() else [path]


def stamp(path: Path) -> str | None:
    """Changes whenever the export does; None if it is gone. A copy can keep the size and mtime, but not the ctime."""
    try:
        statuses = [member.stat() for member in _members(path)]
    except (FileNotFoundError, NotADirectoryError):
        return None
    except OSError as error:
        return f"error {error.errno}"
    return f"{sum(s.st_size for s in statuses):x}-{sum(s.st_mtime_ns + s.st_ctime_ns for s in statuses):x}"


def modified_s(path: Path) -> float:
    return max(member.stat().st_mtime for member in _members(path) or [path])


def sha256(path: Path) -> str:
    """Of a file's bytes; of a run folder, the hash of its files' "digest  name" lines."""
    if path.is_dir():
        lines = "".join(f"{sha256(member)}  {member.name}\n" for member in _members(path))
        return hashlib.sha256(os.fsencode(lines)).hexdigest()
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()

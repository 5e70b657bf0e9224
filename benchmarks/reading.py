"""Time the reading of a large export in each format, and the refusal of input beyond a limit.

    python -m benchmarks.reading [--points 180000 1800000]

Times are the least process CPU time of three runs, with the file in the page cache.
"""

import argparse
import contextlib
import tempfile
import time
from pathlib import Path

from drivers.formats import ExportError, read
from tests import exports
from tests.drivers.formats.test_limits import CASES

RATE_HZ = 100


def least_ms(path: Path) -> float:
    def once() -> float:
        start = time.process_time()
        with contextlib.suppress(ExportError):
            read(path)
        return time.process_time() - start

    return 1000 * min(once() for _ in range(3))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--points", type=int, nargs="+", default=[180_000])
    sizes = parser.parse_args().points
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        print(f"{'ms to read':18}" + "".join(f"{points:>12,}" for points in sizes))
        for name, write in exports.WRITERS.items():
            print(f"{name:18}", end="")
            for points in sizes:
                path = write(folder / name, *exports.trace(points, minutes=points / RATE_HZ / 60))
                if len(read(path).injections[0].signals[0].y) != points:
                    raise SystemExit(f"{name} was misread")
                print(f"{least_ms(path):12.0f}", end="", flush=True)
            print()
        print("\nms to refuse")
        for name, (write_excess, _) in CASES.items():
            write_excess(folder / name)
            print(f"{name:18}{least_ms(folder / name):12.0f}")


if __name__ == "__main__":
    main()
